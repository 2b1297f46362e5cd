//! One reviewer's answer to a finding, and the label that a mutant's answers add up to.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::case::Case;

/// In the order of what wins a tie: a finding that is wrongly hidden is never seen again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Label {
    /// Nobody would write a test for it
    NotUseful,
    /// It shows a test that is missing, or code that is wrong
    PleaseFix,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::PleaseFix { "please-fix" } else { "not-useful" })
    }
}

/// One person's answer. Its JSON is a part of the store and of the export.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Vote {
    pub label: Label,
    pub by: String,
    pub time: Timestamp,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// It was given on a sample of what a rule suppresses, not on a finding.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub audit: bool,
    pub mutant: Case,
}

impl Vote {
    /// With `None` it keeps the note that it has. An empty note removes that.
    #[must_use]
    pub fn with_note(self, note: Option<String>) -> Self {
        Self { note: note.or(self.note).filter(|note| !note.trim().is_empty()), ..self }
    }

    fn record(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// The same in whatever order the two are met.
    pub(super) fn replaces(&self, other: &Self) -> bool {
        (self.time, self.label).cmp(&(other.time, other.label)).then_with(|| self.record().cmp(&other.record())).is_gt()
    }
}

/// A mutant with the votes that count: the latest of each person.
#[derive(Debug, Clone, Copy)]
pub struct Labelled<'f> {
    /// The majority's.
    pub label: Label,
    pub votes: &'f [Vote],
    pub latest: &'f Vote,
}

impl<'f> Labelled<'f> {
    pub fn case(&self) -> &'f Case {
        &self.latest.mutant
    }

    /// As lists of feedback give it.
    pub fn entry(&self) -> Value {
        let Case { id, path, line, operator, change, original, replacement, .. } = self.case();
        let vote = |vote: &Vote| json!({"label": vote.label, "by": vote.by, "time": vote.time, "note": vote.note, "audit": vote.audit});
        json!({
            "id": id, "path": path, "line": line, "operator": operator, "change": change, "original": original,
            "replacement": replacement, "label": self.label, "votes": Value::from_iter(self.votes.iter().map(vote)),
        })
    }
}
