//! The way of a mutant: through its own suite, then those of the packages that use its own, each by shortcut or plainly;
//! and if it survives them all and is to be shown, through its confirmation.

use std::collections::BTreeSet;
use std::time::Instant;

use once_cell::unsync::OnceCell;
use xeric_base::{RepoPath, Status};

use super::{Event, Lab, Limits};
use crate::quick::{Judge, Shortcut};
use crate::suite::Suite;
use crate::{Trial, TrialError, Verdict};

/// A mutant with what is known of it so far.
pub(super) struct Case<'t> {
    /// Its place among all trials.
    pub number: usize,
    pub trial: &'t Trial<'t>,
    pub verdict: Verdict,
    /// The suite at hand has still to judge it.
    pub is_in_doubt: bool,
    /// A shortcut has judged it, and has seen a test reach it.
    pub is_quick: bool,
    pub is_reached: bool,
    pub is_plain: bool,
}

/// A suite's shortcut, kept for confirming.
pub(super) struct Round<'t> {
    pub suite: &'t Suite,
    pub shortcut: Box<dyn Shortcut + 't>,
    pub judge: Judge,
    /// The numbers of its trials.
    pub mutants: Vec<usize>,
}

impl Case<'_> {
    pub fn settle(&mut self, verdict: Verdict, tell: &(dyn Fn(Event<'_>) + Sync)) {
        let is_provisional =
            verdict.status == Status::Survived && (verdict.is_provisional || self.verdict.is_provisional);
        if std::mem::replace(&mut self.verdict, Verdict { is_provisional, ..verdict }).status == Status::Pending {
            tell(Event::Judged(self.verdict.status));
        }
    }

    /// Past the deadline, what has been begun is still finished.
    pub fn is_due(&self, limits: &Limits) -> bool {
        self.verdict.status != Status::Pending || limits.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }
}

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
        let case = |(number, (trial, verdict)): (usize, (_, &Verdict))| Case {
            number,
            trial,
            verdict: verdict.clone(),
            is_in_doubt: false,
            is_quick: false,
            is_reached: false,
            is_plain: false,
        };
        let mut cases: Vec<Case<'_>> = trials.iter().zip(&*verdicts).enumerate().map(case).collect();
        // A shortcut borrows its trials until the end.
        let lists = Vec::from_iter(suites.iter().flat_map(Suite::with_dependents).map(|_| OnceCell::new()));
        let (mut lists, mut rounds, mut unloaded) = (lists.iter(), Vec::new(), Vec::new());
        let outcome = suites.iter().try_for_each(|suite| {
            let is_own =
                |case: &&mut Case<'_>| case.verdict.status == Status::Pending && suite.file(case.trial.path).is_some();
            let mut own: Vec<&mut Case<'_>> = cases.iter_mut().filter(is_own).collect();
            let outcome = self.test_suite(suite, &mut own, &mut lists, &mut rounds).map(|files| unloaded.extend(files));
            let unproved = own.into_iter().filter(|case| outcome.is_err() && case.verdict.status == Status::Survived);
            unproved.for_each(|case| case.verdict = Verdict::plain(Status::Pending));
            outcome
        });
        self.effort.plain += cases.iter().filter(|case| case.is_plain).count();
        self.effort.quick += cases.iter().filter(|case| case.is_quick && !case.is_plain).count();
        let outcome = outcome.and_then(|()| self.confirm_shown(suites, &rounds, &mut cases, shown));
        for (case, verdict) in cases.into_iter().zip(verdicts) {
            *verdict = if outcome.is_err() && case.verdict.is_provisional {
                Verdict::plain(Status::Pending)
            } else {
                case.verdict
            };
        }
        outcome.map(|()| unloaded)
    }

    fn test_suite<'t, 'c: 't>(
        &mut self,
        own: &'t Suite,
        cases: &mut [&mut Case<'c>],
        lists: &mut std::slice::Iter<'t, OnceCell<Vec<&'c Trial<'c>>>>,
        rounds: &mut Vec<Round<'t>>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mut passed = Vec::new();
        for (suite, list) in own.with_dependents().zip(lists) {
            let is_open = |case: &Case<'_>| {
                matches!(case.verdict.status, Status::Pending | Status::Survived) && case.is_due(&self.limits)
            };
            let mut open: Vec<&mut Case<'_>> =
                cases.iter_mut().map(|case| &mut **case).filter(|case| is_open(case)).collect();
            if open.is_empty() {
                continue;
            }
            let trials = list.get_or_init(|| open.iter().map(|case| case.trial).collect());
            match self.round(suite, trials, &mut open) {
                Ok(round) => {
                    rounds.extend(round);
                    passed.push(suite);
                }
                Err(error) => self.do_without(own, suite, error, passed.is_empty())?,
            }
        }
        self.doubt(&passed, cases)
    }

    fn round<'t>(
        &mut self,
        suite: &'t Suite,
        trials: &'t [&'t Trial<'t>],
        cases: &mut [&mut Case<'_>],
    ) -> Result<Option<Round<'t>>, TrialError> {
        cases.iter_mut().for_each(|case| case.is_in_doubt = true);
        let round = self.test_quickly(suite, trials, cases);
        let round = self.forgive(suite, round)?;

        let is_left = |case: &&mut Case<'_>| case.is_in_doubt && case.is_due(&self.limits);
        let mut left: Vec<&mut Case<'_>> = cases.iter_mut().map(|case| &mut **case).filter(is_left).collect();
        if !left.is_empty() {
            let terms = self.baseline(suite, left.len())?;
            self.test_plainly(suite, terms, &mut left)?;
        }
        Ok(round)
    }

    /// A survivor that turns out not to be one makes room for another, and casts doubt on the others of its function.
    fn confirm_shown(
        &mut self,
        suites: &[Suite],
        rounds: &[Round<'_>],
        cases: &mut [Case<'_>],
        shown: &dyn Fn(&[Verdict]) -> Vec<usize>,
    ) -> Result<(), TrialError> {
        let mut refuted: Vec<&Trial<'_>> = Vec::new();
        loop {
            let shown = BTreeSet::from_iter(shown(&Vec::from_iter(cases.iter().map(|case| case.verdict.clone()))));
            let is_near = |trial: &Trial<'_>| {
                refuted.iter().any(|other| other.path == trial.path && other.scope() == trial.scope())
            };
            let is_due = |case: &&mut Case<'_>| {
                case.verdict.is_provisional && (shown.contains(&case.number) || is_near(case.trial))
            };
            let mut due: Vec<&mut Case<'_>> = cases.iter_mut().filter(is_due).collect();
            if due.is_empty() {
                return Ok(());
            }
            for (own, suite) in suites.iter().flat_map(|own| own.with_dependents().map(move |suite| (own, suite))) {
                let is_open = |case: &&mut Case<'_>| case.verdict.is_provisional && own.file(case.trial.path).is_some();
                let mut open: Vec<&mut Case<'_>> = due.iter_mut().map(|case| &mut **case).filter(is_open).collect();
                if !open.is_empty() {
                    let confirmed =
                        self.confirm(suite, rounds.iter().find(|round| std::ptr::eq(round.suite, suite)), &mut open);
                    confirmed.or_else(|error| self.do_without(own, suite, error, false))?;
                }
            }
            for case in due {
                case.verdict.is_provisional = false;
                self.effort.confirmed += usize::from(case.verdict.status == Status::Survived);
                refuted.extend(matches!(case.verdict.status, Status::Killed | Status::Timeout).then_some(case.trial));
            }
        }
    }

    /// A package need have no tests of its own if others use it, and a red suite among those does not stop the run.
    pub(super) fn do_without(
        &self,
        own: &Suite,
        failed: &Suite,
        error: TrialError,
        has_none_passed: bool,
    ) -> Result<(), TrialError> {
        let TrialError::Baseline(red) = &error else { return Err(error) };
        let is_last = own.with_dependents().last().is_some_and(|last| std::ptr::eq(last, failed));
        if is_last && has_none_passed || std::ptr::eq(own, failed) && !red.ran_no_tests {
            return Err(error);
        }
        if !red.ran_no_tests {
            self.warn(format!(
                "`{}` fails without any mutant in {}, which uses {}; mutants that only its tests notice will survive",
                red.command,
                failed.folder(),
                own.folder()
            ));
        }
        Ok(())
    }
}
