//! The result of a run. Its JSON is a public contract: fields are added, and never changed or removed.

mod file;
pub mod formats;
pub mod merge;
mod mutant;
mod read;
pub mod text;
pub mod view;

use std::collections::HashMap;
use std::sync::Arc;

pub use file::{File, Spans};
pub use mutant::Mutant;
use serde::{Deserialize, Serialize};
pub use xeric_base::listing;
use xeric_base::{ByteRange, LineIndex, Operator, RepoPath, Status};
use xeric_parse::Tree;
use xeric_trial::Effort;

use crate::feedback::Evidence;
use crate::propose::MutantId;
use crate::select::Shard;

pub const VERSION: u32 = 1;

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

/// A piece of arid code.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Suppressed {
    pub path: RepoPath,
    pub line: u32,
    pub end_line: u32,
    pub start_byte: u32,
    pub end_byte: u32,
    pub rules: Vec<String>,
    /// What a `xeric: ignore` comment gave as its reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Suppressed {
    pub fn new(
        path: &RepoPath,
        index: &LineIndex,
        range: ByteRange,
        rules: Vec<String>,
        reason: Option<String>,
    ) -> Self {
        let (line, end_line) = index.lines_of(range).into_inner();
        Self { path: path.clone(), line, end_line, start_byte: range.start, end_byte: range.end, rules, reason }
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

/// A source file, or a part of one, that was not mutated.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Skipped {
    pub path: RepoPath,
    pub reason: String,
    /// It should have been mutated, and could not be.
    #[serde(skip)]
    pub is_trouble: bool,
}

impl Skipped {
    pub fn by_design(path: &RepoPath, reason: impl ToString) -> Self {
        Self { path: path.clone(), reason: reason.to_string(), is_trouble: false }
    }

    pub fn trouble(path: &RepoPath, reason: impl ToString) -> Self {
        Self { is_trouble: true, ..Self::by_design(path, reason) }
    }
}

/// What each step left of the change. Lines count only if code starts on them.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Funnel {
    /// The changed source files that were not skipped.
    pub files: usize,
    pub changed_lines: usize,
    pub covered_lines: usize,
    pub non_arid_lines: usize,
    /// On covered lines.
    pub mutants: usize,
    /// Time-outs included.
    pub killed: usize,
    pub survived: usize,
    pub shown: usize,
}

/// `1 file`, `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
