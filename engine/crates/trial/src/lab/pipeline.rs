//! The way of a mutant: through its own suite, then those of the packages that use its own, each on a fast path or under the
//! whole command; and if it survives them all and is to be shown, through its confirmation.

use xeric_base::{RepoPath, Status};

use super::confirm::Shown;
use super::record::{Mutant, SuiteRecord, UsedFastPath, those};
use super::round::Round;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Suite, Trial};
use crate::verdict::{Life, Route, Verdict};

impl Lab<'_> {
    /// Tests the trials whose verdicts are pending, in their order. Those that were reached are kept even if it ends early.
    /// `shown` says which survivors would be shown, and unless it ends early none of those is left provisional. Returns the
    /// files that the tests turned out not to load.
    pub fn test(
        &mut self,
        suites: &[Suite],
        trials: &[Trial<'_>],
        verdicts: &mut [Verdict],
        shown: &dyn Fn(&[Verdict]) -> Vec<usize>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mutant = |(number, (trial, known)): (usize, (_, &Verdict))| {
            let trial: &Trial<'_> = trial;
            Mutant { number, trial, life: Life::new(trial.path, trial.line(), known), first_route: Route::Untested }
        };
        let mut mutants = Vec::from_iter(trials.iter().zip(&*verdicts).enumerate().map(mutant));
        let outcome = self.test_in_rounds(suites, &mut Vec::from_iter(&mut mutants), shown);
        for (mutant, verdict) in mutants.iter().zip(verdicts) {
            *verdict = mutant.life.verdict();
            match mutant.first_route {
                Route::Untested => {}
                Route::Unreached | Route::Fast => self.effort.quick += 1,
                Route::Plain => self.effort.plain += 1,
            }
        }
        outcome
    }

    fn test_in_rounds<'t>(
        &mut self,
        suites: &'t [Suite],
        all: &mut [&mut Mutant<'t>],
        shown: Shown<'_>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let (mut fast_paths, mut unloaded) = (Vec::new(), Vec::new());
        self.round = Round::first(self.limits.deadline, all.iter().filter(|mutant| mutant.life.is_waiting()).count());
        loop {
            for suite in suites {
                let mut own = those(all, |mutant| mutant.life.is_waiting() && suite.file(mutant.trial.path).is_some());
                let outcome = self.test_package(suite, &mut own, &mut fast_paths);
                own.iter_mut().for_each(|mutant| mutant.first_route = mutant.life.route());
                unloaded.extend(outcome?);
            }
            self.confirm_shown(suites, &fast_paths, all, shown)?;
            let Some(next) = self.round.next() else { return Ok(unloaded) };
            self.round = next;
        }
    }

    /// Takes the mutants of one package through its suite, and their survivors through those of its dependents.
    fn test_package<'t>(
        &mut self,
        own: &'t Suite,
        mutants: &mut [&mut Mutant<'t>],
        fast_paths: &mut Vec<UsedFastPath<'t>>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mut passed = Vec::new();
        for (place, suite) in own.with_dependents().enumerate() {
            let error = match self.test_suite(suite, mutants, fast_paths) {
                Ok(has_tested) => {
                    passed.extend(has_tested.then_some(suite));
                    continue;
                }
                Err(error) => error,
            };
            if matches!(error, TrialError::Baseline(_)) {
                mutants.iter_mut().for_each(|mutant| mutant.life.leave_suite());
            }
            let is_last = place == own.dependents.len() && !matches!(error, TrialError::Baseline(_));
            if let Err(error) = self.do_without(own, suite, error, passed.is_empty()) {
                self.keep_proved_survivors(mutants, is_last);
                return Err(error);
            }
        }
        self.check_survivors_run(own, &passed, mutants).inspect_err(|_| self.keep_proved_survivors(mutants, true))
    }

    /// For a run that ends early. A survivor stands only if it has met every suite, and the tests are known to load it.
    fn keep_proved_survivors(&mut self, mutants: &mut [&mut Mutant<'_>], have_met_all: bool) {
        self.note_loaded_files(mutants);
        for mutant in mutants.iter_mut().filter(|mutant| mutant.life.status() == Status::Survived) {
            let is_run =
                mutant.life.is_reached() || mutant.trial.is_known_to_run && self.loaded.contains(mutant.trial.path);
            if !have_met_all || !is_run {
                mutant.life.decide(Verdict::plain(Status::Pending));
            }
        }
    }

    /// Tests the mutants that are new to this round, or have survived so far. Returns whether there were any.
    fn test_suite<'t>(
        &mut self,
        suite: &'t Suite,
        mutants: &mut [&mut Mutant<'t>],
        fast_paths: &mut Vec<UsedFastPath<'t>>,
    ) -> Result<bool, TrialError> {
        let only_confirms = self.records.get(&suite.id()).is_some_and(SuiteRecord::seems_to_run_no_code);
        let mut alive = those(mutants, |mutant| match mutant.life.verdict() {
            Verdict { status: Status::Survived, is_provisional, .. } => !(is_provisional && only_confirms),
            Verdict { status, .. } => status == Status::Pending,
        });
        if !alive.iter().any(|mutant| mutant.is_due(&self.round)) {
            return Ok(false);
        }
        alive.iter_mut().for_each(|mutant| mutant.life.enter_suite());
        self.baseline(suite, false)?;

        let is_own = |used: &UsedFastPath<'_>| used.suite.id() == suite.id();
        let has_fast_path = |lab: &Self| !lab.records[&suite.id()].lacks_fast_path;
        if has_fast_path(self) && !fast_paths.iter().any(is_own) {
            fast_paths.extend(self.open_fast_path(suite, &alive)?);
        }
        if let Some(used) = fast_paths.iter_mut().find(|used| is_own(used)) {
            let mut due = those(&mut alive, |mutant| mutant.is_due(&self.round));
            self.test_on_fast_path(used, &mut due)?;
            fast_paths.retain(|used| !is_own(used) || has_fast_path(self));
        }
        let mut left = those(&mut alive, |mutant| mutant.life.needs_command() && mutant.is_due(&self.round));
        if !left.is_empty() {
            self.test_plainly(suite, &mut left)?;
        }
        Ok(true)
    }
}
