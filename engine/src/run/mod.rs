//! The whole pipeline, from a change to its findings.

mod edited_tests;
mod files;
mod findings;
mod keeping;
mod lab;
mod logs;
mod named;
mod options;
mod pipeline;
mod plan;
mod point;
pub mod record;
mod reporting;
mod saved;
mod session;
mod standby;
mod suite_state;
mod suites;
mod uncovered;
mod unsupported;
mod warnings;

pub use files::{ChangedFile, changed_files};
pub use lab::Observer;
pub(crate) use lab::in_lab;
pub use named::NamedMutant;
pub use options::{Choice, RunOptions, Scope, Testing, mebibytes};
pub use pipeline::{Outcome, RunOutcome, list, list_full, run, run_with};
pub use point::{Source, list_source, list_source_full};
pub use standby::{Check, stand_by};
pub(crate) use suites::plan_suites;
pub(crate) use warnings::Inbox;
pub use xeric_trial::{Event, Interrupt};
