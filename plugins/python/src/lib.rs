//! How Python is mutated.

use xeric_sdk::{Change, Node, Plugin, Sort, Syntax, export_plugin};

pub struct Python;

impl Plugin for Python {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        true_literal: "True",
        false_literal: "False",
        not: "not ",
        and: "and",
        or: "or",
        precedence: &[
            &["or"],
            &["and"],
            &["not"],
            &["<", "<=", ">", ">=", "==", "!=", "<>", "in", "not in", "is", "is not"],
            &["|"],
            &["^"],
            &["&"],
            &["<<", ">>"],
            &["+", "-"],
            &["*", "@", "/", "//", "%"],
            &["**"],
        ],
        equalities: &[("==", "!="), ("is", "is not"), ("in", "not in")],
        loose_kinds: &["conditional_expression", "lambda", "named_expression"],
        prefix_kinds: &["unary_operator", "await"],
        empty_statement: "pass",
        frozen_kinds: &["case_pattern", "type"],
        types: &[
            (Sort::Integer, &["int"]),
            (Sort::Float, &["float"]),
            (Sort::Boolean, &["bool"]),
            (Sort::Text, &["str", "bytes"]),
            (Sort::Other, &["list", "tuple", "dict", "bytearray", "Path"]),
        ],
        results: &[
            (Sort::Integer, &["len", "ord", "find", "rfind", "count"]),
            (Sort::Number, &["abs", "round"]),
            (
                Sort::Text,
                &["join", "format", "repr", "chr", "strip", "lstrip", "rstrip", "lower", "upper", "encode", "decode"],
            ),
            (Sort::Other, &["sorted", "split", "splitlines"]),
        ],
        is_typed: false,
        ..Syntax::C_LIKE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        // Removing these changes nothing, or changes how the rest of the file compiles.
        const FIXED: &[&str] = &["pass_statement", "global_statement", "nonlocal_statement", "future_import_statement"];
        change != Change::Removed || !(node.is_kind(FIXED) || node.text() == "...")
    }
}

export_plugin!(Python);
