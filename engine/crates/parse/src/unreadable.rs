//! The parts of a file that do not parse. The tree there is a guess.

use std::cmp::Reverse;

use xeric_base::{ByteRange, LineSet};

use crate::roles::{Role, RoleSet};
use crate::tree::{Node, Tree};

/// The statement, declaration or member with an error in it. A body after the error has been read by itself, and is left out.
fn around(error: Node<'_>) -> (Node<'_>, ByteRange) {
    const WHOLE: RoleSet = RoleSet::of(&[Role::Statement, Role::Declaration, Role::Function]);
    let is_member = |parent: Node<'_>| {
        parent.is(Role::Block) || parent.is(Role::Body) && parent.parent().is_some_and(|owner| owner.is(Role::Class))
    };
    let whole =
        error.lineage().find(|node| node.is_any(WHOLE) || node.parent().is_some_and(is_member)).unwrap_or(error);
    let body = whole.children().find(|child| child.is(Role::Body) && child.id() > error.id() && whole != error);
    (whole, ByteRange { end: body.map_or(whole.range().end, |body| body.range().start), ..whole.range() })
}

/// Without the blanks at its ends, unless it is all blank.
fn trimmed(tree: &Tree, range: ByteRange) -> Option<ByteRange> {
    let text = &tree.source()[range.indices()];
    let start = range.end - text.trim_ascii_start().len() as u32;
    Some(ByteRange { start, end: start + text.trim_ascii().len() as u32 }).filter(|rest| rest.start < rest.end)
}

/// A range, less the named functions in it that have no error. They have been read by themselves too.
fn without_sound_functions(whole: Node<'_>, range: ByteRange) -> Vec<ByteRange> {
    let is_named_function = |node: Node<'_>| {
        node.is(Role::Function) && node.child(Role::Body).is_some() && !node.is(Role::Argument) && !node.is(Role::Value)
    };
    let (mut pieces, mut start) = (Vec::new(), range.start);
    for function in whole.subtree().skip(1).filter(|node| is_named_function(*node) && range.contains(node.range())) {
        if function.range().start >= start && !function.subtree().any(|node| node.data().is_error) {
            pieces.push(ByteRange { start, end: function.range().start });
            start = function.range().end;
        }
    }
    if pieces.is_empty() {
        return vec![range];
    }
    pieces.push(ByteRange { start, end: range.end });
    pieces.into_iter().filter_map(|piece| trimmed(whole.tree(), piece)).collect()
}

impl Tree {
    /// The code that cannot be trusted, in order and without overlap.
    pub fn unreadable(&self) -> Vec<ByteRange> {
        let mut wholes = Vec::from_iter(self.nodes().filter(|node| node.data().is_error).map(around));
        wholes.sort_by_key(|(whole, range)| (whole.id(), Reverse(range.end)));
        wholes.dedup_by(|next, last| last.1.contains(next.1));
        let mut found =
            Vec::from_iter(wholes.into_iter().flat_map(|(whole, range)| without_sound_functions(whole, range)));
        found.extend(self.hidden.iter().filter_map(|range| trimmed(self, *range)));
        found.sort_by_key(|range| (range.start, Reverse(range.end)));
        found.dedup_by(|next, last| {
            let overlaps = next.start <= last.end;
            last.end = last.end.max(if overlaps { next.end } else { 0 });
            overlaps
        });
        found
    }

    /// The lines that this code is on.
    pub fn unreadable_lines(&self) -> LineSet {
        self.unreadable().into_iter().flat_map(|region| self.lines().lines_of(region)).collect()
    }
}
