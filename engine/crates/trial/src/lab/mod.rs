//! Takes mutants to their verdicts, on as many workers as their suite can bear.

mod baseline;
mod confirm;
mod crew;
mod doubt;
mod groups;
mod measure;
mod plain;
mod quickly;
mod rounds;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

pub(crate) use baseline::{BUILD_TIME_FLOOR, MEMORY_FLOOR, TIME_FACTOR};
pub(crate) use plain::RETRIES_IF_FLAKY;
use serde::{Deserialize, Serialize};
use xeric_base::Status;
use xeric_change::WorkTree;

use self::baseline::Terms;
use self::rounds::{Case, Round};
use crate::blueprint::Blueprint;
use crate::scratch::Scratch;
use crate::suite::Suite;
use crate::worker::{Baseline, Worker};
use crate::{Interrupt, TrialError, inputs};

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub jobs: usize,
    /// For one mutant's tests. By default it follows the baseline.
    pub time: Option<Duration>,
    /// Resident bytes for one mutant's tests. By default it follows the baseline.
    pub memory: Option<u64>,
    /// How many more times a test must fail before that counts as a kill.
    pub retries: u32,
    /// No shortcut is taken.
    pub is_plain: bool,
    /// No mutant is begun after this.
    pub deadline: Option<Instant>,
}

pub enum Event<'a> {
    Measuring(&'a Suite),
    /// This many mutants are to be tested, over all suites.
    Planned(usize),
    /// Its shortcut is being made ready.
    Surveying(&'a Suite),
    Baseline(&'a Suite),
    /// The baseline has passed.
    Testing,
    /// The first verdict on a mutant.
    Judged(Status),
    /// This many survivors are tried again before they are shown.
    Confirming(usize),
    /// Something that the user should know of the results.
    Warning(String),
}

/// How many verdicts were reached in each way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Effort {
    pub quick: usize,
    pub plain: usize,
    pub reused: usize,
    /// Survivors of a shortcut that the plain command bore out, and that it did not.
    pub confirmed: usize,
    pub refuted: usize,
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, more: Self) {
        self.quick += more.quick;
        self.plain += more.plain;
        self.reused += more.reused;
        self.confirmed += more.confirmed;
        self.refuted += more.refuted;
    }
}

/// The copies of one run.
pub struct Lab<'a> {
    blueprint: &'a Blueprint,
    workers: Vec<Worker<'a>>,
    limits: Limits,
    tell: &'a (dyn Fn(Event<'_>) + Sync),
    /// These three go by a suite's display.
    measured: BTreeMap<String, Baseline>,
    terms: BTreeMap<String, Terms>,
    flaky: Vec<String>,
    /// No test has been found to be flaky.
    pub is_steady: bool,
    pub effort: Effort,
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
        let blueprint = &Blueprint::of(tree, leaves_out, scratch.home())?;
        let workers =
            (0..limits.jobs.max(1)).map(|number| Worker::new(number, &scratch, blueprint, interrupt)).collect();
        let (measured, terms, flaky, effort) = Default::default();
        work(&mut Lab { blueprint, workers, limits, tell, measured, terms, flaky, is_steady: true, effort })
    }

    /// A hash of all that a suite's verdicts may depend on. `is_output` tells the files that xeric itself writes.
    pub fn inputs(&self, suite: &Suite, is_output: &(dyn Fn(&Path) -> bool + Sync)) -> String {
        let Limits { time, memory, retries, is_plain, .. } = self.limits;
        inputs::hash(suite, self.blueprint, is_output, &format!("{time:?} {memory:?} {retries} {is_plain}"))
    }

    fn takes_shortcuts(&self) -> bool {
        crate::platform::HAS_SHORTCUTS && !self.limits.is_plain
    }

    fn warn(&self, warning: impl Into<String>) {
        (self.tell)(Event::Warning(warning.into()));
    }

    /// A shortcut that fails costs only time.
    fn forgive<T: Default>(&self, suite: &Suite, outcome: Result<T, TrialError>) -> Result<T, TrialError> {
        let Err(TrialError::Shortcut(why)) = outcome else { return outcome };
        self.warn(format!(
            "mutants get the whole of {suite}, since the fast path failed ({why}); --plain does not try it"
        ));
        Ok(T::default())
    }

    fn is_flaky(&self, suite: &Suite) -> bool {
        self.flaky.contains(&suite.to_string())
    }

    fn note_flaky(&mut self, suite: &Suite) {
        self.is_steady = false;
        if !self.is_flaky(suite) {
            self.flaky.push(suite.to_string());
            self.warn(format!(
                "{suite} is flaky: it has both passed and failed on the same code. A mutant counts as killed only if it \
                 fails every one of several runs"
            ));
        }
    }
}
