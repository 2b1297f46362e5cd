//! The sixth step: which of a line's mutants is tested.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::propose::{Candidate, MutantId, stable_hash};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Strategy {
    /// One a line, by how similar mutants fared; without history, the same as random
    Targeted,
    /// One a line, of a random operator
    #[default]
    Random,
    /// Every mutant of each line
    All,
}

/// Chooses among one file's candidates, which are in the order of their lines.
///
/// A line's choice depends only on the seed and on that line's own candidates. So it is the same in every run, and
/// a candidate that comes or goes disturbs it only by being the choice.
pub fn select(candidates: &[Candidate], strategy: Strategy, seed: u64) -> Vec<&Candidate> {
    let open = |candidate: &&Candidate| candidate.suppressors.is_empty();
    if strategy == Strategy::All {
        return candidates.iter().filter(open).collect();
    }
    let draw = |key: u64, what: &str| stable_hash(&[&seed.to_le_bytes(), &key.to_le_bytes(), what.as_bytes()]);
    // The operator is drawn first, so that one with many variants is no likelier than one with few.
    let rank = |candidate: &&Candidate| {
        (!candidate.is_covered, draw(candidate.line_key.0, candidate.operator.as_str()), draw(candidate.id.0, ""))
    };
    candidates.chunk_by(|a, b| a.line == b.line).filter_map(|line| line.iter().filter(open).min_by_key(rank)).collect()
}

/// One of several parts of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Shard {
    /// From 1.
    pub index: u64,
    pub count: u64,
}

impl Shard {
    /// By id, so that shards agree even if their coverage differs.
    pub fn has(self, id: MutantId) -> bool {
        id.0 % self.count == self.index - 1
    }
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
