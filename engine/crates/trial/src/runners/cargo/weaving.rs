//! How Rust's mutants are put behind a switch.

use xeric_base::Change;
use xeric_parse::{Node, Role};

use crate::runner::Trial;
use crate::runner::schemata::{Dialect, Form, Unit, units};

pub const DIALECT: Dialect = Dialect { switch: "xeric_switch::at", unit, counter, preamble: "" };
/// The original comes first, so that it settles the type and a variant of another is the one that is refused.
const EXPRESSION: Form =
    Form { original: "(match @ { 0 => ", variant: " # =>", last_variant: " _ =>", end: ",", close: "})" };
const STATEMENT: Form =
    Form { original: "match @ { 0 => { ", variant: " # => {", last_variant: " _ => {", end: " }", close: " }" };

/// As `1` for `len + 1`. No method can be called on it.
fn leaves_a_bare_number(trial: &Trial<'_>) -> bool {
    let is_bare = |kept: Node<'_>| kept.subtree().all(|node| !node.is(Role::Identifier) && !node.is(Role::Type));
    let side = match trial.typed_change() {
        Change::Left => Role::Left,
        Change::Right => Role::Right,
        _ => return false,
    };
    trial.node.is(Role::Arithmetic) && trial.node.parts().find(|part| part.is(side)).is_some_and(is_bare)
}

fn is_constant(node: Node<'_>) -> bool {
    match node.kind() {
        "function_item" => node
            .parts()
            .any(|part| part.kind() == "function_modifiers" && part.children().any(|word| word.kind() == "const")),
        kind => matches!(kind, "const_item" | "static_item" | "const_block" | "array_type" | "enum_item"),
    }
}

fn counter(node: Node<'_>) -> Option<Unit> {
    node.ancestors().find(|outer| outer.is(Role::Function)).filter(|_| !node.ancestors().any(is_constant))?;
    // A macro has its own idea of what may stand in it, and an attribute belongs to what follows it.
    let has_attribute =
        node.earlier_siblings().find(|earlier| earlier.is_part()).is_some_and(|own| own.kind() == "attribute_item");
    if node.ancestors().any(|outer| outer.kind().starts_with("macro_"))
        || has_attribute
        || node.kind().ends_with("_item")
    {
        return None;
    }
    match node.parent()?.kind() {
        "block" => Some((node.range(), &units::COUNTER)),
        "match_arm" | "closure_expression" if node.kind() != "block" => Some((node.range(), &units::BRACED_COUNTER)),
        _ => None,
    }
}

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    units::function(trial).filter(|_| !trial.node.ancestors().any(is_constant))?;
    let node = trial
        .node
        .lineage()
        .find(|node| node.range().contains(trial.edit.range) && node.kind() != "shorthand_field_initializer")?;
    // Beside the original it would get that one's type, so the unit takes in all that may need it to have its own.
    if leaves_a_bare_number(trial) {
        let mut around =
            node.ancestors().take_while(|up| up.kind() != "expression_statement" && !up.is(Role::Function));
        let statement = around.find(|up| up.kind() == "let_declaration").or(Some(units::statements(trial)?.0))?;
        return Some((units::extent(statement), &STATEMENT));
    }
    let is_shorthand = node.parent().is_some_and(|parent| parent.kind() == "shorthand_field_initializer");
    if trial.typed_change() != Change::Removed
        && !is_shorthand
        && !node.is(Role::Declaration)
        && node.kind() != "expression_statement"
    {
        return Some((node.range(), &EXPRESSION));
    }
    units::statements(trial).map(|(_, (range, _))| (range, &STATEMENT))
}
