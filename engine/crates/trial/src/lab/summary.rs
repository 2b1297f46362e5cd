//! What the report says of each suite.

use serde::{Deserialize, Serialize};
use xeric_base::RepoPath;

use super::state::Lab;
use crate::runner::{Results, Runner, RunnerName, Suite, TestStatus};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SuiteSummary {
    pub command: String,
    pub folder: RepoPath,
    /// `command` if no runner that xeric knows is in it.
    pub runner: String,
    /// How many ran in the baseline; 0 if the runner does not tell.
    pub tests: usize,
    /// The tests that fail without a mutant, and were set aside.
    pub skipped_tests: Vec<String>,
    pub fast_path: bool,
    /// Why there was no fast path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why: Option<String>,
}

pub(super) fn runner_name(suite: &Suite, results: &Results) -> String {
    match results.runner.or(suite.expected_runner) {
        Some(RunnerName::Declared) => suite.runner().and_then(Runner::declared_name).unwrap_or("command").to_owned(),
        Some(runner) => runner.to_string(),
        None => "command".to_owned(),
    }
}

impl Lab<'_> {
    /// Of a suite and its dependents, those whose baseline has been run.
    pub fn summaries(&self, suite: &Suite) -> Vec<SuiteSummary> {
        suite.with_dependents().filter_map(|suite| self.summary(suite)).collect()
    }

    fn summary(&self, suite: &Suite) -> Option<SuiteSummary> {
        let (results, set_aside, fast_path) = match (self.records.get(&suite.id()), self.red.get(&suite.id())) {
            (Some(record), _) => {
                let unused = || Err("no mutant was tested with it".to_owned());
                (
                    &record.baseline.results,
                    &record.baseline.set_aside[..],
                    record.fast_path.clone().unwrap_or_else(unused),
                )
            }
            (None, Some(red)) => (&red.results, &[][..], Err(format!("it {} without any mutant", red.error.ending))),
            (None, None) => return None,
        };
        let ran = results.tests.iter().filter(|result| result.status != TestStatus::Skipped);
        Some(SuiteSummary {
            command: suite.command(),
            folder: suite.folder().clone(),
            runner: runner_name(suite, results),
            tests: ran.filter(|result| !set_aside.iter().any(|test| test.is_same(&result.test))).count()
                + self.tests_left_out(suite).len(),
            skipped_tests: set_aside.iter().map(ToString::to_string).collect(),
            fast_path: fast_path.is_ok(),
            why: fast_path.err(),
        })
    }
}
