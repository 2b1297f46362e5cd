//! Named argument removal: a named argument, or a field of a literal, is left out.

use std::ops::Range;

use crate::{Change, Idioms, Mutants, Node, Operator, Role};

pub fn propose(entry: Node<'_>, idioms: &Idioms, mutants: &mut Mutants) {
    // Outside functions, entries are tables and declarations, of which a test could only repeat each.
    if !(idioms.can_drop)(entry)
        || entry.function().is_none()
        || (entry.syntax().is_needed)(entry)
        || is_required(entry)
    {
        return;
    }
    if let Some(range) = with_its_comma(entry) {
        mutants.splice(entry, range, Operator::NAR, Change::DROPPED, Vec::new);
    }
}

/// The comma after it, or else one before it on its line. `None` if a comment stands in between.
fn with_its_comma(entry: Node<'_>) -> Option<Range<u32>> {
    let (source, Range { start, end }) = (entry.file().source(), entry.range());
    let commas =
        || entry.parent().into_iter().flat_map(Node::tokens).filter(|token| token.text() == ",").map(Node::range);
    let between = |from: u32, to: u32| &source[from as usize..to as usize];
    if let Some(comma) = commas().find(|comma| comma.start >= end) {
        return between(end, comma.start).trim_ascii().is_empty().then_some(start..comma.end);
    }
    let before = commas().last().filter(|comma| between(comma.end, start).iter().all(|byte| *byte == b' '));
    Some(before.map_or(start, |comma| comma.start)..end)
}

/// Whether this file declares the parameter without a default. The call could then only fail.
fn is_required(entry: Node<'_>) -> bool {
    let callee = entry.holder().filter(|_| entry.is(Role::Argument)).and_then(Node::last_name);
    let Some((key, callee)) = entry.child(Role::Key).zip(callee) else { return false };
    let definitions = callee.binding().into_iter().chain(callee.namesakes()).map(|binding| binding.declaration());
    let is_its_name = |node: &Node<'_>| node.is(Role::Name) && node.text() == key.text();
    let mut declarations = definitions.filter_map(|definition| definition.subtree().skip(1).find(is_its_name));
    declarations.any(|name| {
        let declaration = name.own_binding().declaration();
        declaration.is_any(&[Role::Parameter, Role::Assignment]) && !declaration.text().contains('=')
    })
}
