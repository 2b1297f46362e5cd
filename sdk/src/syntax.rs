//! The table of facts about a language that the standard operators need.

use crate::{Node, Sort};

type Words = &'static [&'static str];

/// Start from [`Syntax::C_LIKE`], and change what differs.
#[derive(Debug, Clone, Copy)]
pub struct Syntax {
    pub true_literal: &'static str,
    pub false_literal: &'static str,
    /// The prefix that negates, with its space if it needs one.
    pub not: &'static str,
    pub and: &'static str,
    pub or: &'static str,
    /// Binary operators, the loosest first. A `not` that binds looser than some of them has its own row.
    pub precedence: &'static [Words],
    /// What each arithmetic operator is swapped for. An operator that is not here is left alone.
    pub arithmetic: &'static [(&'static str, Words)],
    /// Equality operators, in pairs that negate each other.
    pub equalities: &'static [(&'static str, &'static str)],
    /// Kinds that bind looser than every binary operator, such as a conditional expression.
    pub loose_kinds: Words,
    /// Kinds of prefix operators, which bind tighter than binary ones.
    pub prefix_kinds: Words,
    /// What may stand where a statement was.
    pub empty_statement: &'static str,
    /// Kinds in which nothing is mutated, such as patterns.
    pub frozen_kinds: Words,
    /// The same for a field of a kind, such as the constant of a `case`.
    pub frozen_fields: &'static [(&'static str, &'static str)],
    /// Kinds that open a scope, beside functions and classes.
    pub scope_kinds: Words,
    /// The sorts of the types that have these names. Calling one converts to it.
    pub types: &'static [(Sort, Words)],
    /// The sorts that well-known functions and methods return, by the last part of their name.
    pub results: &'static [(Sort, Words)],
    /// The same for well-known properties.
    pub properties: &'static [(Sort, Words)],
    /// Kinds that convert to the type among their children.
    pub cast_kinds: Words,
    /// Kinds of declarators that make a name a pointer, array or function of the declared type.
    pub indirect_kinds: Words,
    /// Arithmetic operators that also join or move other things, such as pointers, and so prove no number.
    pub overloads: Words,
    /// `1` may be added to a float. Where it may not, a number is moved only if it is known which kind it is.
    pub mixes_numbers: bool,
    /// Declaring a name again in one scope makes a new variable.
    pub shadows: bool,
    /// A type error stops the build, so nothing is taken for a number without evidence.
    pub is_typed: bool,
    /// Whether the build needs this code to be there, though not to run. A mutant keeps it as dead code.
    pub is_needed: fn(Node<'_>) -> bool,
}

impl Syntax {
    /// Each of `+ - * / %` becomes each other, and a bitwise operator its opposite.
    pub const ARITHMETIC: &[(&str, Words)] = &[
        ("+", &["-", "*", "/", "%"]),
        ("-", &["+", "*", "/", "%"]),
        ("*", &["+", "-", "/", "%"]),
        ("/", &["+", "-", "*", "%"]),
        ("%", &["+", "-", "*", "/"]),
        ("//", &["+", "-", "*", "/", "%"]),
        ("**", &["+", "-", "*", "/", "%"]),
        ("&", &["|"]),
        ("|", &["&"]),
        ("^", &["&"]),
        ("<<", &[">>"]),
        (">>", &["<<"]),
    ];

    pub const C_LIKE: Self = Self {
        true_literal: "true",
        false_literal: "false",
        not: "!",
        and: "&&",
        or: "||",
        precedence: &[
            &["||"],
            &["&&"],
            &["|"],
            &["^"],
            &["&"],
            &["==", "!="],
            &["<", "<=", ">", ">="],
            &["<<", ">>"],
            &["+", "-"],
            &["*", "/", "%"],
        ],
        arithmetic: Self::ARITHMETIC,
        equalities: &[("==", "!=")],
        loose_kinds: &[],
        prefix_kinds: &[],
        empty_statement: ";",
        frozen_kinds: &[],
        frozen_fields: &[],
        scope_kinds: &[],
        types: &[],
        results: &[],
        properties: &[],
        cast_kinds: &[],
        indirect_kinds: &[],
        overloads: &[],
        mixes_numbers: true,
        shadows: false,
        is_typed: true,
        is_needed: |_| false,
    };
}
