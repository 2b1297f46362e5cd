//! How Rust is mutated.

mod macros;
mod ownership;
mod switch;

use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Mutants, Node, Plugin, Role, Sort, Syntax, export_plugin, propose_standard};

pub struct Rust;

impl Plugin for Rust {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["||"],
            &["&&"],
            &["==", "!=", "<", "<=", ">", ">="],
            &["|"],
            &["^"],
            &["&"],
            &["<<", ">>"],
            &["+", "-"],
            &["*", "/", "%"],
        ],
        loose_kinds: &["closure_expression", "range_expression", "assignment_expression", "let_condition", "let_chain"],
        prefix_kinds: &["unary_expression", "reference_expression", "type_cast_expression"],
        empty_statement: "",
        frozen_kinds: &[
            "token_tree",
            "macro_definition",
            "attribute_item",
            "array_type",
            "type_arguments",
            "enum_item",
        ],
        frozen_fields: &[("array_expression", "length"), ("let_condition", "pattern"), ("let_declaration", "pattern")],
        scope_kinds: &["block", "for_expression", "match_arm", "if_expression", "while_expression"],
        types: &[
            (Sort::Integer, &["i8", "i16", "i32", "i64", "i128", "isize"]),
            (Sort::Unsigned, &["u8", "u16", "u32", "u64", "u128", "usize"]),
            (Sort::Float, &["f32", "f64"]),
            (Sort::Boolean, &["bool"]),
            (Sort::Text, &["String", "&str"]),
            (Sort::Other, &["char", "Duration", "Instant"]),
        ],
        results: &[
            (Sort::Unsigned, &["len", "count", "capacity", "len_utf8", "leading_zeros", "trailing_zeros"]),
            (Sort::Float, &["sqrt", "powf", "powi", "ln", "floor", "ceil", "as_secs_f64"]),
            (Sort::Text, &["to_string", "format"]),
        ],
        cast_kinds: &["type_cast_expression"],
        overloads: &["+", "-"],
        mixes_numbers: false,
        shadows: true,
        is_needed: ownership::settles_a_type,
        ..Syntax::C_LIKE
    };

    const IDIOMS: Idioms = Idioms {
        replaces_results: true,
        has_tail_values: true,
        empty_values: &[
            ("String::new()", &["String"]),
            ("\"\"", &["&str", "&'static str"]),
            ("0", &["u8", "u16", "u32", "u64", "usize", "i32", "i64", "isize"]),
            ("Vec::new()", &["Vec"]),
            ("None", &["Option"]),
        ],
        successes: &[(
            "Ok(())",
            &["Result<()>", "io::Result<()>", "fmt::Result", "std::fmt::Result", "anyhow::Result<()>"],
        )],
        adjusting_methods: &[
            "trim",
            "trim_start",
            "trim_end",
            "trim_matches",
            "trim_start_matches",
            "trim_end_matches",
            "abs",
            "min",
            "max",
            "clamp",
            "saturating_sub",
            "saturating_add",
            "floor",
            "ceil",
            "round",
        ],
        text_tests: &["starts_with", "ends_with", "contains", "eq_ignore_ascii_case"],
        compares_any_text: true,
        ..Idioms::NONE
    };

    fn propose(node: Node<'_>, mutants: &mut Mutants) {
        propose_standard::<Self>(node, mutants);
        macros::propose(node, mutants);
    }

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        let ends_in_a_cast =
            |left: Node<'_>| left.subtree().any(|inner| inner.is(Role::Type) && inner.range().end == left.range().end);
        let is_fixed = match change {
            Change::Removed => {
                let gives_a_value = node.is_a_tail_value() && (!node.text().ends_with(';') || node.is_a_jump());
                node.is(Role::Declaration) || gives_a_value || ownership::depends_on(node)
            }
            // A zero's type is seldom written beside it, and is more often than not unsigned.
            Change::MinusOne => node.is(Role::Zero) && !node.is(Role::Float),
            // `a as usize < b` would open a list of type arguments.
            Change::To("<" | "<<") => node.child(Role::Left).is_some_and(ends_in_a_cast),
            // Without an argument, `min` and `max` are an iterator's.
            Change::UNWRAPPED | Change::DROPPED => {
                node.child(Role::Argument).is_none()
                    && node.last_name().is_some_and(|name| matches!(name.text(), "min" | "max"))
            }
            _ => false,
        };
        !is_fixed && node.keeps_flow_valid(change)
    }

    fn removal(statement: Node<'_>) -> Vec<u8> {
        if ownership::settles_a_type(statement) {
            [b"if false { ", statement.bytes(), b" }"].concat()
        } else {
            Vec::new()
        }
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        switch::unit(edit)
    }

    fn counter(node: Node<'_>) -> Option<Unit> {
        switch::counter(node)
    }
}

export_plugin!(Rust);
