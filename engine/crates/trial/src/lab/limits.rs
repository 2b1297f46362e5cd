//! What a lab is told before a run, and what it tells during and after one.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use xeric_base::Status;

use crate::runner::Suite;

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub jobs: usize,
    /// For one mutant's tests. By default it follows the baseline.
    pub time: Option<Duration>,
    /// Resident bytes for one mutant's tests. By default it follows the baseline.
    pub memory: Option<u64>,
    /// How many more times a test must fail before that counts as a kill.
    pub retries: u32,
    /// No fast path is taken.
    pub is_plain: bool,
    /// No mutant is begun after this.
    pub deadline: Option<Instant>,
}

pub enum Event<'a> {
    /// Its baseline runs, with coverage.
    Measuring(&'a Suite),
    /// This many mutants are to be tested, over all suites.
    Planned(usize),
    /// Its fast path is being made ready.
    Surveying(&'a Suite),
    /// It runs without a mutant, and without coverage.
    Baseline(&'a Suite),
    /// The baseline has passed.
    Testing,
    /// The first verdict on a mutant.
    Judged(Status),
    /// This many survivors are tried again before they are shown.
    Confirming(usize),
    /// Something that the user should know of the results.
    Warning(String),
}

/// How many verdicts were reached in each way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Effort {
    /// On a fast path.
    pub quick: usize,
    /// By the whole command.
    pub plain: usize,
    pub reused: usize,
    /// Survivors of a fast path that the whole command bore out, and that it did not.
    pub confirmed: usize,
    pub refuted: usize,
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, more: Self) {
        self.quick += more.quick;
        self.plain += more.plain;
        self.reused += more.reused;
        self.confirmed += more.confirmed;
        self.refuted += more.refuted;
    }
}
