//! A mutant's life: its stage, what it waits for, and where each result takes it. Nothing here does any I/O.

use std::time::Duration;

use xeric_base::{RepoPath, Status};

use super::knowledge::Facts;
use super::search::{Stepper, Target};
use super::stage::{Action, Doubt, Search, Stage, Witness};
use super::status::Verdict;
use crate::runner::{CommandOutcome, Start, TestOutcome, TestRun};

/// The slowest way in which a suite has judged a mutant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Route {
    Untested,
    /// A fast path has found no test that reaches it.
    Unreached,
    Fast,
    Plain,
}

#[derive(Debug, Clone)]
pub struct Life {
    path: RepoPath,
    line: u32,
    stage: Stage,
    route: Route,
    /// A fast path or a probe has seen a test reach it.
    is_reached: bool,
    /// It has survived some suite on a fast path only.
    is_provisional: bool,
    /// See [`Life::killers`].
    killers: Vec<String>,
    /// What its tests have taken, with their controls and retries.
    pub time: Duration,
}

impl Life {
    /// `known` is its verdict from an earlier run, or `pending`.
    pub fn new(path: &RepoPath, line: u32, known: &Verdict) -> Self {
        let stage = match known.status {
            Status::Pending => Stage::Waiting,
            Status::Survived => Stage::Survived,
            _ => Stage::Decided(known.clone()),
        };
        let is_provisional = known.is_provisional;
        Self {
            path: path.clone(),
            line,
            stage,
            route: Route::Untested,
            is_reached: false,
            is_provisional,
            killers: Vec::new(),
            time: Duration::ZERO,
        }
    }

    /// With the tests that noticed it in an earlier run.
    pub fn with_killers(self, killers: Vec<String>) -> Self {
        Self { killers, ..self }
    }

    /// If it is noticed: the name of the test that did, or of several if it is one of them. None if that is not known.
    pub fn killers(&self) -> &[String] {
        if matches!(self.status(), Status::Killed | Status::Timeout) { &self.killers } else { &[] }
    }

    pub fn verdict(&self) -> Verdict {
        match &self.stage {
            Stage::Survived | Stage::Confirming => {
                Verdict { is_provisional: self.is_provisional, ..Verdict::plain(Status::Survived) }
            }
            Stage::Noticed { verdict, .. } | Stage::Decided(verdict) => verdict.clone(),
            _ => Verdict::plain(Status::Pending),
        }
    }

    pub fn status(&self) -> Status {
        self.verdict().status
    }

    pub fn route(&self) -> Route {
        self.route
    }

    pub fn is_reached(&self) -> bool {
        self.is_reached
    }

    /// A probe has shown that the tests run it.
    pub fn note_reached(&mut self) {
        self.is_reached = true;
    }

    pub fn is_waiting(&self) -> bool {
        self.stage == Stage::Waiting
    }

    /// Whether its next run is of tests that have failed, and must fail again.
    pub fn is_proving_a_kill(&self) -> bool {
        matches!(&self.stage, Stage::Repeating { suspects, .. } if matches!(suspects.outcome, TestOutcome::Failed(_)))
    }

    /// Whether one more failure of the whole command kills it.
    pub fn is_at_last_command(&self) -> bool {
        matches!(self.stage, Stage::Rerunning { runs_left: 1 } | Stage::Insisting { runs_left: 1 })
    }

    pub fn is_confirming(&self) -> bool {
        self.stage == Stage::Confirming
    }

    /// Why a fast path has left it to the whole command.
    pub fn doubt(&self) -> Option<Doubt> {
        if let Stage::Plain(doubt) = self.stage { doubt } else { None }
    }

    /// Whether it waits for a run of the whole command.
    pub fn needs_command(&self) -> bool {
        matches!(self.stage, Stage::Waiting | Stage::Plain(_) | Stage::Rerunning { .. } | Stage::Insisting { .. })
    }

