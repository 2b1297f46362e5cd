//! How Dart is mutated.

use xeric_sdk::{Change, Node, Plugin, Role, Sort, Syntax, export_plugin};

pub struct Dart;

impl Plugin for Dart {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["||"],
            &["&&"],
            &["==", "!="],
            &["<", "<=", ">", ">="],
            &["|"],
            &["^"],
            &["&"],
            &["<<", ">>", ">>>"],
            &["+", "-"],
            &["*", "/", "~/", "%"],
        ],
        // `/` always gives a double, so nothing becomes it.
        arithmetic: &[
            ("+", &["-", "*", "%"]),
            ("-", &["+", "*", "%"]),
            ("*", &["+", "-", "%"]),
            ("%", &["+", "-", "*"]),
            ("~/", &["+", "-", "*", "%"]),
            ("/", &["*"]),
            ("&", &["|"]),
            ("|", &["&"]),
            ("^", &["&"]),
            ("<<", &[">>"]),
            (">>", &["<<"]),
        ],
        loose_kinds: &[
            "conditional_expression",
            "assignment_expression",
            "if_null_expression",
            "type_test_expression",
            "type_cast_expression",
            "function_expression",
            "cascade",
        ],
        prefix_kinds: &["unary_expression", "await_expression"],
        frozen_kinds: &["annotation", "constant_pattern", "import_or_export"],
        scope_kinds: &["block", "for_statement"],
        types: &[
            (Sort::Integer, &["int"]),
            (Sort::Float, &["double", "num"]),
            (Sort::Boolean, &["bool"]),
            (Sort::Text, &["String"]),
            (Sort::Other, &["Duration", "BigInt", "Offset"]),
        ],
        results: &[
            (Sort::Integer, &["indexOf", "lastIndexOf", "compareTo", "toInt", "round", "floor", "ceil", "codeUnitAt"]),
            (Sort::Float, &["toDouble"]),
            (Sort::Text, &["toString", "substring", "trim", "join", "toLowerCase", "toUpperCase"]),
        ],
        properties: &[(Sort::Integer, &["length"])],
        overloads: &["+", "-", "*"],
        ..Syntax::C_LIKE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        !(change == Change::Removed && node.is(Role::Declaration))
            && node.keeps_flow_valid(change)
            && node
                .keeps_narrowing(change, |test| test.parts().next().filter(|_| test.kind() == "type_test_expression"))
    }
}

export_plugin!(Dart);
