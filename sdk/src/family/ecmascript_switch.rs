//! How the mutants of JavaScript and TypeScript are put behind a switch.

use crate::schemata::{self, Edit, Form, Unit};
use crate::{Node, Role};

const EXPRESSION_COUNTER: Form = schemata::counter("(@, ", ")");

/// Svelte's runes and Vue's macros.
const COMPILER_CALLS: [&str; 14] = [
    "$bindable",
    "$derived",
    "$effect",
    "$host",
    "$inspect",
    "$props",
    "$state",
    "defineEmits",
    "defineExpose",
    "defineModel",
    "defineOptions",
    "defineProps",
    "defineSlots",
    "withDefaults",
];

/// Whether it would lose its meaning with any code around it. A label belongs to the statement right after it, and a component's
/// compiler knows its calls, and Svelte's `$:`, only by their place.
fn must_stay_in_place(node: Node<'_>) -> bool {
    let call = if node.kind() == "expression_statement" { node.parts().next() } else { Some(node) };
    let name = call.filter(|call| call.is(Role::Call)).and_then(|call| call.text().split(['.', '<', '(']).next());
    name.is_some_and(|name| COMPILER_CALLS.contains(&name))
        || node.kind() == "labeled_statement" && node.text().starts_with("$:")
        || node.parent().is_some_and(|parent| parent.kind() == "labeled_statement")
}

pub fn counter(node: Node<'_>) -> Option<Unit> {
    let parent = node.parent().filter(|_| !node.ancestors().any(|outer| outer.kind() == "ambient_declaration"))?;
    if parent.kind() == "arrow_function" && !node.is(Role::Block) {
        return Some((node.range(), EXPRESSION_COUNTER));
    }
    // What only declares something does not run, and a counter there would keep a bundler from dropping it.
    let is_variable = matches!(node.kind(), "lexical_declaration" | "variable_declaration");
    let is_in_function = node.ancestors().any(|outer| outer.is(Role::Function));
    // A directive and the call of another constructor must stay first.
    let is_first = node.parts().count() == 1 && node.child(Role::String).is_some() || node.text().starts_with("super(");
    if !node.is(Role::Statement) || is_first || node.is(Role::Declaration) && !(is_variable && is_in_function) {
        return None;
    }
    let is_in_list = matches!(parent.kind(), "program" | "statement_block" | "switch_case" | "switch_default");
    if is_in_list {
        return Some((node.range(), schemata::COUNTER));
    }
    (!must_stay_in_place(node)).then(|| (node.range(), schemata::BRACED_COUNTER))
}

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    if edit.node.ancestors().any(|node| node.kind() == "enum_declaration" || node.is(Role::Type)) {
        return None;
    }
    let is_value = |kind: &str| {
        matches!(
            kind,
            "binary_expression"
                | "unary_expression"
                | "call_expression"
                | "member_expression"
                | "subscript_expression"
                | "parenthesized_expression"
                | "await_expression"
                | "number"
                | "identifier"
                | "object"
        )
    };
    let statement = edit.node.lineage().find(|node| node.is(Role::Statement) && edit.lies_in(*node));
    // A bracket at the start of a statement would go on with the one before, where that has no semicolon.
    // In brackets, a method would lose its receiver, and a part of a chain would no longer skip the rest after `?.`.
    let can_stand_alone = |node: &Node<'_>| {
        let is_link = node.is(Role::Callee) || node.is(Role::Receiver) && !node.is(Role::Group);
        let is_wrapped = |outer: Node<'_>| outer.kind() == "non_null_expression" || outer.text().starts_with("delete ");
        !is_link && !node.parent().is_some_and(is_wrapped) && !node.is(Role::Target)
    };
    let value = edit
        .expressions()
        .find(|node| is_value(node.kind()) && can_stand_alone(node) && !must_stay_in_place(*node))
        .filter(|node| statement.is_none_or(|own| own.range().start < node.range().start));
    let statement = statement.filter(|own| !must_stay_in_place(*own)).filter(|own| {
        !own.is(Role::Declaration) && !own.text().starts_with("super(") && own.kind() != "export_statement"
    });
    value.map(|node| (node.range(), schemata::TERNARY)).or(statement.map(|node| (node.range(), schemata::IF_ELSE)))
}
