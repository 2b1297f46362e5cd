//! The lab: the workers of one run, and what it has learned of each suite. The other files of this folder are its steps.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use xeric_base::RepoPath;
use xeric_change::WorkTree;

use super::clock::{Activity, Clock};
use super::inputs::{self, Inputs};
use super::limits::{Effort, Event, Limits};
use super::logs::Logs;
use super::notes::BaselineNotes;
use super::record::SuiteRecord;
use super::round::Round;
use crate::error::{RedBaseline, TrialError};
use crate::exec::Local;
use crate::platform::{self, Interrupt};
use crate::runner::{Narrowing, Results, Suite, SuiteId, TypeError, Worker};
use crate::runners::is_project;
use crate::workspace::{Blueprint, Scratch, Workspace};

/// A suite whose baseline has failed.
pub(super) struct RedSuite {
    pub error: RedBaseline,
    pub results: Results,
}

/// The copies of one run.
pub struct Lab<'a> {
    pub(super) blueprint: &'a Blueprint,
    pub(super) workers: Vec<Worker<'a>>,
    pub(super) limits: Limits,
    pub(super) tell: &'a (dyn Fn(Event<'_>) + Sync),
    pub(super) records: BTreeMap<SuiteId, SuiteRecord>,
    pub(super) red: BTreeMap<SuiteId, RedSuite>,
    /// The suites of which only the edited tests have a baseline, each with what is known of all its tests.
    pub(super) narrowed: BTreeMap<SuiteId, (Narrowing, BaselineNotes)>,
    pub(super) logs: Logs,
    pub(super) clock: Clock,
    pub(super) round: Round,
    /// The files that the tests have been seen to load.
    pub(super) loaded: BTreeSet<RepoPath>,
    /// The suites whose tests have noticed code that their fast path did not see them run.
    pub(super) with_unseen_runs: BTreeSet<SuiteId>,
    /// Survivors meet the project's type checker before they are shown.
    pub(super) checks_types: bool,
    /// See [`Lab::record_values`].
    pub(super) records_values: bool,
    /// How many survivors are confirmed in all, if fewer than that are shown.
    pub(super) confirms_up_to: usize,
    /// See [`Lab::trust_unshown_survivors`].
    pub(super) trusts_unshown: bool,
    /// See [`Lab::give_spares`].
    pub(super) time_for_spares: Option<Duration>,
    /// What the type checker says of each suite's unmutated code, if it can tell.
    pub(super) usual_type_errors: BTreeMap<SuiteId, Option<Vec<TypeError>>>,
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
        let clock = Clock::start();
        let scratch = Scratch::claim(tree.root())?;
        let blueprint = &Blueprint::of(tree, leaves_out, is_project, scratch.home())?;
        let worker = |number| {
            let executor = Local::new(scratch.mark(number), interrupt.clone());
            Worker::new(Workspace::new(number, &scratch, blueprint, interrupt), Box::new(executor))
        };
        let mut lab = Lab {
            blueprint,
            workers: (0..limits.jobs.max(1)).map(worker).collect(),
            limits,
            tell,
            records: BTreeMap::new(),
            red: BTreeMap::new(),
            narrowed: BTreeMap::new(),
            logs: Logs::default(),
            clock,
            round: Round::default(),
            loaded: BTreeSet::new(),
            with_unseen_runs: BTreeSet::new(),
            checks_types: false,
            records_values: false,
            confirms_up_to: 0,
            trusts_unshown: false,
            time_for_spares: None,
            usual_type_errors: BTreeMap::new(),
            is_steady: true,
            effort: Effort::default(),
        };
        let result = work(&mut lab);
        lab.clock.log();
        result
    }

    /// A hash of all that a suite's verdicts may depend on. `is_output` tells the files that xeric itself writes.
    pub fn inputs(&self, suite: &Suite, is_output: &(dyn Fn(&Path) -> bool + Sync)) -> String {
        let Inputs { rest, test_files } = self.inputs_apart(suite, is_output);
        blake3::hash(format!("{rest}{test_files:?}").as_bytes()).to_string()
    }

    /// The same, with the files apart that may hold tests.
    pub fn inputs_apart(&self, suite: &Suite, is_output: &(dyn Fn(&Path) -> bool + Sync)) -> Inputs {
        let Limits { time, memory, retries, is_plain, .. } = self.limits;
        inputs::hash(suite, self.blueprint, is_output, &format!("{time:?} {memory:?} {retries} {is_plain}"))
    }

    /// Has [`Lab::test`] write what the tests print under trial N to `names[N].log` in a folder.
    pub fn keep_output(&mut self, folder: PathBuf, names: Vec<String>) {
        self.logs = Logs { folder, names };
    }

    /// Has each survivor that would be shown meet the project's type checker first, where there is one.
    pub fn ask_type_checkers(&mut self) {
        self.checks_types = true;
    }

    /// Has the tests of each finding run again with some values recorded, to say what they lack.
    pub fn record_values(&mut self) {
        self.records_values = true;
    }

    /// Has required survivors confirmed though they are not shown, for as long as that makes no more than `count` in all.
    pub fn confirm_up_to(&mut self, count: usize) {
        self.confirms_up_to = count;
    }

    /// Limits [`Lab::confirm_up_to`] to the survivors of a fast path that skips a step of the command's build.
    pub fn trust_unshown_survivors(&mut self) {
        self.trusts_unshown = true;
    }

    /// Lets the spares take this long, in place of their usual share of the time.
    pub fn give_spares(&mut self, time: Duration) {
        self.time_for_spares = Some(time);
    }

    pub(super) fn takes_fast_paths(&self) -> bool {
        platform::HAS_FAST_PATHS && !self.limits.is_plain
    }

    pub(super) fn warn(&self, warning: impl Into<String>) {
        (self.tell)(Event::Warning(warning.into()));
    }

    pub(super) fn warn_of_flaky_suite(&mut self, suite: &Suite) {
        self.is_steady = false;
        self.warn(format!(
            "{suite} is flaky: it has both passed and failed on the same code. A mutant counts as killed only if it fails \
             every one of several runs"
        ));
    }

    /// Gives the first so many workers a clean copy. One at a time, since each may start from what the first has.
    pub(super) fn prepare(&mut self, suite: &Suite, workers: std::ops::Range<usize>) -> Result<(), TrialError> {
        self.workers[workers].iter_mut().try_for_each(|worker| suite.prepare(worker))?;
        self.clock.count(Activity::Copying);
        Ok(())
    }
}

/// `1 test`, `2 tests`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
