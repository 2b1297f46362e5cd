//! The stages of a mutant's life.
//!
//! ```text
//!            ┌──────────────── the suspects did not fail because of it ────────────────┐
//!            ▼                                                                         │
//! Waiting ─► Searching ── a test fails ─► Checking ─► Repeating ─► Replaying ──────────┘
//!    │          │  └─ all pass ─► Survived ─► Confirming    └─ fails again ─► Noticed
//!    │          ▼ in doubt           ▲            │ fails                        ▲
//!    └──────► Plain ◄────────────────┼────────────┘                              │
//!               ├─ passes ───────────┘                                           │
//!               └─ fails ─► Rerunning ─► Insisting ──────────────────────────────┘
//! ```

use std::fmt;
use std::time::Duration;

use super::index::TestId;
use super::status::Verdict;
use crate::runner::{Start, TestOutcome};

#[derive(Debug, Clone, PartialEq)]
pub enum Stage {
    /// The suite at hand has not begun with it.
    Waiting,
    /// A batch of the tests that reach it runs with it.
    Searching(Search),
    /// Some tests did not pass. They run without it, as a control.
    Checking { search: Search, suspects: Suspects },
    /// The control passed, so they run with it again.
    Repeating { search: Search, suspects: Suspects, time_limit: Duration, runs_left: u32, is_strict: bool },
    /// They passed this time. Their whole batch runs again, to tell a flaky test from one that needs the others to fail. If
    /// it fails again it also runs without the mutant, since our order of its tests may be to blame.
    Replaying { search: Search, suspects: Suspects, with_mutant: bool },
    /// The whole command runs with it as a plain edit; with the reason, if a fast path has left it to that.
    Plain(Option<Doubt>),
    /// The command failed. It runs again on the copy as it was left, which costs no build.
    Rerunning { runs_left: u32 },
    /// The command may be flaky, so it must fail every one of several clean runs.
    Insisting { runs_left: u32 },
    /// It has survived every suite so far.
    Survived,
    /// It is to be shown, and so the whole command must pass with it.
    Confirming,
    /// A test noticed it. Unless `is_strict`, it is tried again if that test turns out to be flaky.
    Noticed { verdict: Verdict, by: Witness, is_strict: bool },
    /// It has a verdict that no test gave, or one from an earlier run.
    Decided(Verdict),
}

/// What noticed a mutant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Witness {
    /// One of these.
    Tests(Vec<TestId>),
    Command,
}

/// A mutant's way through the tests that reach it.
#[derive(Debug, Clone, PartialEq)]
pub struct Search {
    /// The tests that it meets now, and those that are still to come.
    pub batch: Vec<TestId>,
    pub queue: Vec<TestId>,
    /// How long the next batch may take.
    pub room: Duration,
    pub took_effect: bool,
    /// The test that killed it in an earlier run. Its word needs no repeat.
    pub earlier_killer: Option<TestId>,
    /// Once it is known to make tests wait: how much longer they have taken so far.
    pub delay: Option<Duration>,
    /// Why passing all of them would not settle it.
    pub doubt: Option<Doubt>,
}

/// The tests of a batch that may have noticed the mutant.
#[derive(Debug, Clone, PartialEq)]
pub struct Suspects {
    pub tests: Vec<TestId>,
    /// How the batch ended.
    pub outcome: TestOutcome,
    pub was_idle: bool,
    /// Their control has failed in a used runner. Any run of them may be what spoils it, so each now gets a new one.
    pub needs_new_runner: bool,
}

/// Why a fast path leaves a mutant to the whole command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    Unsupported,
    RunsOutsideTests,
    RunsUnseen,
    BrokenTests,
    FailsUnswitched,
    FailsWithoutMutant,
    DependsOnOrder,
    NoEffect,
    Unable,
}

impl Doubt {
    /// Whether it is a known limit of the fast path, and no sign of trouble.
    pub fn is_expected(self) -> bool {
        matches!(self, Self::Unsupported | Self::RunsOutsideTests | Self::RunsUnseen | Self::FailsUnswitched)
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unsupported => "such code cannot be put behind a switch, or traced to its tests",
            Self::RunsOutsideTests => "the code also runs outside the tests, as in a step of the build",
            Self::RunsUnseen => "the code runs where the fast path cannot see it, as in a child process",
            Self::BrokenTests => "some tests of the baseline do not pass on the fast path",
            Self::FailsUnswitched => "a test that cannot run with a switch in the code has failed with the plain edit",
            Self::FailsWithoutMutant => "a test that reaches the code fails on the fast path without any mutant",
            Self::DependsOnOrder => "a test notices the mutant only after certain other tests",
            Self::NoEffect => "the mutated code was not seen to run on the fast path",
            Self::Unable => "the fast path could not run the tests that were asked for",
        })
    }
}

/// What a stage waits for.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    RunTests {
        tests: Vec<TestId>,
        with_mutant: bool,
        time_limit: Duration,
        /// The runner is started anew first.
        restarts: bool,
    },
    RunCommand(Start),
}
