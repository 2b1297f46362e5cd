//! How Rust's mutants are put behind a switch.

use xeric_sdk::schemata::{self, Edit, Form, Unit};
use xeric_sdk::{Node, Role};

/// The original comes first, so that it settles the type and a variant of another is the one that is refused.
const EXPRESSION: Form =
    Form { original: "(match @ { 0 => ", variant: " # =>", last_variant: " _ =>", end: ",", close: "})" };
const STATEMENT: Form =
    Form { original: "match @ { 0 => { ", variant: " # => {", last_variant: " _ => {", end: " }", close: " }" };

/// As `1` for `len + 1`. No method can be called on it.
fn leaves_a_bare_number(edit: &Edit<'_>) -> bool {
    let is_bare = |kept: Node<'_>| kept.subtree().all(|node| !node.is(Role::Identifier) && !node.is(Role::Type));
    let side = match edit.change {
        "left" => Role::Left,
        "right" => Role::Right,
        _ => return false,
    };
    edit.node.is(Role::Arithmetic) && edit.node.parts().find(|part| part.is(side)).is_some_and(is_bare)
}

fn is_constant(node: Node<'_>) -> bool {
    match node.kind() {
        "function_item" => node
            .parts()
            .any(|part| part.kind() == "function_modifiers" && part.children().any(|word| word.kind() == "const")),
        kind => matches!(kind, "const_item" | "static_item" | "const_block" | "array_type" | "enum_item"),
    }
}

pub fn counter(node: Node<'_>) -> Option<Unit> {
    node.ancestors().find(|outer| outer.is(Role::Function)).filter(|_| !node.ancestors().any(is_constant))?;
    // A macro has its own idea of what may stand in it, and an attribute belongs to what follows it.
    let has_attribute = node.earlier_parts().last().is_some_and(|own| own.kind() == "attribute_item");
    if node.ancestors().any(|outer| outer.kind().starts_with("macro_"))
        || has_attribute
        || node.kind().ends_with("_item")
    {
        return None;
    }
    match node.parent()?.kind() {
        "block" => Some((node.range(), schemata::COUNTER)),
        "match_arm" | "closure_expression" if node.kind() != "block" => Some((node.range(), schemata::BRACED_COUNTER)),
        _ => None,
    }
}

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    edit.node.function().filter(|_| !edit.node.ancestors().any(is_constant))?;
    let node = edit.node.lineage().find(|node| edit.lies_in(*node) && node.kind() != "shorthand_field_initializer")?;
    // Beside the original it would get that one's type, so the unit takes in all that may need it to have its own.
    if leaves_a_bare_number(edit) {
        let mut around =
            node.ancestors().take_while(|up| up.kind() != "expression_statement" && !up.is(Role::Function));
        let statement = around.find(|up| up.kind() == "let_declaration").or(Some(edit.statement()?))?;
        return Some((schemata::extent(statement), STATEMENT));
    }
    let is_shorthand = node.parent().is_some_and(|parent| parent.kind() == "shorthand_field_initializer");
    if edit.change != "removed" && !is_shorthand && !node.is(Role::Declaration) && node.kind() != "expression_statement"
    {
        return Some((node.range(), EXPRESSION));
    }
    edit.statement().map(|statement| (schemata::extent(statement), STATEMENT))
}
