//! What a lab is asked to find out about each trial, and what it has found.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::runner::values::Missing;
use crate::verdict::Verdict;

/// How much a trial's verdict is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    Required,
    /// It is tested after those that are required, if that is cheap. Otherwise it becomes a reserve.
    Spare,
    /// It is tested only if the type checker rejects those before it on its line.
    Reserve,
}

/// What the project's own type checker says of a survivor.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Typing {
    Accepted,
    /// With the checker's name and its first new error.
    Rejected(String),
    /// The checker was asked, and could not tell.
    Unknown,
}

/// One trial on the agenda. A lab starts from what this says, and brings it up to date.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Item {
    pub need: Need,
    pub verdict: Verdict,
    /// Only a survivor that would be shown is checked.
    pub typing: Option<Typing>,
    /// The name of the test that noticed it, or of several if it was one of them. With a pending verdict they are those of an
    /// earlier run, and are tried first.
    pub killers: Vec<String>,
    /// It has survived all tests but those that the suite is [narrowed](super::Lab::measure_edited) to.
    pub has_passed_the_rest: bool,
    /// The names of the tests that reach it, up to [`Item::MOST_NAMED`]. For a survivor the nearest come first.
    pub covered_by: Vec<String>,
    /// Only a finding has it, and only in a lab that [records values](super::Lab::record_values).
    pub missing: Option<Missing>,
    /// Survivors that have failed a confirmation together have different numbers here, and are not confirmed together again.
    pub confirming_group: usize,
    /// What one worker has spent on its verdict in this lab. Confirming is shared, and not counted.
    pub time: Duration,
}

impl Item {
    pub const MOST_NAMED: usize = 50;

    pub fn new(need: Need, verdict: Verdict, typing: Option<Typing>) -> Self {
        Self {
            need,
            verdict,
            typing,
            killers: Vec::new(),
            has_passed_the_rest: false,
            covered_by: Vec::new(),
            missing: None,
            confirming_group: 0,
            time: Duration::ZERO,
        }
    }

    pub fn is_rejected(&self) -> bool {
        matches!(self.typing, Some(Typing::Rejected(_)))
    }
}

/// Says which survivors would be shown, by their places among all items.
pub type Shown<'a> = &'a dyn Fn(&[Item]) -> Vec<usize>;
