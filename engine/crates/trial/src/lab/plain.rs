//! The way that always works: each mutant as a plain edit, under the whole test command.

use std::sync::atomic::{AtomicBool, Ordering};

use xeric_base::Status;

use super::baseline::Terms;
use super::{Case, Event, Lab, crew};
use crate::suite::Suite;
use crate::worker::Worker;
use crate::{TrialError, Verdict};

/// How many times a suite that is known to be flaky must fail again. One that fails half its runs then kills one in 128.
pub const RETRIES_IF_FLAKY: u32 = 6;

impl Lab<'_> {
    pub(super) fn test_plainly(
        &mut self,
        suite: &Suite,
        terms: Terms,
        cases: &mut [&mut Case<'_>],
    ) -> Result<(), TrialError> {
        let (tell, retries, was_flaky) = (self.tell, self.limits.retries, self.is_flaky(suite));
        let limits = self.limits;
        tell(Event::Testing);
        let is_flaky = AtomicBool::new(false);
        // One pass of the whole suite shows that no test notices the mutant, however often it fails besides.
        let insist = |worker: &mut Worker<'_>, case: &mut Case<'_>| {
            for _ in 0..retries.max(RETRIES_IF_FLAKY) {
                if worker.judge(suite, case.trial, terms.allowance)?.status == Status::Survived {
                    is_flaky.store(true, Ordering::Relaxed);
                    case.settle(Verdict::plain(Status::Survived), tell);
                    break;
                }
            }
            Ok(())
        };
        let is_failure = |case: &Case<'_>| case.verdict == Verdict::plain(Status::Killed);

        crew::share(
            &mut self.workers[..terms.jobs],
            cases.iter_mut().filter(|case| case.is_due(&limits)),
            |worker, case| {
                let verdict = worker.judge(suite, case.trial, terms.allowance)?;
                case.is_plain = true;
                case.settle(verdict, tell);
                // What the first run left in the copy may be why a second passes, so that is only cause to look closer.
                if is_failure(case) && !was_flaky && worker.passes_again(suite, retries, terms.allowance)? {
                    insist(worker, case)?;
                }
                Ok(())
            },
        )?;
        if was_flaky || is_flaky.load(Ordering::Relaxed) {
            self.note_flaky(suite);
            let kills = cases.iter_mut().filter(|case| is_failure(case));
            crew::share(&mut self.workers[..terms.jobs], kills, |worker, case| insist(worker, case))?;
        }
        Ok(())
    }
}
