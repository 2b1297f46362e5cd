//! What xeric must know of one ecosystem's test runners.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use xeric_base::RepoPath;

use super::baseline::{Baseline, Coverage};
use super::fast_path::{FastPath, Site};
use super::hook::Hook;
use super::launch::{Commands, Launch};
use super::name::RunnerName;
use super::results::Results;
use super::schemata::{Dialect, Schema, Schemata};
use super::trial::Trial;
use super::type_checker::TypeChecker;
use super::worker::Worker;
use crate::error::TrialError;
use crate::exec::{Command, Environment, Outcome, Script};
use crate::workspace::Folders;

/// One package or module in the user's tree.
pub struct Project {
    pub root: PathBuf,
    pub folder: RepoPath,
    /// The files that have mutants, in the runner's own languages. They may be those of a package that this one uses.
    pub files: Vec<RepoPath>,
    /// The user's own test command, if that is what will run.
    pub given: Option<String>,
    /// The runner that the user has named.
    pub runner: Option<RunnerName>,
    pub test_args: Vec<String>,
    pub schemata: Arc<dyn Schemata>,
}

impl Project {
    pub fn path(&self) -> PathBuf {
        self.folder.under(&self.root)
    }

    /// Whether nothing in the given command waits for a check of coverage to pass.
    pub fn checks_coverage_last(&self) -> bool {
        let before_last =
            self.given.as_deref().and_then(|command| command.rsplit_once("&&")).map_or("", |(head, _)| head);
        !["--coverage", "check-coverage", "fail-under", "coverage report"].iter().any(|word| before_last.contains(word))
    }
}

/// A project's own commands, as found in its files.
pub struct Detected {
    pub folder: RepoPath,
    /// `None` for a script that runs something which xeric does not know.
    pub runner: Option<RunnerName>,
    /// Builds without testing, so that the build is neither timed nor judged as a test.
    pub build: Option<Script>,
    pub test: Script,
    /// Whether the user's `test_args` are in the test command. If not, the hook adds them.
    pub has_test_args: bool,
    /// If the choice was a guess: what else could have been taken, and how to take it.
    pub guess: Option<String>,
}

impl Detected {
    /// A command that runs in the project's folder, and takes the user's arguments at its end.
    pub fn new(runner: RunnerName, mut test: Script, project: &Project) -> Self {
        test.extend(&project.test_args);
        Self {
            folder: project.folder.clone(),
            runner: Some(runner),
            build: None,
            test,
            has_test_args: true,
            guess: None,
        }
    }
}

/// What a test command's output says beyond its exit code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// The exit code is the verdict.
    Plain,
    DidNotBuild,
    RanNoTests,
    /// Every test passed, and the command failed for a threshold of coverage.
    LacksOnlyCoverage,
    /// The build tool has failed for a reason of its own, such as a lost connection. That says nothing of the code.
    ToolFailed,
}

/// One run of a test command.
pub struct Tested {
    pub outcome: Outcome,
    pub reading: Reading,
    /// What the command has spent on building, if that is known. It is not in the outcome's time.
    pub build_time: Duration,
}

impl Tested {
    pub fn new(reading: Reading, outcome: Outcome) -> Self {
        Self { outcome, reading, build_time: Duration::ZERO }
    }
}

/// What a fast path is made from.
#[derive(Clone)]
pub struct Context<'t> {
    pub commands: &'t Commands,
    pub baseline: Arc<Baseline>,
    pub trials: Vec<&'t Trial<'t>>,
    /// The user's limit for one mutant's tests.
    pub time_limit: Option<Duration>,
}

impl Context<'_> {
    /// For a run without a mutant of tests that took about this long in the baseline. It is only against a hang.
    pub fn survey_limit(&self, usual: Duration) -> Duration {
        self.time_limit.unwrap_or(usual * 3 + Duration::from_secs(10))
    }
}

/// A fast path, or why there is none for these tests. One that should work and does not is [`TrialError::Shortcut`].
pub type Offer<'t> = Result<Box<dyn FastPath + 't>, String>;

/// What it takes for a baseline to be of woven code. That one build and run then gives the coverage and the fast path too.
pub trait Weaver {
    fn dialect(&self) -> &'static Dialect<'static>;

    /// Puts the woven code into a clean copy, with whatever it needs beside it.
    fn equip(&self, worker: &mut Worker<'_>, schema: &Schema) -> Result<(), TrialError> {
        schema.write_to(worker)
    }

    /// The errors of a build that has failed, each on a line that begins with `path:line:`.
    fn compiler_errors(&self, output: &str) -> String {
        output.to_owned()
    }

    /// The sites that ran, in any process of a run that has just passed.
    fn reached(&self, folders: &Folders, hook: &Hook<'_>) -> BTreeSet<Site>;
}

/// The tools of one project.
pub trait Runner: Send + Sync {
    fn project(&self) -> &Project;

