//! What a lab has learned of one suite, and of one mutant.

use std::sync::Arc;
use std::time::Duration;

use xeric_base::{RepoPath, Status};

use super::agenda::{Item, Need, Typing};
use super::limits::Event;
use super::probed::{EarlyProbes, Probed};
use super::round::Round;
use crate::runner::probes::Probe;
use crate::runner::values::Missing;
use crate::runner::{Baseline, CommandLimits, Coverage, FastPath, Mode, Suite, SuiteRunner, Test, TestName, Trial};
use crate::verdict::{Judge, Life, Route};

/// A suite whose baseline has passed.
pub struct SuiteRecord {
    pub baseline: Arc<Baseline>,
    pub has_tried_coverage: bool,
    /// The tests that failed in only some of the baseline's runs.
    pub flaky: Vec<TestName>,
    pub judge: Judge,
    /// Known once the whole command has run on several workers at once.
    pub plain: Option<PlainTerms>,
    /// Whether its mutants took the fast path, or why not. `None` until one is tested.
    pub fast_path: Option<Result<(), String>>,
    /// It has none, or that has failed. So it is not tried again.
    pub lacks_fast_path: bool,
    pub early_probes: EarlyProbes,
}

/// How a suite's whole command is run on mutants.
#[derive(Debug, Clone, Copy)]
pub struct PlainTerms {
    pub jobs: usize,
    pub limits: CommandLimits,
}

impl SuiteRecord {
    /// Whether the command seems only to build or check the code: it starts no known runner, and coverage has no record of it
    /// loading a mutated file. It may still test what it has built, so it has a say on every survivor that is shown.
    pub fn seems_to_run_no_code(&self) -> bool {
        self.baseline.results.runner.is_none() && self.baseline.coverage.as_ref().is_ok_and(Coverage::is_empty)
    }

    pub fn command_time(&self) -> Duration {
        self.baseline.build_time + self.baseline.test_time
    }

    /// For runs of the whole command with mutants.
    pub fn runner<'a>(&'a self, suite: &'a Suite, limits: CommandLimits) -> SuiteRunner<'a> {
        SuiteRunner {
            unmeasured: &[],
            suite,
            mode: self.baseline.mode.map(|_| Mode::Mutant),
            set_aside: &self.baseline.set_aside,
            narrowing: None,
            limits,
        }
    }

    /// For runs with probes. Every test must run, even after one has failed; but none that the baseline has left out.
    pub fn probe_runner<'a>(&'a self, suite: &'a Suite, limits: CommandLimits) -> SuiteRunner<'a> {
        let (mode, narrowing) = (self.baseline.mode.map(|_| Mode::UNMEASURED), self.baseline.narrowing.as_ref());
        SuiteRunner { mode, narrowing, ..self.runner(suite, limits) }
    }

    /// A probe's answer, if it needs no run.
    pub fn knows_of(&self, probe: &Probe<'_>) -> Option<Probed> {
        let never_runs = self.baseline.counted.iter().any(|own| own.never_runs(probe.path(), probe.node().range()));
        never_runs.then_some(Probed::NeverRuns).or_else(|| self.early_probes.answer(probe))
    }
}

/// A suite's fast path, kept for later rounds and for confirming.
pub struct UsedFastPath<'t> {
    pub suite: &'t Suite,
    pub path: Box<dyn FastPath + 't>,
    /// The numbers of its trials.
    pub mutants: Vec<usize>,
    /// The tests that only pass without a switch in the code. `None` until the tests are surveyed.
    pub unswitched: Option<Vec<Test>>,
}

impl UsedFastPath<'_> {
    /// The number by which the fast path knows a mutant.
    pub fn place_of(&self, mutant: &Mutant<'_>) -> Option<usize> {
        self.mutants.binary_search(&mutant.number).ok()
    }
}