    /// A survivor goes on to the next suite.
    pub fn enter_suite(&mut self) {
        if self.stage == Stage::Survived {
            self.stage = Stage::Waiting;
        }
    }

    /// Takes it out of a suite that cannot go on. It keeps what the suites before have said.
    pub fn leave_suite(&mut self) {
        if self.status() == Status::Pending || self.stage == Stage::Confirming {
            self.stage =
                if self.route == Route::Untested && !self.is_provisional { Stage::Waiting } else { Stage::Survived };
        }
    }

    /// The fast path has failed while it was on the way through it.
    pub fn abandon_fast_path(&mut self) {
        if self.status() == Status::Pending && !self.needs_command() {
            self.stage = Stage::Plain(None);
        }
    }

    /// It has survived a fast path's tests, but there is cause to give it the whole command.
    pub fn doubt_survival(&mut self, doubt: Doubt) {
        if self.stage == Stage::Survived {
            self.stage = Stage::Plain(Some(doubt));
        }
    }

    /// Makes it untested again.
    pub fn forget(&mut self) {
        *self = Self::new(&self.path, self.line, &Verdict::plain(Status::Pending));
    }

    /// Overrules whatever it had.
    pub fn decide(&mut self, verdict: Verdict) {
        self.stage = Stage::Decided(verdict);
    }

    pub fn begin_fast_path(&mut self, target: &Target, facts: &mut Facts<'_>) {
        if self.stage == Stage::Waiting {
            self.is_reached |= !facts.tests.reaching(&target.reach).is_empty();
            let stage = Stepper { facts, path: &self.path, line: self.line }.begin(target, &self.killers);
            self.move_on_fast_path(stage);
        }
    }

    pub fn next_action(&self, facts: &Facts<'_>) -> Option<Action> {
        let Facts { tests: index, policy, .. } = facts;
        let with_mutant = |tests: &[_], time_limit, restarts| Action::RunTests {
            tests: tests.to_owned(),
            with_mutant: true,
            time_limit,
            restarts,
        };
        Some(match &self.stage {
            Stage::Searching(Search { batch, delay, .. }) => {
                let usual = index.time_of(batch);
                let limit = delay.map_or(policy.time_limit(usual), |delay| policy.limit_after_delay(usual, delay));
                with_mutant(batch, limit, false)
            }
            Stage::Checking { suspects, .. } => Action::RunTests {
                tests: suspects.tests.clone(),
                with_mutant: false,
                time_limit: policy.limit_against_hang(index.time_of(&suspects.tests)),
                restarts: suspects.needs_new_runner,
            },
            Stage::Repeating { suspects, time_limit, .. } => {
                with_mutant(&suspects.tests, *time_limit, suspects.needs_new_runner)
            }
            Stage::Replaying { search, with_mutant, .. } => Action::RunTests {
                tests: search.batch.clone(),
                with_mutant: *with_mutant,
                time_limit: policy.limit_against_hang(index.time_of(&search.batch)),
                restarts: false,
            },
            Stage::Waiting | Stage::Plain(_) | Stage::Insisting { .. } => Action::RunCommand(Start::Clean),
            Stage::Rerunning { .. } => Action::RunCommand(Start::AsLeft),
            Stage::Survived | Stage::Confirming | Stage::Noticed { .. } | Stage::Decided(_) => return None,
        })
    }

    /// The result of [`Action::RunTests`].
    pub fn observe_tests(&mut self, run: &TestRun, facts: &mut Facts<'_>) {
        let stage = std::mem::replace(&mut self.stage, Stage::Waiting);
        let stage = Stepper { facts, path: &self.path, line: self.line }.after(stage, run);
        if let Stage::Noticed { by: Witness::Tests(tests), .. } = &stage {
            self.killers = tests.iter().map(|test| facts.tests[*test].name.clone()).collect();
        }
        self.move_on_fast_path(stage);
    }

