//! A test that needs a port or a file for itself fails beside another run of it, and would then kill whichever mutant is on.
//! So the run that proves a kill has its tests to itself.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::index::TestId;

/// The tests that the workers are running.
#[derive(Default)]
pub struct Turns {
    running: Mutex<Vec<Claim>>,
    one_has_ended: Condvar,
}

#[derive(Clone, PartialEq, Eq)]
struct Claim {
    tests: Vec<TestId>,
    is_exclusive: bool,
}

/// It ends when it is dropped.
pub struct Turn<'t> {
    turns: &'t Turns,
    claim: Claim,
}

impl Turns {
    /// Waits for exclusive runs of these tests to end, which are short. Other runs may be long, so an exclusive run
    /// waits for those only as long as its `patience`, and then gets no turn.
    pub fn take(&self, tests: &[TestId], is_exclusive: bool, patience: Duration) -> Option<Turn<'_>> {
        let is_in_the_way =
            |other: &Claim| (is_exclusive || other.is_exclusive) && other.tests.iter().any(|test| tests.contains(test));
        let running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let (running, _) = self
            .one_has_ended
            .wait_timeout_while(running, patience, |running| running.iter().any(is_in_the_way))
            .unwrap_or_else(PoisonError::into_inner);
        let mut running = self
            .one_has_ended
            .wait_while(running, |running| running.iter().any(|other| is_in_the_way(other) && other.is_exclusive))
            .unwrap_or_else(PoisonError::into_inner);
        if running.iter().any(is_in_the_way) {
            return None;
        }
        let claim = Claim { tests: tests.to_owned(), is_exclusive };
        running.push(claim.clone());
        Some(Turn { turns: self, claim })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut running = self.turns.running.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(at) = running.iter().position(|claim| *claim == self.claim) {
            running.swap_remove(at);
        }
        self.turns.one_has_ended.notify_all();
    }
}
