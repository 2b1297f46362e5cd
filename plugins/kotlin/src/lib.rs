//! How Kotlin is mutated.

mod switch;

use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Role, Sort, Syntax, export_plugin};

pub struct Kotlin;

impl Plugin for Kotlin {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["||"],
            &["&&"],
            &["==", "!=", "===", "!=="],
            &["<", "<=", ">", ">="],
            &["in", "!in"],
            &["+", "-"],
            &["*", "/", "%"],
        ],
        equalities: &[("==", "!="), ("===", "!=="), ("in", "!in")],
        loose_kinds: &["binary_expression", "is_expression", "infix_expression", "range_expression", "if_expression"],
        prefix_kinds: &["unary_expression", "as_expression"],
        // Braces alone would be a lambda, passed to the call on the line before.
        empty_statement: "Unit",
        frozen_kinds: &["annotation", "file_annotation", "import"],
        scope_kinds: &["block", "for_statement", "catch_block"],
        types: &[
            (Sort::Integer, &["Int", "Long"]),
            (Sort::Float, &["Float", "Double"]),
            (Sort::Boolean, &["Boolean"]),
            (Sort::Text, &["String"]),
            // One added to these has another type, or none.
            (Sort::Other, &["Char", "Byte", "Short", "UInt", "ULong", "BigDecimal", "BigInteger", "Duration"]),
        ],
        results: &[
            (Sort::Integer, &["count", "indexOf", "lastIndexOf", "compareTo", "toInt", "toLong"]),
            (Sort::Float, &["toDouble", "toFloat"]),
            (Sort::Text, &["toString", "substring", "trim", "joinToString", "lowercase", "uppercase", "format"]),
            (Sort::Other, &["listOf", "setOf", "mapOf", "mutableListOf", "mutableSetOf", "map", "filter"]),
        ],
        properties: &[(Sort::Integer, &["size", "length", "lastIndex"])],
        cast_kinds: &["as_expression"],
        overloads: &["+", "-"],
        ..Syntax::C_LIKE
    };

    const IDIOMS: Idioms = Idioms {
        replaces_results: true,
        empty_values: &[
            ("\"\"", &["String"]),
            ("0", &["Int", "Long"]),
            ("emptyList()", &["List", "Collection"]),
            ("emptySet()", &["Set"]),
            ("emptyMap()", &["Map"]),
        ],
        adjusting_methods: &[
            "trim",
            "trimStart",
            "trimEnd",
            "lowercase",
            "uppercase",
            "removePrefix",
            "removeSuffix",
            "replace",
            "sorted",
            "reversed",
            "distinct",
            "take",
            "drop",
            "coerceAtLeast",
            "coerceAtMost",
        ],
        text_tests: &["startsWith", "endsWith", "contains", "equals"],
        compares_any_text: true,
        can_drop: |node| node.is(Role::Entry),
        unguarded,
        ..Idioms::NONE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        let is_fixed = match change {
            Change::Removed => node.is(Role::Declaration) || node.is_a_tail_value(),
            // A statement that begins with `(` could be read as a call of the line before.
            Change::PlusOne | Change::MinusOne => {
                node.lineage().any(|outer| outer.is(Role::Statement) && outer.range().start == node.range().start)
            }
            // The grammar may read `!a.b()` as `(!a).b()`. The `!` is mutated all the same.
            Change::Negated => !node.is(Role::Negation) && node.text().starts_with('!') && !node.is(Role::Logical),
            _ => false,
        };
        !is_fixed && node.keeps_flow_valid(change) && node.keeps_narrowing(change, smart_cast)
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        switch::unit(edit)
    }
}

/// `a!!.b` for `a?.b`, and `a!!` for `a ?: b`.
fn unguarded(node: Node<'_>) -> Option<Vec<u8>> {
    let sign = node.tokens().next().filter(|_| !node.text().contains('\n'))?;
    let value =
        node.parts().next().filter(|value| value.is_any(&[Role::Identifier, Role::Member, Role::Index, Role::Call]))?;
    match sign.text() {
        "?." => Some(node.with(sign, "!!.")),
        "?:" => Some([value.bytes(), b"!!"].concat()),
        _ => None,
    }
}

fn smart_cast(test: Node<'_>) -> Option<Node<'_>> {
    let has_contract = test.is(Role::Call) && test.last_name().is_some_and(|name| name.text().starts_with("isNullOr"));
    if has_contract {
        test.child(Role::Callee)?.child(Role::Receiver)
    } else {
        test.in_field("left").filter(|_| test.kind() == "is_expression")
    }
}

export_plugin!(Kotlin);
