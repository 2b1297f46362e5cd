//! The way of a mutant: through its own suite, then those of the packages that use its own, each on a fast path or under the
//! whole command; and if it survives them all and is to be shown, through its confirmation.

use xeric_base::{RepoPath, Status};

use super::record::{Mutant, SuiteRecord, UsedFastPath, those};
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Suite, Trial};
use crate::verdict::{Life, Route, Verdict};

impl Lab<'_> {
    /// Tests the trials whose verdicts are pending, in their order. Those that were reached are kept even if it ends early.
    /// `shown` says which survivors would be shown, and none of those is left provisional. Returns the files that the
    /// tests turned out not to load.
    pub fn test(
        &mut self,
        suites: &[Suite],
        trials: &[Trial<'_>],
        verdicts: &mut [Verdict],
        shown: &dyn Fn(&[Verdict]) -> Vec<usize>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mutant = |(number, (trial, known)): (usize, (_, &Verdict))| {
            let trial: &Trial<'_> = trial;
            Mutant { number, trial, life: Life::new(trial.path, trial.line(), known) }
        };
        let mut mutants = Vec::from_iter(trials.iter().zip(&*verdicts).enumerate().map(mutant));
        let mut all = Vec::from_iter(&mut mutants);
        let (mut fast_paths, mut unloaded) = (Vec::new(), Vec::new());
        let outcome = suites.iter().try_for_each(|suite| {
            let mut own = those(&mut all, |mutant| mutant.life.is_waiting() && suite.file(mutant.trial.path).is_some());
            let outcome = self.test_package(suite, &mut own, &mut fast_paths).map(|files| unloaded.extend(files));
            if outcome.is_err() {
                let unproved = own.into_iter().filter(|mutant| mutant.life.status() == Status::Survived);
                unproved.for_each(|mutant| mutant.life.decide(Verdict::plain(Status::Pending)));
            }
            outcome
        });
        for mutant in &all {
            match mutant.life.route() {
                Route::Untested => {}
                Route::Unreached | Route::Fast => self.effort.quick += 1,
                Route::Plain => self.effort.plain += 1,
            }
        }
        let outcome = outcome.and_then(|()| self.confirm_shown(suites, &fast_paths, &mut all, shown));
        for (mutant, verdict) in all.iter().zip(verdicts) {
            *verdict = mutant.life.verdict();
            if outcome.is_err() && verdict.is_provisional {
                *verdict = Verdict::plain(Status::Pending);
            }
        }
        outcome.map(|()| unloaded)
    }

    /// Takes the mutants of one package through its suite, and their survivors through those of its dependents.
    fn test_package<'t>(
        &mut self,
        own: &'t Suite,
        mutants: &mut [&mut Mutant<'t>],
        fast_paths: &mut Vec<UsedFastPath<'t>>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mut passed = Vec::new();
        for suite in own.with_dependents() {
            let deadline = self.limits.deadline;
            let only_confirms = self.records.get(&suite.id()).is_some_and(SuiteRecord::seems_to_run_no_code);
            let mut open = those(mutants, |mutant| match mutant.life.verdict() {
                Verdict { status: Status::Survived, is_provisional, .. } => !(is_provisional && only_confirms),
                Verdict { status, .. } => status == Status::Pending && mutant.is_due(deadline),
            });
            if open.is_empty() {
                continue;
            }
            match self.test_suite(suite, &mut open) {
                Ok(fast_path) => {
                    fast_paths.extend(fast_path);
                    passed.push(suite);
                }
                Err(error) => {
                    open.iter_mut().for_each(|mutant| mutant.life.leave_suite());
                    self.do_without(own, suite, error, passed.is_empty())?;
                }
            }
        }
        self.check_survivors_are_loaded(&passed, mutants)
    }

    fn test_suite<'t>(
        &mut self,
        suite: &'t Suite,
        mutants: &mut [&mut Mutant<'t>],
    ) -> Result<Option<UsedFastPath<'t>>, TrialError> {
        self.baseline(suite, false)?;
        mutants.iter_mut().for_each(|mutant| mutant.life.enter_suite());
        let fast_path = self.test_on_fast_path(suite, mutants)?;
        let deadline = self.limits.deadline;
        let mut left = those(mutants, |mutant| mutant.life.needs_command() && mutant.is_due(deadline));
        if !left.is_empty() {
            self.test_plainly(suite, &mut left)?;
        }
        Ok(fast_path)
    }
}
