//! One copy of the tree, and the commands that run in it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use xeric_base::{RepoPath, Status, listing};

use crate::blueprint::Blueprint;
use crate::copy::{self, TreeCopy};
use crate::ecosystems::{Coverage, Measuring, Place, Reading};
use crate::error::{RedBaseline, TrialError, at};
use crate::platform::Mark;
use crate::process::{self, Ending, Environment, Finished, Interrupt, Script, Setting};
use crate::scratch::Scratch;
use crate::suite::{Step, Suite};
use crate::verdict::{Attempt, Trial, Verdict};

/// What a mutant of one suite may use.
#[derive(Debug, Clone, Copy, Default)]
pub struct Allowance {
    pub build_time: Option<Duration>,
    pub test_time: Option<Duration>,
    pub memory: Option<u64>,
}

/// An unmutated run that passed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Baseline {
    pub build_time: Duration,
    pub test_time: Duration,
    pub peak_memory: u64,
}

pub struct Worker<'a> {
    /// Its own folder, which holds the copy.
    folder: PathBuf,
    cache: PathBuf,
    blueprint: &'a Blueprint,
    copy: TreeCopy<'a>,
    mark: Mark,
    interrupt: &'a Interrupt,
}

impl<'a> Worker<'a> {
    pub fn new(number: usize, scratch: &Scratch, blueprint: &'a Blueprint, interrupt: &'a Interrupt) -> Self {
        let folder = scratch.work().join(number.to_string());
        // Some builds and tests go by the name of the project's folder.
        let copy =
            TreeCopy::new(folder.join("tree").join(blueprint.root.file_name().unwrap_or("root".as_ref())), blueprint);
        Self { folder, cache: scratch.cache(), blueprint, copy, mark: scratch.mark(number), interrupt }
    }

