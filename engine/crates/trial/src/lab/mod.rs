//! Takes mutants to their verdicts, on as many workers as their suite can bear.

mod baseline;
mod crew;
mod doubt;
mod measure;
mod plain;

use std::path::Path;
use std::time::Duration;

use xeric_base::{RepoPath, Status};
use xeric_change::WorkTree;

use crate::blueprint::Blueprint;
use crate::scratch::Scratch;
use crate::suite::Suite;
use crate::worker::Worker;
use crate::{Interrupt, Trial, TrialError, Verdict};

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub jobs: usize,
    /// For one mutant's tests. By default it follows the baseline.
    pub time: Option<Duration>,
    /// Resident bytes for one mutant's tests. By default it follows the baseline.
    pub memory: Option<u64>,
    /// How many more times a test must fail before that counts as a kill.
    pub retries: u32,
}

pub enum Event<'a> {
    Measuring(&'a Suite),
    /// This many mutants are to be tested, over all suites.
    Planned(usize),
    Baseline(&'a Suite),
    /// The baseline has passed.
    Testing,
    /// The first verdict on a mutant.
    Judged(Status),
    /// Something that the user should know of the results.
    Warning(String),
}

/// The copies of one run.
pub struct Lab<'a> {
    workers: Vec<Worker<'a>>,
    limits: Limits,
    tell: &'a (dyn Fn(Event<'_>) + Sync),
    /// The commands that have both passed and failed on the same code.
    flaky: Vec<String>,
}

/// A mutant with what is known of it so far.
struct Case<'t> {
    trial: &'t Trial<'t>,
    verdict: &'t mut Verdict,
}

impl Lab<'_> {
    /// Lends `work` a lab, and clears it away afterwards. `leaves_out` says which paths need not be copied.
    pub fn with<T, E: From<TrialError>>(
        tree: &WorkTree,
        leaves_out: &dyn Fn(&Path) -> bool,
        limits: Limits,
        interrupt: &Interrupt,
        tell: &(dyn Fn(Event<'_>) + Sync),
        work: impl FnOnce(&mut Lab<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let scratch = Scratch::claim(tree.root())?;
        let blueprint = Blueprint::of(tree, leaves_out, scratch.home())?;
        let workers = (0..limits.jobs.max(1)).map(|number| Worker::new(number, &scratch, &blueprint, interrupt));
        work(&mut Lab { workers: workers.collect(), limits, tell, flaky: Vec::new() })
    }

    /// Tests the trials that belong to a suite, and fills in their verdicts. Those that were reached are kept even
    /// if it ends early. Returns the files that the suite turned out not to load.
    pub fn test(
        &mut self,
        suite: &Suite,
        trials: &[Trial<'_>],
        verdicts: &mut [Verdict],
    ) -> Result<Vec<RepoPath>, TrialError> {
        let cases = trials.iter().zip(verdicts).map(|(trial, verdict)| Case { trial, verdict });
        let mut cases: Vec<Case<'_>> = cases.filter(|case| suite.file(case.trial.path).is_some()).collect();
        let mut passed = Vec::new();
        let outcome = suite.with_dependents().try_for_each(|next| {
            let is_open = |case: &&mut Case<'_>| matches!(case.verdict.status, Status::Pending | Status::Survived);
            let mut open: Vec<&mut Case<'_>> = cases.iter_mut().filter(is_open).collect();
            if open.is_empty() {
                return Ok(());
            }
            match self.baseline(next, open.len()) {
                Ok(terms) => self.test_plainly(next, terms, &mut open).map(|()| passed.push((next, terms))),
                Err(error) => self.do_without(suite, next, error, passed.is_empty()),
            }
        });
        let outcome = outcome.and_then(|()| self.doubt(&passed, &mut cases));
        if outcome.is_err() {
            let survivors = cases.iter_mut().filter(|case| case.verdict.status == Status::Survived);
            survivors.for_each(|case| *case.verdict = Verdict::plain(Status::Pending));
        }
        outcome
    }

    /// A package need have no tests of its own if others use it, and a red suite among those does not stop the run.
    fn do_without(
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

    fn warn(&self, warning: impl Into<String>) {
        (self.tell)(Event::Warning(warning.into()));
    }

    fn is_flaky(&self, suite: &Suite) -> bool {
        self.flaky.contains(&suite.to_string())
    }

    fn note_flaky(&mut self, suite: &Suite) {
        if !self.is_flaky(suite) {
            self.flaky.push(suite.to_string());
            self.warn(format!(
                "{suite} is flaky: it has both passed and failed on the same code. A mutant counts as killed only if it \
                 fails every one of several runs"
            ));
        }
    }
}
