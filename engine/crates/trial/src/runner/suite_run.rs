//! Runs a suite's whole commands on a worker, with plain edits or without.

use std::collections::BTreeMap;
use std::time::Duration;

use xeric_base::RepoPath;

use super::attach::{attach, environment_of};
use super::hook::{Hook, Mode, Narrowing};
use super::interface::{Reading, Tested, Weaver};
use super::launch::{Launch, Step};
use super::results::{Results, TestName, TestStatus};
use super::schemata::{Loom, Schema};
use super::suite::Suite;
use super::trial::Trial;
use super::worker::Worker;
use crate::error::{TrialError, at};
use crate::exec::{Command, Ending, Environment, Outcome};

/// What one run of a suite's commands may use.
#[derive(Debug, Clone, Copy)]
pub struct CommandLimits {
    pub build_time: Duration,
    pub test_time: Duration,
    pub memory: Option<u64>,
}

impl CommandLimits {
    /// For a run without a mutant, when nothing is known of how long it takes.
    pub const UNMUTATED: Self =
        Self { build_time: Command::LONGEST_TIME, test_time: Command::LONGEST_TIME, memory: None };
    /// A warm baseline says little about a build that has work to do, so a build's limit is at least this.
    pub const LEAST_BUILD_TIME: Duration = Duration::from_secs(600);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Build,
    Test,
}

/// One run of a suite's commands. It tells of the build if that failed, and otherwise of the tests.
pub struct SuiteRun<'a> {
    pub phase: Phase,
    pub step: Step,
    pub outcome: Outcome,
    pub reading: Reading,
    pub results: Results,
    /// The tests that failed, other than those that are set aside.
    pub failures: Vec<TestName>,
    pub build_time: Duration,
    pub hook: Option<Hook<'a>>,
    pub lacks_coverage: Option<String>,
}

impl SuiteRun<'_> {
    /// A failing test counts even where the project's command ignores it.
    pub fn passed(&self) -> bool {
        let is_success = match self.reading {
            Reading::Plain => self.outcome.passed(),
            Reading::LacksOnlyCoverage => true,
            Reading::DidNotBuild | Reading::RanNoTests | Reading::ToolFailed => false,
        };
        is_success && self.failures.is_empty()
    }
}

/// What a run of the whole command says of a mutant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum CommandOutcome {
    Passed,
    Failed,
    OutOfTime,
    OutOfMemory,
    /// With the compiler's output.
    Unviable(String),
    /// With the reason.
    NoVerdict(&'static str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// From a clean copy, with the mutant as a plain edit.
    Clean,
    /// Only the test command, on the copy as the last run left it.
    AsLeft,
}

/// Runs the whole test command on one mutant. This is all that the verdict layer knows of the plain path.
pub trait CommandRunner {
    fn run_command(&mut self, start: Start) -> Result<CommandOutcome, TrialError>;

    /// The names of the tests that have failed in the last run, where its runner tells.
    fn failures(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A suite, and how it is run.
#[derive(Clone, Copy)]
pub struct SuiteRunner<'a> {
    pub suite: &'a Suite,
    /// `None` for no hook.
    pub mode: Option<Mode>,
    pub set_aside: &'a [TestName],
    /// The tests during which nothing is measured, for a runner that [can pause](super::Runner::can_pause_measuring).
    pub unmeasured: &'a [TestName],
    pub narrowing: Option<&'a Narrowing>,
    pub limits: CommandLimits,
}

impl<'a> SuiteRunner<'a> {
    /// On a clean copy in which some files are replaced.
    pub fn run(
        &self,
        worker: &mut Worker<'_>,
        files: &BTreeMap<&RepoPath, Vec<u8>>,
    ) -> Result<SuiteRun<'a>, TrialError> {
        worker.workspace.start_over()?;
        files.iter().try_for_each(|(path, content)| worker.workspace.put(path.as_str().as_ref(), content))?;
        self.build_and_test(worker)
    }

    /// On a clean copy with woven code, less the mutants that do not build. Returns the last run, and its code if that built.
    pub fn run_woven(
        &self,
        worker: &mut Worker<'_>,
        weaver: &dyn Weaver,
        loom: Loom<'_>,
    ) -> Result<(SuiteRun<'a>, Option<Schema>), TrialError> {
        let mut last = None;
        let built = loom.built(|schema| {
            worker.workspace.start_over()?;
            weaver.equip(worker, schema)?;
            let run = last.insert(self.build_and_test(worker)?);
            Ok((run.reading == Reading::DidNotBuild).then(|| weaver.compiler_errors(&run.outcome.output)))
        });
        match (built, last) {
            (Ok(schema), Some(run)) => Ok((run, Some(schema))),
            (Err(TrialError::Shortcut(_)), Some(run)) => Ok((run, None)),
            (built, _) => Err(built.err().unwrap_or(TrialError::Shortcut("nothing was built".to_owned()))),
        }
    }

