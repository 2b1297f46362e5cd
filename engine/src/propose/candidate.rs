//! What the step takes and gives for one file.

use xeric_base::{Edit, Operator, RepoPath};
use xeric_change::ChangedLines;
use xeric_coverage::FileCoverage;
use xeric_parse::{NodeId, Tree};

use super::account::{Funnel, Skipped, Spans, Suppressed};
use super::identity::{LineKey, MutantId};

/// A mutant that could be chosen.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub id: MutantId,
    pub line: u32,
    pub line_key: LineKey,
    pub node: NodeId,
    pub edit: Edit,
    pub operator: Operator,
    pub change: String,
    /// Unknown counts as covered.
    pub is_covered: bool,
    /// The ids of the rules that suppress it.
    pub suppressors: Vec<String>,
}

/// How much notice is taken of rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Suppression {
    /// The plugin is told what is arid, and need not propose anything there.
    On,
    /// Every mutant is proposed, and says which rules suppress it.
    Traced,
    Off,
}

pub struct Input<'a> {
    pub path: &'a RepoPath,
    pub tree: &'a Tree,
    pub lines: &'a ChangedLines,
    pub coverage: Option<&'a FileCoverage>,
    pub suppression: Suppression,
}

/// What one file comes to.
#[derive(Debug, Default)]
pub struct Proposed {
    /// By line, then by place.
    pub candidates: Vec<Candidate>,
    /// The arid code that touches a wanted line.
    pub suppressed: Vec<Suppressed>,
    pub skipped: Vec<Skipped>,
    /// Only the counts of lines are filled in.
    pub funnel: Funnel,
    /// The wanted lines that hold code, and those of them that no test runs.
    pub changed: Spans,
    pub uncovered: Spans,
    pub warnings: Vec<String>,
}
