//! Tests that fail while the mutants are behind a switch, because they read the code: one of a bundle's size, for example.
//! Each survivor meets just these as a plain edit, which spares it the whole command.

use std::time::Duration;

use xeric_base::Status;

use super::pool;
use super::record::Mutant;
use super::sessions::FastWorker;
use crate::error::TrialError;
use crate::runner::{Standing, Test, TestRequest, TestRunner};
use crate::verdict::{Doubt, Policy};

pub fn is_broken(test: &Test) -> bool {
    test.standing == Standing::Broken
}

/// Takes those broken tests out of a survey that pass on the code as it is. `worker` takes plain edits.
pub fn take_from(parts: &mut [Vec<Test>], worker: &mut FastWorker<'_, '_, '_>) -> Result<Vec<Test>, TrialError> {
    let mut taken = Vec::new();
    for (part, tests) in parts.iter_mut().enumerate().filter(|(_, tests)| tests.iter().any(is_broken)) {
        let mut again = match worker.survey(part) {
            Err(TrialError::Shortcut(_)) => continue,
            again => again?,
        };
        let passes_now = |old: &Test| again.iter().any(|new| new.name == old.name);
        if !again.iter().any(is_broken) && tests.iter().filter(|old| is_broken(old)).all(passes_now) {
            tests.retain(|old| !is_broken(old));
            again.retain(|new| !tests.iter().any(|old| old.name == new.name));
            taken.extend(again);
        }
    }
    Ok(taken)
}

/// A survivor that fails them is left to the whole command. Each mutant has its place on the fast path, and
/// `workers` take plain edits.
pub fn try_survivors(
    tests: &[Test],
    mutants: &mut [(usize, &mut Mutant<'_>)],
    workers: &mut [FastWorker<'_, '_, '_>],
    policy: &Policy,
) -> Result<(), TrialError> {
    let survivors = mutants.iter_mut().filter(|(_, mutant)| mutant.life.status() == Status::Survived);
    pool::share(workers, survivors, |worker, (place, mutant)| {
        worker.log_of = Some(mutant.number);
        for group in tests.chunk_by(|one, next| one.group == next.group) {
            let usual: Duration = group.iter().map(|test| test.time + test.overhead).sum();
            let request = TestRequest {
                mutants: &[*place],
                tests: &Vec::from_iter(group),
                time_limit: policy.limit_against_hang(usual),
                hit_limit: u64::from(u32::MAX),
                memory_limit: policy.memory,
            };
            if !worker.run_tests(&request)?.passed() {
                mutant.life.doubt_survival(Doubt::FailsUnswitched);
                break;
            }
        }
        Ok(())
    })
}
