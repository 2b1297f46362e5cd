//! Which nodes of a file stand for which of its earlier version.

use std::hash::BuildHasher;

use imara_diff::{Algorithm, Diff, InternedInput};
use rustc_hash::FxBuildHasher;
use xeric_parse::{Node, Role, Tree};

/// Longer runs of changed neighbours are a rewrite, and are not searched for pairs.
const LONGEST_RUN: usize = 40;
/// The share of their tokens that two nodes have in common, if one is the other after an edit.
const LEAST_LIKENESS: f64 = 0.5;

/// For each node of both versions, a hash of its code. Layout, comments, parentheses and the style of quotes do not count.
pub(super) struct Versions {
    old: Vec<u64>,
    new: Vec<u64>,
}

/// The parts of two nodes that differ.
#[derive(Default)]
pub(super) struct Parts<'t> {
    /// The old part, and the new.
    pub pairs: Vec<(Node<'t>, Node<'t>)>,
    /// New parts that replace none.
    pub added: Vec<Node<'t>>,
}

fn counts(node: &Node<'_>) -> bool {
    let is_bracket = !node.is_part() && node.parent().is_some_and(|parent| parent.is(Role::Group));
    !node.data().is_extra && !node.is(Role::Separator) && !is_bracket
}

fn hashes(tree: &Tree) -> Vec<u64> {
    let mut hashes = vec![0; tree.arena().len()];
    for node in tree.nodes().rev() {
        let inner = Vec::from_iter(node.children().filter(counts).map(|child| hashes[child.id() as usize]));
        hashes[node.id() as usize] = match inner[..] {
            _ if node.is(Role::String) => FxBuildHasher.hash_one(("string", string_content(node))),
            [] => FxBuildHasher.hash_one(node.text()),
            [only] => only,
            _ => FxBuildHasher.hash_one(&inner),
        };
    }
    hashes
}

/// Without what tools that format code may alter: the prefix, the quotes, and so the escapes.
fn string_content(string: Node<'_>) -> Vec<u8> {
    // Adjacent literals are one string, wherever it is broken.
    if string.parts().next().is_some() && string.parts().all(|piece| piece.is(Role::String)) {
        return string.parts().flat_map(string_content).collect();
    }
    let quoted = string.text().iter().skip_while(|byte| byte.is_ascii_alphabetic());
    quoted.copied().filter(|byte| !b"\"'`\\".contains(byte)).collect()
}

impl Versions {
    pub fn new(old: &Tree, new: &Tree) -> Self {
        Self { old: hashes(old), new: hashes(new) }
    }

    pub fn are_equal(&self, old: Node<'_>, new: Node<'_>) -> bool {
        self.old[old.id() as usize] == self.new[new.id() as usize]
    }

    pub fn pair_parts<'t>(&self, old: Node<'t>, new: Node<'t>) -> Parts<'t> {
        let (old_parts, new_parts) = (Vec::from_iter(old.parts()), Vec::from_iter(new.parts()));
        let mut input = InternedInput::default();
        input.update_before(old_parts.iter().map(|part| self.old[part.id() as usize]));
        input.update_after(new_parts.iter().map(|part| self.new[part.id() as usize]));
        let mut parts = Parts::default();
        for hunk in Diff::compute(Algorithm::Myers, &input).hunks() {
            let old_run = &old_parts[hunk.before.start as usize..hunk.before.end as usize];
            let new_run = &new_parts[hunk.after.start as usize..hunk.after.end as usize];
            let is_in_step = old_run.len() == new_run.len()
                && (new_run.len() == 1
                    || !new_run.iter().any(|part| part.is(Role::Statement) || part.is(Role::Function)));
            if old_run.is_empty() {
                parts.added.extend(new_run);
            } else if is_in_step {
                parts.pairs.extend(old_run.iter().copied().zip(new_run.iter().copied()));
            } else if old_run.len().max(new_run.len()) <= LONGEST_RUN {
                parts.pairs.extend(self.likeliest_pairs(old_run, new_run));
            }
        }
        // What has only moved is not new.
        let is_old = |part: &Node<'_>| old_parts.iter().any(|earlier| self.are_equal(*earlier, *part));
        parts.added.retain(|part| !is_old(part));
        parts
    }

    /// The most alike are paired first.
    fn likeliest_pairs<'t>(&self, old_run: &[Node<'t>], new_run: &[Node<'t>]) -> Vec<(Node<'t>, Node<'t>)> {
        let new_tokens = Vec::from_iter(new_run.iter().map(|new| tokens(&self.new, *new)));
        let mut options = Vec::new();
        for old in old_run {
            let old_tokens = tokens(&self.old, *old);
            let scored = new_run.iter().zip(&new_tokens).map(|(new, own)| (likeness(&old_tokens, own), *old, *new));
            options
                .extend(scored.filter(|(likeness, old, new)| *likeness >= LEAST_LIKENESS && old.kind() == new.kind()));
        }
        options.sort_by(|one, other| other.0.total_cmp(&one.0));
        let mut pairs: Vec<(Node<'t>, Node<'t>)> = Vec::new();
        for (_, old, new) in options {
            if pairs.iter().all(|pair| pair.0 != old && pair.1 != new) {
                pairs.push((old, new));
            }
        }
        pairs
    }
}

/// The hashes of the names and literals under a node, sorted.
fn tokens(hashes: &[u64], node: Node<'_>) -> Vec<u64> {
    let leaves = node.subtree().filter(|inner| inner.is_leaf() && inner.is_part());
    let mut tokens = Vec::from_iter(leaves.map(|leaf| hashes[leaf.id() as usize]));
    tokens.sort_unstable();
    tokens
}

/// Dice's coefficient of two sorted lists.
fn likeness(one: &[u64], other: &[u64]) -> f64 {
    let (mut rest, mut common) = (other.iter().peekable(), 0);
    for token in one {
        while rest.next_if(|next| *next < token).is_some() {}
        common += usize::from(rest.next_if(|next| *next == token).is_some());
    }
    2.0 * common as f64 / (one.len() + other.len()).max(1) as f64
}
