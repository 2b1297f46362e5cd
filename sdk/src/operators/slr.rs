//! String literal replacement: a string that is compared with, or returned, becomes empty.

use crate::{Change, Idioms, Mutants, Node, Operator, Role};

pub fn propose(node: Node<'_>, idioms: &Idioms, mutants: &mut Mutants) {
    if !node.is(Role::String) {
        return;
    }
    // As one of the choices in `kind in ("a", "b")`.
    let operand = node.parent().filter(|parent| parent.is(Role::Collection)).unwrap_or(node);
    let is_compared = operand.holder().is_some_and(|holder| {
        holder.is(Role::Comparison) && idioms.compares_any_text
            || operand.is(Role::Argument)
                && holder.last_name().is_some_and(|name| idioms.text_tests.contains(&name.text()))
    });
    if is_compared && !(node.syntax().is_needed)(node) {
        emptied(node, mutants);
    }
}

pub fn emptied(string: Node<'_>, mutants: &mut Mutants) {
    let content = string.text().trim_start_matches(|c: char| c.is_ascii_alphabetic()).trim_matches(['"', '\'', '`']);
    if !content.is_empty() {
        let empty = if string.text().starts_with(['b', 'B']) { "b\"\"" } else { "\"\"" };
        mutants.replace(string, Operator::SLR, Change::EMPTY, || empty.into());
    }
}
