//! A suite: one test command, and the files whose mutants it judges.

use std::fmt;
use std::time::Duration;

use xeric_base::{Edit, RepoPath};

use super::helpers;
use super::interface::{Runner, unparsable};
use super::launch::Commands;
use super::name::RunnerName;
use super::options::SourceFile;
use super::worker::Worker;
use crate::error::TrialError;

/// Tells a suite from every other of its run, and is the same in the next run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SuiteId(u64);

impl SuiteId {
    /// A suite that judges another package's mutants has that package's folder among its parts.
    pub(crate) fn of(parts: &impl fmt::Debug) -> Self {
        let hash = blake3::hash(format!("{parts:?}").as_bytes());
        Self(hash.as_bytes().iter().take(8).fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }
}

impl fmt::Display for SuiteId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// One test command, and the files whose mutants it judges.
pub struct Suite {
    pub(crate) id: SuiteId,
    pub(crate) files: Vec<SourceFile>,
    pub(crate) commands: Commands,
    /// `None` for a given command and files of no ecosystem that xeric knows.
    pub(crate) runner: Option<Box<dyn Runner>>,
    /// The runner that was detected or named. The baseline shows which really runs.
    pub(crate) expected_runner: Option<RunnerName>,
    pub(crate) guess: Option<String>,
    pub(crate) skips_failing_tests: bool,
    /// The same files, under the tests of each other package that may run them.
    pub(crate) dependents: Vec<Self>,
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` in {}", self.commands.test.script, self.folder())
    }
}

impl Suite {
    pub(crate) const NO_COVERAGE: &str = "xeric cannot collect it for this test command";

    pub fn id(&self) -> SuiteId {
        self.id
    }

    /// The test command, for display.
    pub fn command(&self) -> String {
        self.commands.test.script.to_string()
    }

    pub fn build_command(&self) -> Option<String> {
        self.commands.build.as_ref().map(|build| build.script.to_string())
    }

    /// If the command was a guess between several: what else could have been taken, and how to take it.
    pub fn guess(&self) -> Option<&str> {
        self.guess.as_deref()
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file(&self, path: &RepoPath) -> Option<&SourceFile> {
        self.files.iter().find(|file| file.path == *path)
    }

    /// Where coverage would come from, or why there can be none.
    pub fn coverage_tools(&self) -> Vec<Result<String, String>> {
        vec![self.runner().map_or_else(|| Err(Self::NO_COVERAGE.to_owned()), Runner::coverage_tool)]
    }

    pub fn folder(&self) -> &RepoPath {
        &self.commands.test.folder
    }

    /// This suite, then those that get its survivors.
    pub fn with_dependents(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.dependents)
    }

    pub(crate) fn runner(&self) -> Option<&dyn Runner> {
        self.runner.as_deref()
    }

    /// The runner, if a file is in one of its own languages.
    pub(crate) fn runner_of(&self, path: &RepoPath) -> Option<&dyn Runner> {
        self.runner().filter(|runner| runner.project().files.contains(path))
    }

    /// Gives a worker a clean copy, and whatever else the suite's commands need.
    pub(crate) fn prepare(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        // A tool that we do not know may count whole seconds, as ASDF does, and take a mutant for as old as what the
        // command before it built. Those that we know would build a file from the future twice.
        let lead = if self.runner.is_none() { Duration::from_secs(1) } else { Duration::ZERO };
        for file in &self.files {
            worker.workspace.expect_mutants(file.path.as_str().as_ref(), lead);
        }
        worker.workspace.keep(self.runner().into_iter().flat_map(Runner::kept));
        worker.workspace.start_over()?;
        if let Some(runner) = self.runner()
            && worker.is_first_time(format!("prepare {}", self.id))
        {
            helpers::install(worker.folders())?;
            runner.prepare(worker)?;
        }
        Ok(())
    }

    /// See [`Runner::broken`].
    pub(crate) fn broken(&self, file: &SourceFile) -> Vec<u8> {
        self.runner_of(&file.path).map_or_else(|| unparsable(&file.source), |runner| runner.broken(&file.source))
    }

    /// A version of a file that does not build if the code at an edit is built. `None` if all of the file always is.
    pub(crate) fn unbuildable(&self, file: &SourceFile, edit: &Edit) -> Option<Vec<u8>> {
        let (sign, error) = self.runner_of(&file.path)?.conditional_code(&file.path)?;
        let has_conditions = file.source.windows(sign.len()).any(|window| window == sign.as_bytes());
        has_conditions.then(|| Edit { range: edit.range, replacement: error.into() }.apply(&file.source))
    }
}

/// The suites of a run.
#[derive(Default)]
pub struct Suites {
    pub suites: Vec<Suite>,
    /// The files for which there is no test command, each with the reason.
    pub untestable: Vec<(RepoPath, String)>,
}
