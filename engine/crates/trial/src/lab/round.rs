//! Mutants are tested in rounds. After each, its survivors are taken to the end: through the other suites, and their
//! confirmation. So a run that is interrupted has findings to show. Each round is longer than the last, which keeps the cost low.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use xeric_base::Status;

use super::pool::lock;

/// The first round lasts as long as this many runs of the whole command, and no less than this, since a break also restarts the
/// runners.
const FIRST_LENGTH: u32 = 3;
const LEAST_FIRST_LENGTH: Duration = Duration::from_secs(5);
/// A round lasts this many times as long as the break before it.
const LENGTH_PER_BREAK: u32 = 4;

/// Says when no more mutants are begun.
#[derive(Default)]
pub struct Round {
    /// The end of the budget.
    deadline: Option<Instant>,
    least_length: Duration,
    mutants: usize,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    /// When the first mutant was begun, and how long the round is to last.
    plan: Option<(Instant, Duration)>,
    judged: usize,
    has_survivor: bool,
    ended: Option<Instant>,
}

impl Round {
    pub fn first(deadline: Option<Instant>, mutants: usize) -> Self {
        Self { deadline, mutants, ..Self::default() }
    }

    /// The round after this one, if this one has left mutants for it.
    pub fn next(&self) -> Option<Self> {
        let progress = lock(&self.progress);
        let ((_, length), ended) = progress.plan.zip(progress.ended)?;
        let least_length = (length * 2).max(ended.elapsed() * LENGTH_PER_BREAK);
        Some(Self { least_length, ..Self::first(self.deadline, self.mutants.saturating_sub(progress.judged)) })
    }

    /// Starts its clock, unless that is running.
    pub fn start(&self, command_time: Duration) {
        let length = self.least_length.max(command_time * FIRST_LENGTH).max(LEAST_FIRST_LENGTH);
        lock(&self.progress).plan.get_or_insert((Instant::now(), length));
    }

    /// Takes note of a mutant's first verdict.
    pub fn count(&self, status: Status) {
        let progress = &mut *lock(&self.progress);
        progress.judged += 1;
        progress.has_survivor |= status == Status::Survived;
        let Some((start, length)) = progress.plan else { return };
        let time_to_come =
            start.elapsed().mul_f64(self.mutants.saturating_sub(progress.judged) as f64 / progress.judged as f64);
        // Just before the end, a break would only add its cost.
        if progress.has_survivor && start.elapsed() >= length && time_to_come >= length / 2 {
            progress.ended.get_or_insert_with(Instant::now);
        }
    }

    pub fn takes_new_mutants(&self) -> bool {
        lock(&self.progress).ended.is_none() && self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }
}
