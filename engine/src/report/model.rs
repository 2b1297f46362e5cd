//! The fields of a report.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xeric_base::{Operator, RepoPath, Status};
use xeric_parse::Tree;
use xeric_trial::Effort;

use super::file::File;
use crate::feedback::Evidence;
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::propose::account::{Funnel, Skipped, Suppressed};
use crate::select::Shard;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub snapshot: String,
    /// The run was cut short, and some mutants are still pending.
    pub partial: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Part>,
    /// What git's HEAD was. Only a run has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commit: Option<String>,
    #[serde(default)]
    pub files: Vec<File>,
    pub mutants: Vec<Mutant>,
    pub suppressed: Vec<Suppressed>,
    pub narrowed: Vec<Narrowed>,
    /// Mutants that were answered as not useful, and are not tested again.
    pub dismissed: Vec<Mutant>,
    pub skipped: Vec<Skipped>,
    pub funnel: Funnel,
    #[serde(default)]
    pub effort: Effort,
    /// Why nothing was, or would be, tested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    pub warnings: Vec<String>,
    /// What the store keeps of each mutant of a run.
    #[serde(skip)]
    pub evidence: HashMap<MutantId, Evidence>,
    /// Those of the files that have mutants to test, in this shard or another. Only a run keeps them.
    #[serde(skip)]
    pub trees: HashMap<RepoPath, Arc<Tree>>,
}

/// A shard, with what all of its run have in common.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Part {
    #[serde(flatten)]
    pub shard: Shard,
    /// A hash of the changed files and lines, and of how mutants are chosen.
    pub change: String,
    /// Only a run has one.
    pub findings_per_file: Option<usize>,
}

impl Report {
    pub fn findings(&self) -> impl Iterator<Item = &Mutant> {
        self.mutants.iter().filter(|mutant| mutant.surfaced)
    }

    /// Fills in the end of the funnel.
    pub fn count_verdicts(&mut self) {
        self.funnel.mutants = self.mutants.len() - self.count(Status::NotCovered);
        self.funnel.killed = self.count(Status::Killed) + self.count(Status::Timeout);
        self.funnel.survived = self.count(Status::Survived);
        self.funnel.shown = self.findings().count();
    }

    pub fn count(&self, status: Status) -> usize {
        self.mutants.iter().filter(|mutant| mutant.status == status).count()
    }
}

/// One mutant that a narrow rule suppresses, in code that is otherwise mutable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Narrowed {
    pub path: RepoPath,
    pub line: u32,
    pub operator: Operator,
    pub change: String,
    pub rules: Vec<String>,
}