    fn place(&self) -> Place<'_> {
        Place { copy: self.copy.root(), cache: &self.cache, own: &self.folder }
    }

    pub fn prepare(&mut self, suite: &Suite) -> Result<(), TrialError> {
        // A tool that we do not know may count whole seconds, as ASDF does, and take a mutant for as old as what the
        // command before it built. Those that we know would build a file from the future twice.
        self.copy.lead = Duration::from_secs(suite.runners.is_empty().into());
        // Such a tool may also keep what it built outside the copy.
        suite.files.iter().for_each(|file| self.copy.renew(file.path.as_str().as_ref()));
        self.copy.keep(suite.runners.iter().flat_map(|runner| runner.kept()));
        self.copy.reset(self.interrupt)?;
        suite.runners.iter().try_for_each(|runner| runner.prepare(&self.place())).map_err(at(&self.cache))
    }

    fn environment(&self, suite: &Suite) -> Environment {
        let mut environment = Environment::new();
        suite.runners.iter().for_each(|runner| runner.environment(&self.place(), &mut environment));
        environment
    }

    fn run(
        &self,
        step: &Step,
        environment: &Environment,
        time: Option<Duration>,
        memory: Option<u64>,
    ) -> Result<Finished, TrialError> {
        let (folder, mark) = (&step.folder.under(self.copy.root()), &self.mark);
        process::run(&step.script, &Setting { folder, environment, mark, time, memory, interrupt: self.interrupt })
    }

    /// Runs the very commands that mutants will get, on a clean copy.
    pub fn baseline(&mut self, suite: &Suite) -> Result<Baseline, TrialError> {
        self.unmutated(suite, &Measuring { environment: self.environment(suite), ..Measuring::default() })
    }

    fn unmutated(&mut self, suite: &Suite, run: &Measuring) -> Result<Baseline, TrialError> {
        self.copy.reset(self.interrupt)?;
        let must_pass = |step: &Step, environment: &Environment| {
            let finished = self.run(step, environment, None, None)?;
            let ending = match (finished.ending, suite.read(&finished)) {
                (_, Reading::RanNoTests) => "runs no tests".to_owned(),
                (_, Reading::LacksOnlyCoverage) => return Ok(finished),
                _ if finished.passed() => return Ok(finished),
                (Ending::Exited(status), _) => format!("fails ({status})"),
                _ => "fails".to_owned(),
            };
            Err(TrialError::Baseline(Box::new(RedBaseline {
                command: step.script.to_string(),
                folder: step.folder.clone(),
                ending,
                output: finished.last_lines(40).to_owned(),
                ran_no_tests: suite.read(&finished) == Reading::RanNoTests,
                differences: self.differences(suite),
                passes_in_tree: None,
            })))
        };
        let step = |script: &Option<Script>| Some(Step { folder: suite.test.folder.clone(), script: script.clone()? });
        let build_environment = if run.is_compiled_in { &run.environment } else { &self.environment(suite) };
        let build = step(&run.build).or(suite.build.clone());
        let built = build.map(|build| must_pass(&build, build_environment)).transpose()?;
        let tested = must_pass(step(&run.test).as_ref().unwrap_or(&suite.test), &run.environment)?;
        Ok(Baseline {
            build_time: built.map(|built| built.time).unwrap_or_default(),
            test_time: tested.time,
            peak_memory: tested.peak_memory,
        })
    }

    /// Runs the tests under coverage. Each runner gives its files' coverage, or why it has none.
    pub fn measure(&mut self, suite: &Suite) -> Result<Vec<Result<Coverage, String>>, TrialError> {
        let mut run = Measuring { environment: self.environment(suite), ..Measuring::default() };
        let mut outs = Vec::new();
        for (number, runner) in suite.runners.iter().enumerate() {
            let out = self.folder.join(format!("coverage-{number}"));
            copy::remove(&out).and_then(|()| std::fs::create_dir_all(&out)).map_err(at(&out))?;
            outs.push(runner.coverage_tool().and_then(|_| runner.measure(&self.place(), &out, &mut run)).map(|()| out));
        }
        if outs.iter().any(Result::is_ok) {
            self.unmutated(suite, &run)?;
        }
        Ok(suite.runners.iter().zip(outs).map(|(runner, out)| runner.coverage(&self.place(), &out?)).collect())
    }

    /// In words for the user.
    fn differences(&self, suite: &Suite) -> Vec<String> {
        let few = |what: &str, names: BTreeSet<String>| {
            (!names.is_empty()).then(|| format!("{what} {}", listing(&Vec::from_iter(names))))
        };
        let left_out = self.blueprint.left_out.iter().map(|path| path.display().to_string());
        let hidden = process::TOKENS.into_iter().filter(|name| std::env::var_os(name).is_some()).map(str::to_owned);
        let set =
            self.environment(suite).into_iter().map(|(name, _)| name.to_owned()).filter(|name| !name.starts_with('_'));
        let place = format!("it is at {}, not at {}", self.copy.root().display(), self.blueprint.root.display());
        [
            few("it lacks", left_out.collect()),
            Some(place),
            few("the tests do not get", hidden.collect()),
            few("xeric sets", set.collect()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The one thing that is run in the user's own tree, and only if they ask for it.
    pub fn passes_in_original(&self, suite: &Suite) -> Result<bool, TrialError> {
        let place = Place { copy: &self.blueprint.root, ..self.place() };
        let mut environment = Environment::new();
        suite.runners.iter().for_each(|runner| runner.environment(&place, &mut environment));
        environment.retain(|(name, _)| *name == "PATH" || name.starts_with('_'));
        for step in suite.build.iter().chain([&suite.test]) {
            let (folder, environment, mark) = (&step.folder.under(place.copy), &environment, &self.mark);
            let setting = Setting { folder, environment, mark, time: None, memory: None, interrupt: self.interrupt };
            let finished = process::run(&step.script, &setting)?;
            if !finished.passed() || suite.read(&finished) == Reading::RanNoTests {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Builds and tests with one file replaced.
    fn attempt(
        &mut self,
        suite: &Suite,
        path: &RepoPath,
        content: &[u8],
        allowance: Allowance,
    ) -> Result<Attempt, TrialError> {
        self.copy.reset(self.interrupt)?;
        self.copy.put(Path::new(path.as_str()), content)?;
        if let Some(build) = &suite.build {
            let finished = self.run(build, &self.environment(suite), allowance.build_time, None)?;
            if !finished.passed() {
                return Ok(Attempt { is_build: true, finished, reading: Reading::DidNotBuild });
            }
        }
        self.test(suite, allowance)
    }

    fn test(&self, suite: &Suite, allowance: Allowance) -> Result<Attempt, TrialError> {
        let finished = self.run(&suite.test, &self.environment(suite), allowance.test_time, allowance.memory)?;
        Ok(Attempt { is_build: false, reading: suite.read(&finished), finished })
    }

    pub fn judge(&mut self, suite: &Suite, trial: &Trial<'_>, allowance: Allowance) -> Result<Verdict, TrialError> {
        let content = &trial.edit.apply(trial.source);
        let verdict = Verdict::of(&self.attempt(suite, trial.path, content, allowance)?, trial.path, allowance.memory);
        let is_invalid = verdict == Verdict::plain(Status::Killed) && self.is_invalid(suite, trial, content)?;
        Ok(if is_invalid { Verdict::because(Status::Unviable, "it is not valid syntax") } else { verdict })
    }

    /// Whether the tests that just failed pass in any of so many more runs, on the copy as they left it.
    pub fn passes_again(&self, suite: &Suite, runs: u32, allowance: Allowance) -> Result<bool, TrialError> {
        for _ in 0..runs {
            if suite.test.folder.under(self.copy.root()).is_dir() && self.test(suite, allowance)?.passed() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Asked only of a mutant that failed. The file is written again, since the tests may have removed it.
    fn is_invalid(&self, suite: &Suite, trial: &Trial<'_>, content: &[u8]) -> Result<bool, TrialError> {
        let file = self.folder.join(trial.path.file_name());
        let Some(script) = suite.runner_of(trial.path).and_then(|runner| runner.syntax_check(&file)) else {
            return Ok(false);
        };
        let is_valid = |content: &[u8]| {
            std::fs::write(&file, content).map_err(at(&file))?;
            let (folder, mark, environment) = (&self.folder, &self.mark, &Environment::new());
            let setting = Setting { folder, environment, mark, time: None, memory: None, interrupt: self.interrupt };
            Ok(process::run(&script, &setting)?.passed())
        };
        // The interpreter that we found may be older than the one that a given command uses.
        Ok(!is_valid(content)? && is_valid(trial.source)?)
    }

    /// It must fail twice, since a flaky failure would vouch for false survivors.
    pub fn fails_with(
        &mut self,
        suite: &Suite,
        path: &RepoPath,
        content: &[u8],
        allowance: Allowance,
    ) -> Result<bool, TrialError> {
        let attempt = self.attempt(suite, path, content, allowance)?;
        Ok(attempt.reading == Reading::DidNotBuild || !attempt.passed() && !self.passes_again(suite, 1, allowance)?)
    }
}
