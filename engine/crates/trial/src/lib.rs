//! The testing step: a clean baseline, then each mutant in a copy of the tree. The user's tree is never written.
//!
//! Its layers, from the bottom. None imports one above it.
//!
//! | layer | job |
//! | --- | --- |
//! | `workspace` | Copies of the tree, and putting them back |
//! | `exec` | Runs a command within limits |
//! | `runner` | The interface of a test runner: its command, its hook, its fast path |
//! | `runners` | That interface for each ecosystem, and which suite tests which file |
//! | `verdict` | A mutant's life, as a state machine |
//! | `lab` | Gives the workers their work |

mod error;
mod exec;
mod lab;
mod platform;
mod runner;
mod runners;
mod verdict;
mod workspace;

pub use error::{RedBaseline, TrialError};
pub use lab::{
    BaselineNotes, Effort, Event, Inputs, Item, Lab, Limits, Need, Probed, Retry, SuiteSummary, TestFinder, TestPlace,
    Typing,
};
pub use platform::Interrupt;
pub use runner::probes::Probe;
pub use runner::schemata::{NoSchemata, Schemata, woven_text};
pub use runner::values::{CallResult, InputCase, Missing, TestCall, Unchecked};
pub use runner::{
    Coverage, Focus, GivenCommands, MAX_REPORT_BYTES, RunnerName, RunnerSpec, SourceFile, Suite, SuiteId, SuiteOptions,
    Suites, Trial,
};
#[expect(deprecated)]
pub use runners::plan;
pub use runners::{is_foreign_runner, is_project, plan_suites};
pub use verdict::Verdict;