    fn build_and_test(&self, worker: &mut Worker<'_>) -> Result<SuiteRun<'a>, TrialError> {
        worker.has_build_of = None;
        let (hook, launch) = self.launch(worker)?;
        let Some(build) = launch.build.clone() else { return self.test(worker, hook, launch, Duration::ZERO) };
        let outcome =
            worker.run(&build.command(worker.root(), &launch.environment).within(self.limits.build_time, None))?;
        if outcome.passed() {
            return self.test(worker, hook, launch, outcome.time);
        }
        Ok(SuiteRun {
            phase: Phase::Build,
            step: build,
            reading: Reading::DidNotBuild,
            results: Results::default(),
            failures: Vec::new(),
            build_time: outcome.time,
            outcome,
            hook,
            lacks_coverage: None,
        })
    }

    /// Only the tests, on the copy as the last run left it. `None` if that run removed their folder.
    pub fn run_again(&self, worker: &Worker<'_>) -> Result<Option<SuiteRun<'a>>, TrialError> {
        if !self.suite.folder().under(worker.root()).is_dir() {
            return Ok(None);
        }
        let (hook, launch) = self.launch(worker)?;
        self.test(worker, hook, launch, Duration::ZERO).map(Some)
    }

    fn launch(&self, worker: &Worker<'_>) -> Result<(Option<Hook<'a>>, Launch), TrialError> {
        let Suite { commands, .. } = self.suite;
        if let Some((runner, mode)) = self.suite.runner().zip(self.mode) {
            let (hook, launch) = attach(runner, commands, worker, mode, self.set_aside, self.narrowing)?;
            if !self.unmeasured.is_empty() {
                let file = hook.folder.join("unmeasured.json");
                std::fs::write(&file, serde_json::json!(self.unmeasured).to_string()).map_err(at(&file))?;
            }
            return Ok((Some(hook), launch));
        }
        let folders = worker.folders();
        Ok((None, Launch::new(commands, environment_of(self.suite.runner(), folders), folders, &folders.own)))
    }

    fn test(
        &self,
        worker: &Worker<'_>,
        hook: Option<Hook<'a>>,
        launch: Launch,
        build_time: Duration,
    ) -> Result<SuiteRun<'a>, TrialError> {
        let command = launch.test.command(worker.root(), &launch.environment);
        let (command, runner) = (command.within(self.limits.test_time, self.limits.memory), self.suite.runner());
        let Tested { outcome, reading, build_time: inner_build_time } = match runner.zip(hook.as_ref()) {
            Some((runner, hook)) => runner.run_tests(worker, hook, command)?,
            None => {
                let outcome = worker.run(&command)?;
                Tested::new(runner.map_or(Reading::Plain, |runner| runner.read(&outcome)), outcome)
            }
        };
        let build_time = build_time + inner_build_time;
        let results = match runner.zip(hook.as_ref()) {
            Some((runner, hook)) => runner.results(worker, hook, &outcome)?,
            None => Results::default(),
        };
        let mut failures = results.failures(outcome.passed());
        failures.retain(|test| !self.set_aside.iter().any(|other| other.is_same(test)));

        let has_run_a_test = !failures.is_empty() || results.with_status(TestStatus::Passed).next().is_some();
        let reading = match reading {
            Reading::RanNoTests if has_run_a_test => Reading::Plain,
            Reading::Plain if outcome.passed() && results.runner.is_some() && !has_run_a_test => Reading::RanNoTests,
            reading => reading,
        };
        let (step, lacks_coverage) = (self.suite.commands.test.clone(), launch.lacks_coverage);
        Ok(SuiteRun { phase: Phase::Test, step, outcome, reading, results, failures, build_time, hook, lacks_coverage })
    }

    /// What the command says of a mutant, with its output and the tests that have failed.
    pub fn judge(
        &self,
        worker: &mut Worker<'_>,
        trial: &Trial<'_>,
        start: Start,
    ) -> Result<(CommandOutcome, String, Vec<TestName>), TrialError> {
        let run = match start {
            Start::Clean => Some(self.run(worker, &Trial::together([trial]))?),
            Start::AsLeft => self.run_again(worker)?,
        };
        let Some(run) = run else { return Ok((CommandOutcome::Failed, String::new(), Vec::new())) };
        let outcome = match (run.outcome.ending, run.reading) {
            (Ending::OutOfTime, _) if run.phase == Phase::Build => {
                CommandOutcome::NoVerdict("the build did not end in time")
            }
            (Ending::OutOfTime, _) => CommandOutcome::OutOfTime,
            (Ending::OutOfMemory, _) => CommandOutcome::OutOfMemory,
            _ if run.passed() => CommandOutcome::Passed,
            _ if run.outcome.says_disk_is_full() => CommandOutcome::NoVerdict("the disk was full"),
            (_, Reading::DidNotBuild) => CommandOutcome::Unviable(run.outcome.output.clone()),
            (_, Reading::RanNoTests) => CommandOutcome::NoVerdict("no test ran"),
            (_, Reading::ToolFailed) => CommandOutcome::NoVerdict("the build tool failed for a reason of its own"),
            _ if start == Start::Clean && self.has_bad_syntax(worker, trial)? => {
                CommandOutcome::Unviable("it is not valid syntax".to_owned())
            }
            _ => CommandOutcome::Failed,
        };
        Ok((outcome, run.outcome.output, run.failures))
    }

    /// The file is written again, since the tests may have removed it.
    fn has_bad_syntax(&self, worker: &Worker<'_>, trial: &Trial<'_>) -> Result<bool, TrialError> {
        let folder = &worker.folders().own;
        let file = folder.join(trial.path.file_name());
        let Some(script) = self.suite.runner_of(trial.path).and_then(|runner| runner.syntax_check(&file)) else {
            return Ok(false);
        };
        let command = Command::new(script, folder, Environment::default()).within(self.limits.build_time, None);
        let is_valid = |content: &[u8]| {
            std::fs::write(&file, content).map_err(at(&file))?;
            Ok(worker.run(&command)?.passed())
        };
        // The interpreter that we found may be older than the one that a given command uses.
        Ok(!is_valid(&trial.edit.apply(trial.source()))? && is_valid(trial.source())?)
    }
}

impl std::fmt::Display for CommandOutcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::OutOfTime => "out of time",
            Self::OutOfMemory => "out of memory",
            Self::Unviable(_) => "does not build",
            Self::NoVerdict(why) => why,
        })
    }
}