    /// The project's own test command, or why none was found.
    fn detect(&self) -> Result<Detected, String>;

    /// What a [declared](RunnerName::Declared) runner is called.
    fn declared_name(&self) -> Option<&str> {
        None
    }

    /// False only if the project plainly has no tests of its own.
    fn has_tests(&self) -> bool {
        true
    }

    /// The programs that take the runner's arguments. A given command that calls one gets the user's at its end.
    fn programs(&self) -> &'static [&'static str];

    /// The tools, and the folders of packages, outside the tree that the tests run on.
    fn installed(&self) -> Vec<PathBuf>;

    /// The build's own files and folders. They stay in the copy from mutant to mutant, so that it need not start over.
    fn kept(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Called once for each worker, when it has a copy and before its first command.
    fn prepare(&self, _worker: &mut Worker<'_>) -> Result<(), TrialError> {
        Ok(())
    }

    /// Adds what every command needs, with a hook or without.
    fn environment(&self, _folders: &Folders, _environment: &mut Environment) {}

    /// Puts the hook into whichever of its test runners the command starts.
    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError>;

    /// Whether the command is worth a try without the hook, when it fails and no test is to blame.
    fn runs_without_hook(&self) -> bool {
        true
    }

    /// Runs a test command that has the hook.
    fn run_tests(&self, worker: &Worker<'_>, _hook: &Hook<'_>, command: Command) -> Result<Tested, TrialError> {
        worker.run(&command).map(|outcome| Tested::new(self.read(&outcome), outcome))
    }

    /// Whether its hook stops measuring for the tests that `unmeasured.json` in the hook's folder lists.
    fn can_pause_measuring(&self) -> bool {
        false
    }

    /// What the hook saw. The copy is still as the run left it.
    fn results(&self, worker: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError>;

    fn read(&self, outcome: &Outcome) -> Reading;

    /// What to try when the command runs no tests, if the runner can tell.
    fn advice_on_no_tests(&self) -> Option<String> {
        None
    }

    /// Where coverage would come from, or why there can be none, as far as that shows without a run.
    fn coverage_tool(&self) -> Result<String, String>;

    /// The coverage of a baseline that has just passed, or why there is none.
    fn coverage(&self, worker: &Worker<'_>, hook: &Hook<'_>, results: &Results) -> Result<Coverage, String>;

    /// Whether its coverage seldom misses code that runs. Then probes can wait until a worker is idle.
    fn has_close_coverage(&self) -> bool {
        false
    }

    /// Whether the tests may run in a sandbox or on another machine. Then probes can leave no marks, and values no records.
    fn is_sandboxed(&self) -> bool {
        false
    }

    /// `None` where the baseline of these commands has to be of the code as it is.
    fn weaver(&self, _commands: &Commands) -> Option<&dyn Weaver> {
        None
    }

    /// Whether a test may be written in a file. Its name is as [`TestName`](super::TestName) shows it, or only its container.
    fn may_hold(&self, _file: &RepoPath, _test: &str) -> bool {
        false
    }

    /// The offset at which a test is written in the text of a file.
    fn find_test(&self, _source: &str, _test: &str) -> Option<usize> {
        None
    }

    /// Saves in the hook's folder what the fast path needs of the copy, after a baseline that has just passed.
    fn save_for_fast_path(&self, _worker: &Worker<'_>, _hook: &Hook<'_>) -> std::io::Result<()> {
        Ok(())
    }

    /// Whether the sessions of its fast path can [survey a file again](super::Session::survey_again).
    fn can_stay_alive(&self) -> bool {
        false
    }

    /// The worker is the first, which ran the baseline.
    fn fast_path<'t>(&'t self, worker: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError>;

    /// The command that checks the types of the project's files in a worker's copy, if the project is set up for one.
    fn type_checker(&self, _folders: &Folders) -> Option<TypeChecker> {
        None
    }

    /// A command that fails if this file is not a valid program, where there is no build to say so.
    fn syntax_check(&self, _file: &Path) -> Option<Script> {
        None
    }

    /// A version of a file that fails any test run that loads it.
    fn broken(&self, source: &[u8]) -> Vec<u8> {
        unparsable(source)
    }

    /// If parts of a file can be left out of a build: a text that such a file has, and code that no build gets past.
    fn conditional_code(&self, _file: &RepoPath) -> Option<(&'static str, &'static str)> {
        None
    }
}

/// The end is spoilt and the start is kept, since that is where a file says which platforms build it.
pub fn unparsable(source: &[u8]) -> Vec<u8> {
    [source, b"\n) ] } broken by xeric to see whether the tests load this file ( [ { \"\n"].concat()
}
