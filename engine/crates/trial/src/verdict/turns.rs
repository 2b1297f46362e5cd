//! A test that needs a port or a file for itself fails beside another run of it, and would then kill whichever mutant is on.
//! So the run that proves a kill has its tests to itself.

use std::sync::{Condvar, Mutex, PoisonError};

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
    /// Waits for exclusive runs of these tests to end, which are short. Other runs may be long, so unless `is_patient`, an
    /// exclusive run does not wait for those, and gets no turn.
    pub fn take(&self, tests: &[TestId], is_exclusive: bool, is_patient: bool) -> Option<Turn<'_>> {
        let is_in_the_way =
            |other: &Claim| (is_exclusive || other.is_exclusive) && other.tests.iter().any(|test| tests.contains(test));
        let must_wait = |running: &mut Vec<Claim>| {
            running.iter().any(|other| is_in_the_way(other) && (other.is_exclusive || is_patient))
        };
        let running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let mut running = self.one_has_ended.wait_while(running, must_wait).unwrap_or_else(PoisonError::into_inner);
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
