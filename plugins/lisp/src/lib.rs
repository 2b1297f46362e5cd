//! How Common Lisp is mutated.

use xeric_sdk::{Change, Mutants, Node, Plugin, Role, Syntax, export_plugin, propose_prefix};

pub struct Lisp;

impl Plugin for Lisp {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        true_literal: "t",
        false_literal: "nil",
        not: "not",
        and: "and",
        or: "or",
        // There is no precedence. The row only gives the spelling of the operators that are words.
        precedence: &[&["and", "or", "mod", "rem", "incf", "decf", "string=", "string/=", "char=", "char/="]],
        arithmetic: &[
            ("+", &["-", "*", "/", "mod"]),
            ("-", &["+", "*", "/", "mod"]),
            ("*", &["+", "-", "/", "mod"]),
            ("/", &["+", "-", "*", "mod"]),
            ("mod", &["+", "-", "*", "/"]),
            ("rem", &["+", "-", "*", "/"]),
            ("1+", &["1-"]),
            ("1-", &["1+"]),
            ("incf", &["decf"]),
            ("decf", &["incf"]),
        ],
        equalities: &[("=", "/="), ("string=", "string/="), ("char=", "char/=")],
        empty_statement: "nil",
        frozen_kinds: &["quoting_lit", "syn_quoting_lit", "vec_lit", "defun_header", "dis_expr"],
        frozen_fields: &[("include_reader_macro", "condition")],
        is_typed: false,
        ..Syntax::C_LIKE
    };

    fn allows(form: Node<'_>, change: Change<'_>) -> bool {
        !(form.lineage().any(is_data) || change == Change::Removed && form.is(Role::Declaration))
    }

    fn propose(form: Node<'_>, mutants: &mut Mutants) {
        propose_prefix::<Self>(form, mutants);
    }
}

/// Lists that are read and never evaluated, though no mark says so.
fn is_data(form: Node<'_>) -> bool {
    const QUOTING: [&str; 7] = ["quote", "declare", "declaim", "defpackage", "defsystem", "deftype", "in-package"];
    const CHOOSING: [&str; 6] = ["case", "ecase", "ccase", "typecase", "etypecase", "handler-case"];
    let begins = |form: Node<'_>, heads: &[&str]| {
        form.parts().next().is_some_and(|head| heads.iter().any(|own| own.eq_ignore_ascii_case(head.text())))
    };
    // The keys of a clause: the `(and a b)` of `(typecase x ((and a b) ...))`.
    let is_keys = |clause: Node<'_>| {
        clause.parts().next() == Some(form)
            && clause.parent().is_some_and(|choice| begins(choice, &CHOOSING) && choice.parts().nth(1) != Some(clause))
    };
    begins(form, &QUOTING) || form.parent().is_some_and(is_keys)
}

export_plugin!(Lisp);
