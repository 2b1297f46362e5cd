//! The names of test runners.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The test runners that xeric knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RunnerName {
    Pytest,
    Unittest,
    Django,
    Tox,
    Vitest,
    Jest,
    Mocha,
    /// `node --test`.
    Node,
    Go,
    Cargo,
    Nextest,
    Maven,
    Gradle,
    Ctest,
    Make,
    /// One that a plugin or the settings describe. It cannot be chosen by name.
    #[serde(skip_deserializing)]
    Declared,
    Bazel,
}

impl fmt::Display for RunnerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
