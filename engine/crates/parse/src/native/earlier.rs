//! One version of a file, kept so that the next need only be parsed where it differs.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};
use tree_sitter::{InputEdit, Point};

use crate::{NodeData, NodeId};

/// It has no syntax error, since recovery from one may depend on what was parsed before.
pub struct Earlier {
    /// It ends with a line break.
    pub(super) source: Vec<u8>,
    pub(super) syntax: tree_sitter::Tree,
    pub(super) nodes: Vec<NodeData>,
}

/// What two versions have in common.
pub(super) struct Common {
    nodes: Vec<NodeData>,
    /// The lines that differ, as bytes of the old version and of the new, in order.
    hunks: Vec<(Range<usize>, Range<usize>)>,
    /// The bytes of the new version that mean something else now, though they are the same.
    reinterpreted: Vec<Range<usize>>,
}

impl Earlier {
    /// The old syntax with its positions moved to fit `source`, and what may be taken over.
    pub(super) fn towards(mut self, source: &[u8]) -> (tree_sitter::Tree, Common) {
        let lines = InternedInput::new(&self.source[..], source);
        let starts = |tokens: &[imara_diff::Token]| {
            let mut starts = vec![0];
            tokens.iter().for_each(|line| starts.push(starts[starts.len() - 1] + lines.interner[*line].len()));
            starts
        };
        let (old_starts, new_starts) = (starts(&lines.before), starts(&lines.after));
        let mut hunks = Vec::new();
        for hunk in Diff::compute(Algorithm::Myers, &lines).hunks() {
            let old = old_starts[hunk.before.start as usize]..old_starts[hunk.before.end as usize];
            let new = new_starts[hunk.after.start as usize]..new_starts[hunk.after.end as usize];
            // The edits before this one have been made, so it starts where it does in the new version.
            let row = hunk.after.start as usize;
            self.syntax.edit(&InputEdit {
                start_byte: new.start,
                old_end_byte: new.start + old.len(),
                new_end_byte: new.end,
                start_position: Point::new(row, 0),
                old_end_position: Point::new(row + hunk.before.len(), 0),
                new_end_position: Point::new(row + hunk.after.len(), 0),
            });
            hunks.push((old, new));
        }
        (self.syntax, Common { nodes: self.nodes, hunks, reinterpreted: Vec::new() })
    }
}

impl Common {
    pub(super) fn compare(&mut self, moved: &tree_sitter::Tree, new: &tree_sitter::Tree) {
        self.reinterpreted = moved.changed_ranges(new).map(|range| range.start_byte..range.end_byte).collect();
    }

    /// Appends all that is under the last of `nodes`, if the earlier version has it just so.
    pub(super) fn fill(&self, nodes: &mut Vec<NodeData>, size: usize) -> Option<()> {
        let (id, top) = (nodes.len() - 1, *nodes.last()?);
        let Range { start, end } = top.range.indices();
        let before = self.hunks.partition_point(|(_, new)| new.end < start);
        let next = self.reinterpreted.partition_point(|range| range.end < start);
        if self.hunks.get(before).is_some_and(|(_, new)| new.start <= end)
            || self.reinterpreted.get(next).is_some_and(|range| range.start <= end)
        {
            return None;
        }
        let old_start = self.hunks[..before].last().map_or(start, |(old, new)| start - new.end + old.end) as u32;
        let first = self.nodes.partition_point(|node| node.range.start < old_start);
        let alike = (first..).zip(&self.nodes[first..]).take_while(|(_, node)| node.range.start == old_start);
        let (old_id, _) = alike.into_iter().find(|(at, node)| {
            (node.kind, node.range.indices().len(), node.after as usize - at) == (top.kind, end - start, size)
        })?;

        let renumber = |old: NodeId| old - old_id as NodeId + id as NodeId;
        nodes.extend(self.nodes[old_id + 1..old_id + size].iter().map(|old| {
            let mut node = NodeData { parent: renumber(old.parent), after: renumber(old.after), ..*old };
            node.range.start = old.range.start - old_start + top.range.start;
            node.range.end = old.range.end - old_start + top.range.start;
            node
        }));
        nodes[id].after = nodes.len() as NodeId;
        Some(())
    }
}
