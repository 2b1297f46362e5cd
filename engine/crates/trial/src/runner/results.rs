//! What a hook saw in one run of a test command: the runners that started, and each test's result.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::name::RunnerName;
use crate::exec::Environment;

/// A test, as its runner spells it.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub struct TestName {
    /// The file, package, class or module that holds it, where the name alone does not tell tests apart.
    pub container: String,
    /// Empty for all of the container, as when that fails to load.
    pub name: String,
    /// Which case of which function it is. This finds a test again whose name holds a random value or the time.
    pub position: Option<String>,
}

impl TestName {
    pub fn new(container: impl Into<String>, name: impl Into<String>) -> Self {
        Self { container: container.into(), name: name.into(), position: None }
    }

    /// Whether two runs mean the same test.
    pub fn is_same(&self, other: &Self) -> bool {
        self.container == other.container
            && (self.name == other.name || self.position.is_some() && self.position == other.position)
    }
}

impl fmt::Display for TestName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let gap = if self.container.is_empty() || self.name.is_empty() { "" } else { " > " };
        write!(f, "{}{gap}{}", self.container, self.name)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TestStatus {
    Passed,
    Failed,
    Skipped,
}

#[derive(Debug, Clone, Deserialize)]
pub struct TestResult {
    #[serde(flatten)]
    pub test: TestName,
    pub status: TestStatus,
    /// The id of the invocation that ran it.
    #[serde(default)]
    pub invocation: String,
    #[serde(default)]
    pub seconds: f64,
    /// The places in mutated files that it reached, if the hook can tell.
    #[serde(default)]
    pub sites: Option<Vec<u32>>,
}

impl TestResult {
    pub fn new(test: TestName, status: TestStatus) -> Self {
        Self { test, status, invocation: String::new(), seconds: 0.0, sites: None }
    }

    pub fn time(&self) -> Duration {
        Duration::try_from_secs_f64(self.seconds).unwrap_or_default()
    }
}

/// One start of a test runner, with what it takes to start it again in the same way.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Invocation {
    pub id: String,
    pub runner: RunnerName,
    pub folder: PathBuf,
    /// The interpreter, with its own flags.
    pub command: Vec<String>,
    pub environment: BTreeMap<String, String>,
    /// What only the runner's own helpers understand, such as its arguments.
    pub details: serde_json::Value,
}

impl Invocation {
    pub fn environment(&self) -> Environment {
        Environment::exactly(self.environment.clone())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Results {
    /// The runner that was seen first, if any was.
    pub runner: Option<RunnerName>,
    /// In the order in which they started. Only interpreters' hooks record them.
    pub invocations: Vec<Invocation>,
    pub tests: Vec<TestResult>,
}

impl Results {
    pub fn with_status(&self, status: TestStatus) -> impl Iterator<Item = &TestResult> {
        self.tests.iter().filter(move |result| result.status == status)
    }

    /// The containers of the tests that passed, each with their count.
    pub fn passing_containers(&self) -> Vec<(String, usize)> {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        self.with_status(TestStatus::Passed)
            .for_each(|own| *counts.entry(own.test.container.clone()).or_default() += 1);
        counts.into_iter().collect()
    }

    /// The tests that passed in one invocation.
    pub fn passed_in(&self, invocation: &Invocation) -> impl Iterator<Item = &TestResult> {
        self.with_status(TestStatus::Passed).filter(|result| result.invocation == invocation.id)
    }

    /// The tests that failed, each once. A command that passed may have tried a test again, and then its last try counts.
    pub fn failures(&self, command_passed: bool) -> Vec<TestName> {
        let mut failures: Vec<TestName> = Vec::new();
        for result in &self.tests {
            match result.status {
                TestStatus::Failed if !failures.contains(&result.test) => failures.push(result.test.clone()),
                TestStatus::Passed if command_passed => failures.retain(|failure| *failure != result.test),
                _ => {}
            }
        }
        failures
    }
}
