//! The variables that a command gets.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// They would lead the tests back to the user's repository.
const GIT_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"];
/// They let their holder speak in a code review, which is no business of the code under review.
pub const TOKENS: [&str; 10] = [
    "GITHUB_TOKEN",
    "GH_TOKEN",
    "GH_ENTERPRISE_TOKEN",
    "GITHUB_ENTERPRISE_TOKEN",
    "GITLAB_TOKEN",
    "GITLAB_API_TOKEN",
    "GL_TOKEN",
    "REVIEWDOG_GITHUB_API_TOKEN",
    "REVIEWDOG_GITLAB_API_TOKEN",
    "XERIC_TOKEN",
];

/// They say which part of the work a job of CI has. xeric takes that for its part of the mutants, and a test runner would
/// also take it for its part of the tests.
const SHARD_VARIABLES: [&str; 26] = [
    "CI_NODE_INDEX",
    "CI_NODE_TOTAL",
    "BUILDKITE_PARALLEL_JOB",
    "BUILDKITE_PARALLEL_JOB_COUNT",
    "CIRCLE_NODE_INDEX",
    "CIRCLE_NODE_TOTAL",
    "SLURM_ARRAY_TASK_ID",
    "SLURM_ARRAY_TASK_COUNT",
    "SLURM_ARRAY_TASK_MIN",
    "SLURM_ARRAY_TASK_MAX",
    "SLURM_ARRAY_TASK_STEP",
    "JOB_COMPLETION_INDEX",
    "BITBUCKET_PARALLEL_STEP",
    "BITBUCKET_PARALLEL_STEP_COUNT",
    "SEMAPHORE_CURRENT_JOB",
    "SEMAPHORE_JOB_INDEX",
    "SEMAPHORE_JOB_COUNT",
    "SYSTEM_JOBPOSITIONINPHASE",
    "SYSTEM_TOTALJOBSINPHASE",
    "KNAPSACK_PRO_CI_NODE_INDEX",
    "KNAPSACK_PRO_CI_NODE_TOTAL",
    "TEST_SHARD_INDEX",
    "TEST_TOTAL_SHARDS",
    "GTEST_SHARD_INDEX",
    "GTEST_TOTAL_SHARDS",
    "XERIC_SHARD",
];

/// The variables that no command gets.
pub fn withheld_variables() -> impl Iterator<Item = &'static str> {
    GIT_VARIABLES.into_iter().chain(TOKENS).chain(SHARD_VARIABLES)
}

/// By default, xeric's own variables with some changes.
#[derive(Debug, Clone, Default)]
pub struct Environment {
    changes: BTreeMap<OsString, OsString>,
    /// Nothing is inherited.
    is_complete: bool,
}

impl Environment {
    /// These variables and no others, as a process was seen to have them.
    pub fn exactly(variables: impl IntoIterator<Item = (impl Into<OsString>, impl Into<OsString>)>) -> Self {
        let changes = variables.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        Self { changes, is_complete: true }
    }

    pub fn set(&mut self, name: &str, value: impl Into<OsString>) {
        self.changes.insert(name.into(), value.into());
    }

    /// The value that a command would see, unless that is empty.
    pub fn get(&self, name: &str) -> Option<OsString> {
        let value = match self.changes.get(OsStr::new(name)) {
            None if !self.is_complete => std::env::var_os(name),
            own => own.cloned(),
        };
        value.filter(|value| !value.is_empty())
    }

    pub fn mentions(&self, name: &str, text: &str) -> bool {
        self.get(name).is_some_and(|value| value.to_string_lossy().contains(text))
    }

    /// Puts folders before those that a variable such as `PATH` has so far.
    pub fn prepend_folders(&mut self, name: &str, folders: impl IntoIterator<Item = PathBuf>) {
        let old = self.get(name);
        if let Ok(joined) = std::env::join_paths(folders.into_iter().chain(old.iter().flat_map(std::env::split_paths)))
        {
            self.set(name, joined);
        }
    }

    /// Adds words to a variable that holds flags.
    pub fn add_flags(&mut self, name: &str, flags: &str) {
        let mut value = self.get(name).unwrap_or_default();
        value.push(format!(" {flags}"));
        self.set(name, value);
    }

    /// The names of the variables that were set.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.changes.keys().filter_map(|name| name.to_str())
    }

    /// Forgets the changes to all but some variables.
    pub fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.changes.retain(|name, _| name.to_str().is_some_and(&is_kept));
    }

    pub(super) fn apply_to(&self, command: &mut std::process::Command) {
        if self.is_complete {
            command.env_clear();
        }
        command.envs(&self.changes);
        for name in withheld_variables() {
            command.env_remove(name);
        }
    }
}