    fn move_on_fast_path(&mut self, stage: Stage) {
        self.stage = stage;
        self.is_provisional |= self.stage == Stage::Survived;
        if self.status() != Status::Pending {
            self.route = self.route.max(if self.is_reached { Route::Fast } else { Route::Unreached });
        }
    }

    /// The result of [`Action::RunCommand`].
    pub fn observe_command(&mut self, outcome: &CommandOutcome, facts: &mut Facts<'_>) {
        let killed =
            |is_strict| Stage::Noticed { verdict: Verdict::plain(Status::Killed), by: Witness::Command, is_strict };
        self.killers.clear();
        let insisting = Stage::Insisting { runs_left: facts.policy.retries_if_flaky() };
        self.stage = match (&self.stage, outcome) {
            // What the first run left in the copy may be why a second passes, so that is only cause to look closer.
            (Stage::Rerunning { .. }, CommandOutcome::Passed) => insisting,
            (Stage::Rerunning { runs_left: 1 }, _) => killed(false),
            (Stage::Rerunning { runs_left }, _) => Stage::Rerunning { runs_left: runs_left - 1 },
            // One clean pass shows that no test notices the mutant, however often the command fails besides.
            (Stage::Insisting { .. }, CommandOutcome::Passed) => {
                facts.knowledge.is_suite_flaky = true;
                Stage::Survived
            }
            (Stage::Insisting { runs_left: 1 }, _) => killed(true),
            (Stage::Insisting { runs_left }, _) => Stage::Insisting { runs_left: runs_left - 1 },
            (_, CommandOutcome::Passed) => Stage::Survived,
            (_, CommandOutcome::Failed) if facts.knowledge.is_suite_flaky => insisting,
            (_, CommandOutcome::Failed) if facts.policy.retries == 0 => killed(false),
            (_, CommandOutcome::Failed) => Stage::Rerunning { runs_left: facts.policy.retries },
            (_, CommandOutcome::OutOfTime) => Stage::Decided(Verdict::plain(Status::Timeout)),
            (_, CommandOutcome::OutOfMemory) => Stage::Decided(Verdict::out_of_memory(facts.policy.memory)),
            (_, CommandOutcome::Unviable(output)) => Stage::Decided(Verdict::unviable(output, &self.path)),
            (_, CommandOutcome::NoVerdict(why)) => Stage::Decided(Verdict::because(Status::Error, *why)),
        };
        if self.status() != Status::Pending {
            self.route = Route::Plain;
        }
    }

    /// Names the tests that have failed in the last run of the whole command.
    pub fn name_killers(&mut self, tests: Vec<String>) {
        self.killers = tests;
    }

    /// Takes back a kill by a test or a command that has since turned out to be flaky.
    pub fn reconsider(&mut self, facts: &Facts<'_>) {
        let Stage::Noticed { by, is_strict: false, .. } = &self.stage else { return };
        match by {
            Witness::Tests(tests) if matches!(tests[..], [only] if facts.knowledge.flaky_tests.contains(&only)) => {
                self.stage = Stage::Waiting;
            }
            Witness::Command if facts.knowledge.is_suite_flaky => {
                self.stage = Stage::Insisting { runs_left: facts.policy.retries_if_flaky() };
            }
            _ => {}
        }
    }

    /// Asks one suite to confirm a provisional survivor.
    pub fn begin_confirmation(&mut self) {
        if self.stage == Stage::Survived && self.is_provisional {
            self.stage = Stage::Confirming;
        }
    }

    /// Whether the whole command passed with it, perhaps together with other mutants. A failure is not yet a kill: it is
    /// judged like any other mutant's.
    pub fn observe_confirmation(&mut self, passed: bool) {
        if self.stage == Stage::Confirming {
            self.stage = if passed { Stage::Survived } else { Stage::Plain(None) };
        }
    }

    /// Every suite has been asked.
    pub fn end_confirmation(&mut self) {
        self.is_provisional = false;
    }
}
