//! The settings that `Settings` has no field for. Programs build that struct by its fields, so it cannot get more.

use std::sync::Arc;
use std::time::Duration;

use xeric_trial::{RunnerName, RunnerSpec};

use super::document::{Document, SuiteEntry};
use super::strategy::Select;
use super::values::Values;

/// What [`Settings::extended`](super::Settings::extended) gives. Later releases add their keys here.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtendedSettings {
    /// Replaces the name that git gives the repository.
    pub repository: Option<String>,
    /// As it is written. `Settings::select` has `thorough` as `Targeted`.
    pub select: Option<Select>,
    /// How long the thorough selection may spend on the lines' further mutants. By default it follows the tests' time.
    pub extra_time: Option<Duration>,
    pub values: Values,
    /// Added to the test runner's own arguments.
    pub test_args: Vec<String>,
    /// The test runner to use. By default it is detected.
    pub runner: Option<RunnerName>,
    /// Tests that fail without a mutant are set aside, and do not stop the run.
    pub skip_failing_tests: bool,
    /// One for each entry of `suites`, in the same order.
    pub suites: Vec<ExtendedSuiteSettings>,
}

/// The further keys of one entry of `suites`. One that is left out has its top-level value.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtendedSuiteSettings {
    pub test_args: Option<Vec<String>>,
    pub runner: Option<RunnerName>,
    /// A runner that is described in place.
    pub testing: Option<Arc<RunnerSpec>>,
}

impl ExtendedSettings {
    pub(super) fn of(document: Document) -> Self {
        let suite = |entry: SuiteEntry| ExtendedSuiteSettings {
            test_args: entry.test_args.map(|arguments| arguments.words),
            runner: entry.runner,
            testing: entry.testing.map(Arc::new),
        };
        Self {
            repository: document.repository.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()),
            select: document.select,
            extra_time: document.extra_time.map(|seconds| seconds.0),
            values: document.values,
            test_args: document.test_args.unwrap_or_default().words,
            runner: document.runner,
            skip_failing_tests: document.skip_failing_tests,
            suites: document.suites.into_iter().map(suite).collect(),
        }
    }
}
