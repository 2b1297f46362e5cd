//! How Dart is mutated.

use xeric_sdk::{Change, Idioms, Node, Plugin, Role, Sort, Syntax, export_plugin};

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

    const IDIOMS: Idioms = Idioms {
        replaces_results: true,
        empty_values: &[
            ("\"\"", &["String"]),
            ("0", &["int", "double"]),
            ("[]", &["List", "Iterable"]),
            ("{}", &["Map", "Set"]),
        ],
        adjusting_methods: &[
            "trim",
            "trimLeft",
            "trimRight",
            "toLowerCase",
            "toUpperCase",
            "replaceAll",
            "replaceFirst",
            "substring",
            "padLeft",
            "padRight",
            "abs",
            "where",
        ],
        text_tests: &["startsWith", "endsWith", "contains"],
        compares_any_text: true,
        can_drop: |node| node.kind() == "named_argument",
        unguarded,
        ..Idioms::NONE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        !(change == Change::Removed && node.is(Role::Declaration))
            && node.keeps_flow_valid(change)
            && node
                .keeps_narrowing(change, |test| test.parts().next().filter(|_| test.kind() == "type_test_expression"))
    }
}

/// `a!.b` for `a?.b`, and `a!` for `a ?? b`.
fn unguarded(node: Node<'_>) -> Option<Vec<u8>> {
    let sign = node.tokens().next().filter(|_| !node.text().contains('\n'))?;
    let value =
        node.parts().next().filter(|value| value.is_any(&[Role::Identifier, Role::Member, Role::Index, Role::Call]))?;
    match sign.text() {
        "?." if node.is(Role::Member) && !node.is(Role::Target) => Some(node.with(sign, "!.")),
        "??" => Some([value.bytes(), b"!"].concat()),
        _ => None,
    }
}

export_plugin!(Dart);
