//! The mutants that a run has chosen, with what selection knows of each.

use std::collections::HashMap;
use std::sync::Arc;

use xeric_base::RepoPath;
use xeric_parse::Tree;
use xeric_trial::Need;

use crate::feedback::Evidence;
use crate::propose::{LineKey, MutantId};
use crate::report::{File, Funnel, Mutant, Narrowed, Skipped, Suppressed};
use crate::surface::{Gap, Precedence};

/// The mutants that were chosen, and all else that the report says of their files.
#[derive(Default)]
pub struct Chosen {
    pub files: Vec<File>,
    /// Each is pending or not covered.
    pub mutants: Vec<Mutant>,
    /// For each of those.
    pub prospects: HashMap<MutantId, Prospect>,
    pub dismissed: Vec<Mutant>,
    pub narrowed: Vec<Narrowed>,
    pub suppressed: Vec<Suppressed>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
    /// The files of which it is not known what the tests run.
    pub without_coverage: Vec<RepoPath>,
    /// Only the counts of files and lines are filled in.
    pub funnel: Funnel,
    /// What the store keeps of each mutant. Only a run has it.
    pub evidence: Vec<Evidence>,
    /// The files that have mutants to test, in this shard or another. Only a run has them.
    pub trees: HashMap<RepoPath, Arc<Tree>>,
    /// The gaps of `dismissed`. Only a run has them.
    pub dismissed_gaps: HashMap<MutantId, Gap>,
}

/// What selection says of a mutant.
#[derive(Clone, Copy)]
pub struct Prospect {
    pub need: Need,
    /// How many of its line come before it.
    pub turn: usize,
    pub precedence: Precedence,
    /// The chance that it is worth a test, if it survives.
    pub productivity: f64,
    /// The chance that it survives.
    pub survival: f64,
    pub shard_key: LineKey,
    /// It undoes a part of the change.
    pub is_revert: bool,
}

impl Chosen {
    pub fn join(parts: Vec<Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.files.extend(part.files);
            all.mutants.extend(part.mutants);
            all.dismissed.extend(part.dismissed);
            all.narrowed.extend(part.narrowed);
            all.suppressed.extend(part.suppressed);
            all.skipped.extend(part.skipped);
            all.warnings.extend(part.warnings);
            all.without_coverage.extend(part.without_coverage);
            all.evidence.extend(part.evidence);
            all.trees.extend(part.trees);
            all.prospects.extend(part.prospects);
            all.dismissed_gaps.extend(part.dismissed_gaps);
            all.funnel.files += part.funnel.files;
            all.funnel.changed_lines += part.funnel.changed_lines;
            all.funnel.covered_lines += part.funnel.covered_lines;
            all.funnel.non_arid_lines += part.funnel.non_arid_lines;
        }
        all
    }
}
