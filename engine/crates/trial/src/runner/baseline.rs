//! The run of a suite without any mutant, and all that was learned from it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use xeric_base::RepoPath;
use xeric_coverage::FileCoverage;

use super::hook::{Mode, Narrowing};
use super::results::{Results, TestName};
use super::schemata::Counted;

/// The largest coverage report that is read.
pub const MAX_REPORT_BYTES: u64 = 1 << 30;

/// A file that is left out is unknown.
pub type Coverage = BTreeMap<RepoPath, FileCoverage>;

/// An unmutated run that passed, in the first worker's copy.
#[derive(Debug, Clone)]
pub struct Baseline {
    /// How it was hooked. `None` if the tests pass only without a hook.
    pub mode: Option<Mode>,
    pub results: Results,
    /// The tests that fail without a mutant.
    pub set_aside: Vec<TestName>,
    /// If it ran only some test files. Its times are still those of the whole suite.
    pub narrowing: Option<Narrowing>,
    /// If it was of woven code.
    pub counted: Option<Counted>,
    /// What the hook wrote.
    pub folder: PathBuf,
    /// Or why there is none.
    pub coverage: Result<Coverage, String>,
    pub build_time: Duration,
    pub test_time: Duration,
    pub peak_memory: u64,
}
