//! Runs with a plain edit.

use std::time::Duration;

use xeric_base::{RepoPath, Status};

use super::Worker;
use crate::ecosystems::Reading;
use crate::error::{TrialError, at};
use crate::process::{self, Environment};
use crate::suite::Suite;
use crate::verdict::{Attempt, Trial, Verdict};

/// What a mutant of one suite may use.
#[derive(Debug, Clone, Copy, Default)]
pub struct Allowance {
    pub build_time: Option<Duration>,
    pub test_time: Option<Duration>,
    pub memory: Option<u64>,
}

impl Worker<'_> {
    /// Builds and tests with some files replaced.
    fn attempt(
        &mut self,
        suite: &Suite,
        files: &[(&RepoPath, &[u8])],
        allowance: Allowance,
    ) -> Result<Attempt, TrialError> {
        self.start_over()?;
        files.iter().try_for_each(|(path, content)| self.copy.put(path.as_str().as_ref(), content))?;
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
        let content = &trial.edit.apply(trial.source());
        let verdict =
            Verdict::of(&self.attempt(suite, &[(trial.path, content)], allowance)?, trial.path, allowance.memory);
        let is_invalid = verdict == Verdict::plain(Status::Killed) && self.is_invalid(suite, trial, content)?;
        Ok(if is_invalid { Verdict::because(Status::Unviable, "it is not valid syntax") } else { verdict })
    }

    /// Whether all these mutants together survive. Their edits must not overlap.
    pub fn passes_with(
        &mut self,
        suite: &Suite,
        trials: &[&Trial<'_>],
        allowance: Allowance,
    ) -> Result<bool, TrialError> {
        let files = Trial::together(trials.iter().copied());
        let attempt =
            self.attempt(suite, &Vec::from_iter(files.iter().map(|(path, content)| (*path, &content[..]))), allowance)?;
        Ok(attempt.passed() && attempt.reading != Reading::RanNoTests)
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
            Ok(process::run(&script, &self.setting(&self.folder, &Environment::new()))?.passed())
        };
        // The interpreter that we found may be older than the one that a given command uses.
        Ok(!is_valid(content)? && is_valid(trial.source())?)
    }

    /// It must fail twice, since a flaky failure would vouch for false survivors.
    pub fn fails_with(
        &mut self,
        suite: &Suite,
        path: &RepoPath,
        content: &[u8],
        allowance: Allowance,
    ) -> Result<bool, TrialError> {
        let attempt = self.attempt(suite, &[(path, content)], allowance)?;
        Ok(attempt.reading == Reading::DidNotBuild || !attempt.passed() && !self.passes_again(suite, 1, allowance)?)
    }
}
