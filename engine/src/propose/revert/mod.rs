//! The operator REV: mutants that undo one small part of the change under test.
//!
//! A fix without a test that fails without it is the plainest gap that a change can have. A rewrite that keeps the behaviour
//! survives its undoing too, so only the edits that nearly always alter behaviour are undone.

mod edits;
mod pairing;

use std::collections::HashMap;

use xeric_base::{ByteRange, Edit, Operator, RepoPath};
use xeric_change::Reversal;
use xeric_host::Proposal;
use xeric_parse::{Node, Role, Tree};

use self::edits::Undoing;
use self::pairing::Versions;
use super::Candidate;
use super::identity::Identities;
use crate::Error;
use crate::snapshot::LoadedLanguage;

/// A table that gains a hundred rows has one gap at most, and each of its mutants may cost a run of the whole suite.
const MOST_IN_A_STATEMENT: usize = 3;

/// In the order of the file. There are none if the earlier version cannot be read.
pub(super) fn propose(
    language: &LoadedLanguage,
    path: &RepoPath,
    tree: &Tree,
    reversal: &Reversal,
) -> Result<Vec<Proposal>, Error> {
    let Ok(earlier) = super::parse(language, path, reversal.apply(tree.source()).into())? else {
        return Ok(Vec::new());
    };
    let versions = Versions::new(&earlier, tree);
    let (mut open, mut proposals) = (vec![(earlier.root(), tree.root())], Vec::new());
    while let Some((old, new)) = open.pop() {
        let (old, new) = (ungrouped(old), ungrouped(new));
        if versions.are_equal(old, new) || old.data().is_error || new.data().is_error {
            continue;
        }
        if let Some(undoing) = edits::of_pair(&versions, old, new) {
            proposals.push(proposal(tree, undoing));
        } else if edits::may_differ_inside(&versions, old, new) {
            let parts = versions.pair_parts(old, new);
            proposals.extend(parts.added.into_iter().filter_map(edits::of_addition).map(|one| proposal(tree, one)));
            open.extend(parts.pairs);
        }
    }
    proposals.sort_by_key(|proposal| proposal.edit.range.start);
    let mut counts = HashMap::new();
    proposals.retain(|proposal| {
        let is_unit = |node: &Node<'_>| node.is(Role::Statement) || node.is(Role::Declaration);
        let statement = tree.node(proposal.node).lineage().find(is_unit).map_or(proposal.node, Node::id);
        *counts.entry(statement).and_modify(|count| *count += 1).or_insert(1) <= MOST_IN_A_STATEMENT
    });
    Ok(proposals)
}

fn proposal(tree: &Tree, Undoing { edit, change }: Undoing) -> Proposal {
    let node = node_of(tree, edit.range).id();
    Proposal { node, edit, operator: Operator::new(Operator::REVERT), change: change.to_owned() }
}

/// A mutant that was proposed for this very source, made again from its edit. `None` if the edit does not fit.
pub(crate) fn candidate(path: &RepoPath, tree: &Tree, edit: Edit, change: String) -> Option<Candidate> {
    tree.source().get(edit.range.start as usize..edit.range.end as usize)?;
    let (mut identities, operator) = (Identities::new(path, tree), Operator::new(Operator::REVERT));
    let line = tree.lines().line_of(edit.range.start);
    let line_key = identities.line_key(line);
    let (id, node) = (identities.id(line_key, &edit, &operator), node_of(tree, edit.range).id());
    Some(Candidate { id, line, line_key, node, edit, operator, change, is_covered: true, suppressors: Vec::new() })
}

/// The node that an edit of these bytes mutates. A comma beside it does not count.
fn node_of(tree: &Tree, range: ByteRange) -> Node<'_> {
    let text = &tree.source()[range.indices()];
    let is_code = |byte: &u8| *byte != b',' && !byte.is_ascii_whitespace();
    let first = text.iter().position(is_code).unwrap_or(0);
    let end = text.iter().rposition(is_code).map_or(text.len(), |last| last + 1);
    let innermost = tree.covering(ByteRange { start: range.start + first as u32, end: range.start + end as u32 });
    let is_the_code =
        |node: &Node<'_>| node.range() == innermost.range() && !node.is(Role::List) && !node.is(Role::Block);
    let own = innermost.lineage().take_while(is_the_code).filter(|node| node.is_part() && !node.is(Role::Wrapper));
    own.last().or_else(|| innermost.lineage().find(|node| node.is_part())).unwrap_or(innermost)
}

/// Whether two edits leave the same code, but for blanks and commas.
pub(super) fn same_edit(one: &Edit, other: &Edit, source: &[u8]) -> bool {
    let (start, end) = (one.range.start.min(other.range.start), one.range.end.max(other.range.end));
    let result = |edit: &Edit| {
        let (before, after) = (start as usize..edit.range.start as usize, edit.range.end as usize..end as usize);
        let mut code = [&source[before], &edit.replacement, &source[after]].concat();
        code.retain(|byte| *byte != b',' && !byte.is_ascii_whitespace());
        code
    };
    one.range.start < other.range.end && other.range.start < one.range.end && result(one) == result(other)
}

/// What is inside any parentheses.
fn ungrouped(node: Node<'_>) -> Node<'_> {
    let mut inner = node;
    while let Some(part) = inner.parts().next().filter(|_| inner.is(Role::Group) && inner.parts().count() == 1) {
        inner = part;
    }
    inner
}
