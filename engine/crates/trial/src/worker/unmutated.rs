//! Runs without a mutant: the baseline, and the run that measures coverage.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use xeric_base::listing;

use super::Worker;
use crate::ecosystems::{Coverage, Measuring, Place, Reading};
use crate::error::{RedBaseline, TrialError, at};
use crate::process::{self, Ending, Environment, Script};
use crate::suite::{Step, Suite};

/// An unmutated run that passed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Baseline {
    pub build_time: Duration,
    pub test_time: Duration,
    pub peak_memory: u64,
}

pub struct Measured {
    pub baseline: Option<Baseline>,
    pub coverage: Vec<Result<Coverage, String>>,
}

impl Worker<'_> {
    /// Runs the very commands that mutants will get, on a clean copy.
    pub fn baseline(&mut self, suite: &Suite) -> Result<Baseline, TrialError> {
        self.unmutated(suite, &Measuring { environment: self.environment(suite), ..Measuring::default() })
    }

    fn unmutated(&mut self, suite: &Suite, run: &Measuring) -> Result<Baseline, TrialError> {
        self.start_over()?;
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
        let build = build.filter(|_| !run.builds_itself || suite.quick_runner().is_none());
        let built = build.map(|build| must_pass(&build, build_environment)).transpose()?;
        let tested = must_pass(step(&run.test).as_ref().unwrap_or(&suite.test), &run.environment)?;
        Ok(Baseline {
            build_time: built.map(|built| built.time).unwrap_or_default(),
            test_time: tested.time,
            peak_memory: tested.peak_memory,
        })
    }

    /// Where the coverage run of a suite writes, for one of its runners.
    pub fn out(&self, suite: &Suite, runner: usize) -> PathBuf {
        self.folder.join(format!("measured-{:.12}-{runner}", blake3::hash(suite.to_string().as_bytes()).to_hex()))
    }

    /// Runs the tests under coverage, if any can be had or if a shortcut `observes` the run. Each runner gives its files'
    /// coverage, or why it has none.
    pub fn measure(&mut self, suite: &Suite, observes: bool) -> Result<Measured, TrialError> {
        let mut run = Measuring { environment: self.environment(suite), ..Measuring::default() };
        let mut outs = Vec::new();
        for (number, runner) in suite.runners.iter().enumerate() {
            let out = self.new_folder(self.out(suite, number))?;
            outs.push(runner.coverage_tool().and_then(|_| runner.measure(&self.place(), &out, &mut run)).map(|()| out));
        }
        let (observer, out) = (suite.quick_runner().filter(|_| observes), &self.out(suite, 0));
        observer.iter().for_each(|runner| runner.observe(&self.place(), out, &mut run));
        let baseline =
            (observer.is_some() || outs.iter().any(Result::is_ok)).then(|| self.unmutated(suite, &run)).transpose()?;
        observer.iter().try_for_each(|runner| runner.keep_observed(&self.place(), out)).map_err(at(out))?;
        let coverage =
            suite.runners.iter().zip(outs).map(|(runner, out)| runner.coverage(&self.place(), &out?)).collect();
        Ok(Measured { baseline, coverage })
    }

    /// In words for the user.
    fn differences(&self, suite: &Suite) -> Vec<String> {
        let few = |what: &str, names: BTreeSet<String>| {
            (!names.is_empty()).then(|| format!("{what} {}", listing(&Vec::from_iter(names))))
        };
        let left_out = self.blueprint.left_out.iter().map(|path| path.display().to_string());
        let hidden = process::TOKENS.into_iter().filter(|name| std::env::var_os(name).is_some()).map(str::to_owned);
        let set = self
            .environment(suite)
            .into_iter()
            .map(|(name, _)| name.into_owned())
            .filter(|name| !name.starts_with('_'));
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
            let finished = process::run(&step.script, &self.setting(&step.folder.under(place.copy), &environment))?;
            if !finished.passed() || suite.read(&finished) == Reading::RanNoTests {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
