//! Shares a run out among machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use xeric_parse::{Role, Tree};

use crate::propose::{Candidate, LineKey};

/// One of several parts of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: u64,
    pub count: u64,
}

impl Shard {
    /// By line, so that shards agree even if their coverage or history leads to other choices.
    pub fn has(self, line: LineKey) -> bool {
        line.0 % self.count == self.index - 1
    }
}

/// The line by which a mutant falls to a shard. A branch with one statement stays together, since rules weigh the survivors of
/// such a guard by how that statement's mutants fared. `candidates` are all of its file, in the order of their lines.
pub(crate) fn shard_key(tree: &Tree, candidates: &[Candidate], candidate: &Candidate) -> LineKey {
    let first_from = |line: u32| &candidates[candidates.partition_point(|other| other.line < line)];
    let first_of_line = tree.node(first_from(candidate.line).node);
    let guard = first_of_line
        .lineage()
        .find(|node| node.is(Role::Branch))
        .filter(|branch| branch.subtree().skip(1).filter(|node| node.is(Role::Statement)).nth(1).is_none());
    first_from(guard.map_or(candidate.line, |guard| guard.line().min(candidate.line))).line_key
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("write K/N with K from 1 to N, such as 1/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
