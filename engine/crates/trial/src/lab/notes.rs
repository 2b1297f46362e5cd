//! What is saved of a baseline.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::runner::{Baseline, TestName};

/// What a later run needs to know of a whole suite's baseline.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct BaselineNotes {
    /// Those that passed.
    pub(super) tests: Vec<TestName>,
    pub(super) set_aside: Vec<TestName>,
    pub(super) build_time: Duration,
    pub(super) test_time: Duration,
    pub(super) peak_memory: u64,
}

impl BaselineNotes {
    /// The limits of the whole command follow from these.
    pub(super) fn lend_measures_to(&self, narrowed: &mut Baseline) {
        narrowed.build_time = narrowed.build_time.max(self.build_time);
        narrowed.test_time = narrowed.test_time.max(self.test_time);
        narrowed.peak_memory = narrowed.peak_memory.max(self.peak_memory);
    }
}
