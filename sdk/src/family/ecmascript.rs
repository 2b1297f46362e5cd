//! JavaScript and TypeScript.

use crate::{Change, Idioms, Node, Role, Sort, Syntax};

pub const ROLES: &str = include_str!("ecmascript.yaml");
/// [`ROLES`] with the keys `selectors` and `probes`, for a language that also has the family's library. It needs `format: 2`.
pub const ROLES_AND_PROBES: &str = concat!(include_str!("ecmascript.yaml"), include_str!("ecmascript_probes.yaml"));

pub const SYNTAX: Syntax = Syntax {
    precedence: &[
        &["??"],
        &["||"],
        &["&&"],
        &["|"],
        &["^"],
        &["&"],
        &["==", "!=", "===", "!=="],
        &["<", "<=", ">", ">=", "in", "instanceof"],
        &["<<", ">>", ">>>"],
        &["+", "-"],
        &["*", "/", "%"],
        &["**"],
    ],
    equalities: &[("==", "!="), ("===", "!==")],
    loose_kinds: &[
        "ternary_expression",
        "assignment_expression",
        "augmented_assignment_expression",
        "arrow_function",
        "sequence_expression",
        "yield_expression",
        "as_expression",
        "satisfies_expression",
    ],
    prefix_kinds: &["unary_expression", "await_expression", "update_expression"],
    frozen_kinds: &["import_statement", "ambient_declaration", "interface_declaration", "type_alias_declaration"],
    scope_kinds: &["statement_block", "for_statement", "for_in_statement", "catch_clause"],
    types: &[
        (Sort::Integer, &["number", "Number"]),
        (Sort::Boolean, &["boolean", "Boolean"]),
        (Sort::Text, &["string", "String"]),
        (Sort::Other, &["bigint", "BigInt", "Date"]),
    ],
    results: &[
        (Sort::Integer, &["indexOf", "lastIndexOf", "findIndex", "charCodeAt", "parseInt", "parseFloat", "getTime"]),
        (Sort::Integer, &["floor", "ceil", "round", "abs"]),
        (Sort::Text, &["toString", "join", "trim", "toLowerCase", "toUpperCase", "replace", "substring", "repeat"]),
        (Sort::Text, &["stringify", "charAt", "padStart", "padEnd", "toFixed"]),
        (Sort::Other, &["slice", "split", "map", "filter", "concat"]),
    ],
    properties: &[(Sort::Integer, &["length", "size"])],
    cast_kinds: &["as_expression"],
    // More often than not, a `+` of two unknown things joins strings.
    overloads: &["+"],
    is_typed: false,
    ..Syntax::C_LIKE
};

pub const IDIOMS: Idioms = Idioms {
    replaces_results: true,
    empty_values: &[("\"\"", &["string"]), ("0", &["number"]), ("[]", &["Array", "string[]", "number[]"])],
    adjusting_methods: &[
        "trim",
        "trimStart",
        "trimEnd",
        "toLowerCase",
        "toUpperCase",
        "replace",
        "replaceAll",
        "substring",
        "padStart",
        "padEnd",
        "normalize",
        "filter",
        "sort",
        "toSorted",
        "reverse",
        "toReversed",
    ],
    adjusting_functions: &[
        "Math.abs",
        "Math.floor",
        "Math.ceil",
        "Math.round",
        "encodeURI",
        "decodeURI",
        "encodeURIComponent",
        "decodeURIComponent",
        "path.normalize",
    ],
    text_tests: &["startsWith", "endsWith", "includes"],
    compares_any_text: true,
    can_drop: |node| node.is_kind(&["pair", "shorthand_property_identifier"]),
    unguarded: |node| without_optional_chain(node, ""),
    ..Idioms::NONE
};

/// `a.b` for `a?.b`, and `a[0]` for `a?.[0]`, with `assertion` after the `a`.
pub fn without_optional_chain(node: Node<'_>, assertion: &str) -> Option<Vec<u8>> {
    let sign = node.children().find(|child| child.text() == "?." && !child.is(Role::String))?;
    let is_on_its_line = !node.bytes()[..(sign.range().start - node.range().start) as usize].contains(&b'\n');
    let dot = if node.is(Role::Member) { "." } else { "" };
    (node.is_any(&[Role::Member, Role::Index, Role::Call]) && is_on_its_line)
        .then(|| node.with(sign, &format!("{assertion}{dot}")))
}

/// Says no to what is not a program, or changes how the rest of the file is read.
pub fn allows(node: Node<'_>, change: Change<'_>) -> bool {
    let calls_super = || {
        node.child(Role::Call).and_then(|call| call.child(Role::Callee)).is_some_and(|callee| callee.text() == "super")
    };
    match change {
        Change::Removed => !(node.is(Role::Declaration) || node.is_kind(&["empty_statement"]) || calls_super()),
        // A statement that begins with `(` would continue a line before it that has no semicolon.
        Change::PlusOne | Change::MinusOne => node
            .ancestors()
            .find(|outer| outer.is(Role::Statement))
            .is_none_or(|statement| statement.range().start < node.range().start),
        // `{` there would open a block.
        Change::Right => !node
            .parts()
            .last()
            .is_some_and(|kept| kept.text().starts_with('{') && !node.is_any(&[Role::Value, Role::Argument])),
        _ => true,
    }
}
