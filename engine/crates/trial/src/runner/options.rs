//! What the user has said about how some files are tested.

use std::sync::Arc;

use xeric_base::RepoPath;

use super::name::RunnerName;
use super::spec::RunnerSpec;

/// A file that has mutants.
#[derive(Debug, Clone)]
pub struct SourceFile {
    pub path: RepoPath,
    pub language: String,
    pub source: Arc<[u8]>,
}

/// Shell commands that the user gave, with the folder that they run in.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct GivenCommands {
    pub test: Option<(RepoPath, String)>,
    pub build: Option<(RepoPath, String)>,
}

/// How to test a file. What is left out is detected.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SuiteOptions {
    pub commands: GivenCommands,
    /// Where a test command is looked for, and run.
    pub folder: Option<RepoPath>,
    /// The runner whose usual command is taken, or that is somewhere in the given command.
    pub runner: Option<RunnerName>,
    /// Added to the runner's own arguments.
    pub test_args: Vec<String>,
    /// Tests that fail without a mutant are set aside, and do not stop the run.
    pub skip_failing_tests: bool,
    /// How the file is tested, where its plugin or the settings say so.
    pub spec: Option<Arc<RunnerSpec>>,
}
