//! Method call removal: `s.trim()` and `sorted(s)` become `s`.

use crate::precedence::{Level, grouped_if};
use crate::{Change, Idioms, Mutants, Node, Operator, Role};

pub fn propose(call: Node<'_>, idioms: &Idioms, mutants: &mut Mutants) {
    let is_unused = call.is(Role::Statement) && !idioms.has_tail_values
        || call.parent().is_some_and(|parent| parent.is(Role::Statement) && parent.is(Role::Wrapper));
    if !call.is(Role::Call) || is_unused {
        return;
    }
    let Some((input, name)) = input_of(call, idioms).zip(call.last_name()) else { return };
    let parts = call.child(Role::Callee).into_iter().chain(call.all(Role::Argument));
    if parts.filter(|part| !input.is_in(*part)).any(call.syntax().is_needed) {
        return;
    }
    // In a chain with one call on each line, the mutant is on its own call's line.
    let gap = call.file().source().get(input.range().end as usize..name.range().start as usize).unwrap_or_default();
    if gap.contains(&b'\n') && gap.trim_ascii() == b"." {
        let start = name.range().start - gap.trim_ascii_start().len() as u32;
        return mutants.splice(call, start..call.range().end, Operator::MCR, Change::DROPPED, Vec::new);
    }
    let needs_group = Level::of(input) < Level::Atom && !call.is_any(&[Role::Value, Role::Argument]);
    mutants.replace(call, Operator::MCR, Change::UNWRAPPED, || grouped_if(needs_group, input.bytes()));
}

/// What the call gives back in another form.
fn input_of<'f>(call: Node<'f>, idioms: &Idioms) -> Option<Node<'f>> {
    let callee = call.child(Role::Callee).unwrap_or(call);
    let name = call.last_name()?;
    let whole_name = call.file().source().get(call.range().start as usize..name.range().end as usize)?;
    if idioms.adjusting_functions.iter().any(|known| known.as_bytes() == whole_name) {
        let is_plain = |argument: &Node<'_>| !argument.is(Role::Entry) && !argument.text().starts_with(['*', '.']);
        return call.child(Role::Argument).filter(is_plain);
    }
    let is_a_value = |receiver: &Node<'_>| !matches!(receiver.text(), "self" | "this" | "super" | "super()" | "os");
    let is_method = !callee.text().contains("::") || callee.operator() == ".";
    callee
        .child(Role::Receiver)
        .filter(|_| is_method && idioms.adjusting_methods.contains(&name.text()))
        .filter(is_a_value)
}
