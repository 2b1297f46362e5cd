//! One line of the doctor's answer.

use miette::Diagnostic;
use serde::Serialize;

use crate::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Health {
    Fine,
    /// A run goes on without it.
    Lacking,
    /// A bare run would stop.
    Broken,
}

#[derive(Debug, Serialize)]
pub struct Check {
    pub topic: &'static str,
    pub health: Health,
    pub found: String,
    pub remedy: Option<String>,
}

/// A [`Check`] with the fields that were added after it. In JSON they all stand side by side.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct FullCheck {
    #[serde(flatten)]
    pub check: Check,
    /// False for a command or tool that was only detected. It is [`Health::Fine`] since nothing is known against it.
    pub checked: bool,
    /// If a test command was a guess between several: which others there are, and how to take one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guess: Option<String>,
}

impl FullCheck {
    pub(super) fn new(topic: &'static str, health: Health, found: String, remedy: Option<String>) -> Self {
        Self { check: Check { topic, health, found, remedy }, checked: true, guess: None }
    }

    pub(super) fn fine(topic: &'static str, found: impl Into<String>) -> Self {
        Self::new(topic, Health::Fine, found.into(), None)
    }

    pub(super) fn lacking(topic: &'static str, found: impl Into<String>, remedy: &str) -> Self {
        Self::new(topic, Health::Lacking, found.into(), Some(remedy.to_owned()))
    }

    pub(super) fn broken(topic: &'static str, error: &Error) -> Self {
        let remedy = match error {
            Error::Problems(problems) => problems.0.first().map(|problem| problem.help.clone()),
            other => other.help().map(|help| help.to_string()),
        };
        Self::new(topic, Health::Broken, error.to_string(), remedy)
    }

    pub(super) fn of(topic: &'static str, found: Result<String, Error>) -> Self {
        found.map_or_else(|error| Self::broken(topic, &error), |found| Self::fine(topic, found))
    }
}
