//! A vote with the repository that it counts in, or the withdrawal of one.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::case::Case;
use super::vote::{Label, Vote};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Record", into = "Record")]
#[non_exhaustive]
pub struct Answer {
    pub vote: Vote,
    /// With none it counts wherever it is read: in a project's own store and file, and on a server in every repository.
    pub repository: Option<String>,
    /// It takes back the person's earlier vote, whose label it repeats.
    pub is_withdrawal: bool,
}

/// Its JSON, which is a [`Vote`]'s with two more fields. `flatten` would make reading a store several times as slow.
#[derive(Serialize, Deserialize)]
struct Record {
    label: Label,
    by: String,
    time: Timestamp,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    audit: bool,
    mutant: Case,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    repository: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    withdrawn: bool,
}

impl From<Record> for Answer {
    fn from(Record { label, by, time, note, audit, mutant, repository, withdrawn }: Record) -> Self {
        let repository = repository.filter(|name| !name.is_empty());
        Self { vote: Vote { label, by, time, note, audit, mutant }, repository, is_withdrawal: withdrawn }
    }
}

impl From<Answer> for Record {
    fn from(Answer { vote, repository, is_withdrawal }: Answer) -> Self {
        let Vote { label, by, time, note, audit, mutant } = vote;
        Self { label, by, time, note, audit, mutant, repository, withdrawn: is_withdrawal }
    }
}

impl From<Vote> for Answer {
    fn from(vote: Vote) -> Self {
        Self::new(vote, None)
    }
}

impl Answer {
    pub fn new(vote: Vote, repository: Option<&str>) -> Self {
        Self { vote, repository: repository.map(str::to_owned), is_withdrawal: false }
    }

    pub(super) fn record(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
