//! The testing step: a clean baseline, then each mutant in a copy of the tree. The user's tree is never written.

mod blueprint;
mod copy;
mod ecosystems;
mod error;
mod git_stub;
mod inputs;
mod lab;
mod platform;
mod process;
mod quick;
mod scratch;
mod server;
mod suite;
mod verdict;
mod worker;

pub use ecosystems::{Coverage, MAX_REPORT_BYTES, is_project};
pub use error::{RedBaseline, TrialError};
pub use lab::{Effort, Event, Lab, Limits};
pub use process::Interrupt;
pub use suite::{GivenCommands, SourceFile, Suite, Suites, plan};
pub use verdict::{Trial, Verdict};
