//! Nothing that a plugin returns is trusted: later steps index and splice by it.

use xeric_base::{ByteRange, Edit, Operator};
use xeric_parse::{Grammar, NodeData};

use crate::wit::mutator::Mutant;
use crate::{Proposal, Request};

/// The standard operators make at most ten mutants of a node, and far fewer of an average one.
const MUTANTS_A_NODE: usize = 16;
/// How much longer than the whole file a replacement may be.
const GROWTH: usize = 4096;
const LONGEST_WORD: usize = 40;

pub fn proposals(mutants: Vec<Mutant>, request: &Request<'_>) -> Result<Vec<Proposal>, String> {
    let most = MUTANTS_A_NODE * request.tree.arena().len();
    if mutants.len() > most {
        return Err(format!("it returned {} mutants, and the limit for this file is {most}", mutants.len()));
    }
    let checked = mutants.into_iter().map(|mutant| {
        let (start, end) = (mutant.start, mutant.end);
        proposal(mutant, request).map_err(|cause| format!("its edit of bytes {start}..{end} {cause}"))
    });
    checked.collect()
}

fn proposal(mutant: Mutant, request: &Request<'_>) -> Result<Proposal, String> {
    let Mutant { node, start, end, replacement, operator, change } = mutant;
    let (source, range) = (request.tree.source(), ByteRange { start, end });
    let original = source.get(range.indices()).ok_or("is not a range of the file")?;
    let owner = request.tree.arena().get(node as usize).ok_or("names a node that does not exist")?;
    let continues = |at: u32| source.get(at as usize).is_some_and(|byte| byte & 0xc0 == 0x80);
    let is_known = Operator::built_in().any(|known| known == operator) || request.extra_operators.contains(&operator);
    // An item that is dropped from a list takes its comma along.
    let is_comma = |from: u32, to: u32| source.get(from as usize..to as usize).unwrap_or_default().trim_ascii() == b",";
    let takes_comma = owner.range.start == start && is_comma(owner.range.end, end)
        || owner.range.end == end && is_comma(start, owner.range.start);
    let cause = if !owner.range.contains(range) && !takes_comma {
        "lies outside the node that it names"
    } else if (continues(start) || continues(end)) && std::str::from_utf8(source).is_ok() {
        "splits a character"
    } else if replacement == original {
        "changes nothing"
    } else if replacement.len() > source.len() + GROWTH {
        "is far longer than the whole file"
    } else if !is_known {
        "has an operator that its manifest does not list"
    } else if change.is_empty() || change.len() > LONGEST_WORD || change.chars().any(char::is_control) {
        "has no short word for its `change`"
    } else {
        return Ok(Proposal { node, edit: Edit { range, replacement }, operator: Operator::new(operator), change });
    };
    Err(cause.to_owned())
}

pub fn grammar(grammar: &Grammar) -> Result<(), String> {
    let fits = |count: usize| (1..usize::from(u16::MAX)).contains(&count);
    if fits(grammar.kinds.len()) && fits(grammar.fields.len()) {
        return Ok(());
    }
    Err("it must give from 1 to 65,534 kinds, and as many fields".to_owned())
}

/// Checks that `nodes` is one tree in preorder, whose children follow each other within their parent's bytes.
pub fn tree(nodes: &[NodeData], source_len: usize, grammar: &Grammar) -> Result<(), String> {
    let whole = ByteRange::new(0, source_len);
    // The ancestors of the current node, each with the first byte that its next child may have.
    let mut open: Vec<(u32, u32)> = Vec::new();
    for (id, node) in (0..).zip(nodes) {
        while open.last().is_some_and(|(parent, _)| nodes[*parent as usize].after == id) {
            open.pop();
        }
        let (parent, free, bounds, last) = match open.last() {
            Some(&(parent, free)) => (parent, free, nodes[parent as usize].range, nodes[parent as usize].after),
            None => (0, 0, whole, nodes.len() as u32),
        };
        let flaw = if node.parent != parent || node.after <= id || node.after > last || id == 0 && node.after != last {
            "its `parent` or `after` does not fit a preorder"
        } else if node.range.start < free || node.range.start > node.range.end || !bounds.contains(node.range) {
            "its bytes lie outside its parent's, or overlap a sibling's"
        } else if usize::from(node.kind) >= grammar.kinds.len() || usize::from(node.field) >= grammar.fields.len() {
            "its kind or field is not in the vocabulary"
        } else {
            if let Some((_, free)) = open.last_mut() {
                *free = node.range.end;
            }
            open.push((id, node.range.start));
            continue;
        };
        return Err(format!("its tree is malformed at node {id}: {flaw}"));
    }
    if nodes.is_empty() { Err("its tree is malformed: it has no root".to_owned()) } else { Ok(()) }
}