pub struct Mutant<'t> {
    /// Its place among all trials.
    pub number: usize,
    pub trial: &'t Trial<'t>,
    pub life: Life,
    /// The way by which it got its verdict, before any confirmation.
    pub first_route: Route,
    pub need: Need,
    pub typing: Option<Typing>,
    pub confirming_group: usize,
    covered_by: Vec<String>,
    missing: Option<Missing>,
    /// A test of this lab reaches it, so what it is missing may have changed.
    is_newly_reached: bool,
}

impl<'t> Mutant<'t> {
    pub fn new(number: usize, trial: &'t Trial<'t>, item: Item) -> Self {
        let Item { need, verdict, typing, killers, has_passed_the_rest, covered_by, missing, confirming_group, .. } =
            item;
        let mut life = Life::new(trial.path, trial.line(), &verdict).with_killers(killers);
        if has_passed_the_rest {
            life.note_reached();
        }
        Self {
            number,
            trial,
            life,
            first_route: Route::Untested,
            need,
            typing,
            covered_by,
            missing,
            confirming_group,
            is_newly_reached: false,
        }
    }

    pub fn item(&self) -> Item {
        Item {
            killers: self.life.killers().to_owned(),
            covered_by: self.covered_by.clone(),
            missing: self.missing.clone(),
            confirming_group: self.confirming_group,
            time: self.life.time,
            ..Item::new(self.need, self.life.verdict(), self.typing.clone())
        }
    }

    /// Adds to the tests that reach it. Those of an earlier run or another suite stay, as far as there is room.
    pub fn learn_tests<'n>(&mut self, tests: impl Iterator<Item = &'n Test>) {
        let mut names = Vec::from_iter(tests.take(Item::MOST_NAMED).map(|test| test.name.clone()));
        self.is_newly_reached |= !names.is_empty();
        names.retain(|name| !self.covered_by.contains(name));
        self.covered_by.extend(names);
        self.covered_by.truncate(Item::MOST_NAMED);
    }

    pub fn needs_inspection(&self) -> bool {
        self.is_newly_reached || self.missing.is_none()
    }

    /// After an edit of the tests, only the edited ones are inspected. What another test fails to check stays so.
    pub fn learn_missing(&mut self, found: Option<Missing>) {
        let earlier = self.missing.take().filter(|earlier| matches!(earlier, Missing::Assertion(..)));
        self.missing = found.or(earlier).or(Some(Missing::Unknown));
    }

    pub fn line(&self) -> (&'t RepoPath, u32) {
        (self.trial.path, self.trial.line())
    }

    pub fn is_untested(&self) -> bool {
        self.life.is_waiting() && self.life.route() == Route::Untested
    }

    pub fn is_untested_spare(&self) -> bool {
        self.need == Need::Spare && self.is_untested()
    }

    /// Once a round is over, only what has been begun is finished.
    pub fn is_due(&self, round: &Round) -> bool {
        !self.is_untested() || self.need == Need::Required && round.takes_new_mutants()
    }

    /// Leaves it without a verdict.
    pub fn pass_over(&mut self) {
        self.life.forget();
        (self.need, self.first_route) = (Need::Reserve, Route::Untested);
    }

    /// Takes a step of its life, and tells of its verdict if that is its first.
    pub fn advance<T>(
        &mut self,
        round: &Round,
        tell: &(dyn Fn(Event<'_>) + Sync),
        step: impl FnOnce(&mut Life) -> T,
    ) -> T {
        let is_new = self.life.route() == Route::Untested && !self.life.verdict().is_provisional;
        let result = step(&mut self.life);
        if is_new && self.life.status() != Status::Pending {
            if self.need == Need::Required {
                round.count(self.life.status());
            }
            tell(Event::Judged(self.life.status()));
        }
        result
    }
}

/// The mutants that a test picks, for a step that takes a list of them.
pub fn those<'m, 't>(
    mutants: &'m mut [&mut Mutant<'t>],
    is_wanted: impl Fn(&Mutant<'t>) -> bool,
) -> Vec<&'m mut Mutant<'t>> {
    mutants.iter_mut().map(|mutant| &mut **mutant).filter(|mutant| is_wanted(mutant)).collect()
}
