//! The parts of a file that do not parse. The tree there is a guess, so they get no mutants; the rest of the file does.

use xeric_base::{ByteRange, LineSet, RepoPath, listing};
use xeric_parse::{Node, Role, RoleSet, Tree};

use super::account::Skipped;

/// Each statement or declaration with an error in it, in order and without overlap. A body after the error has been
/// read by itself, and is left out.
pub fn regions(tree: &Tree) -> Vec<ByteRange> {
    const WHOLE: RoleSet = RoleSet::of(&[Role::Statement, Role::Declaration, Role::Function]);
    let region = |error: Node<'_>| {
        let is_whole =
            |node: &Node<'_>| node.is_any(WHOLE) || node.parent().is_some_and(|parent| parent.is(Role::Block));
        let whole = error.lineage().find(is_whole).unwrap_or(error);
        let body = whole.children().find(|child| child.is(Role::Body) && child.id() > error.id() && whole != error);
        ByteRange { end: body.map_or(whole.range().end, |body| body.range().start), ..whole.range() }
    };
    let mut found: Vec<ByteRange> = tree.nodes().filter(|node| node.data().is_error).map(region).collect();
    found.sort_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
    found.dedup_by(|next, last| last.contains(*next));
    found
}

pub fn touches(regions: &[ByteRange], range: ByteRange) -> bool {
    let first_after = regions.partition_point(|region| region.end <= range.start);
    regions.get(first_after).is_some_and(|region| region.start < range.end.max(range.start + 1))
}

/// The report's entry for those regions that are on wanted lines.
pub fn skipped(path: &RepoPath, tree: &Tree, regions: &[ByteRange], wanted: &LineSet) -> Option<Skipped> {
    let spans = regions
        .iter()
        .map(|region| tree.lines().lines_of(*region))
        .filter(|span| wanted.range(span.clone()).next().is_some());
    let mut spans: Vec<String> = spans
        .map(|span| {
            if span.start() == span.end() {
                span.start().to_string()
            } else {
                format!("{}-{}", span.start(), span.end())
            }
        })
        .collect();
    spans.dedup();
    (!spans.is_empty()).then(|| Skipped::trouble(path, format!("does not parse at line {}", listing(&spans))))
}
