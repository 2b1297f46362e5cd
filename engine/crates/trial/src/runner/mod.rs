//! The runner layer: what a test runner must offer, and the parts from which runners are built.
//!
//! The project's own command is run as it is, with a [`Hook`] that a [`Runner`] puts inside the test runner. From that one
//! run, the [`Baseline`], a runner builds its [`FastPath`].

mod attach;
mod baseline;
mod driver;
mod fast_path;
mod helpers;
mod hold;
mod hook;
mod interface;
mod launch;
mod name;
mod options;
pub mod probes;
pub mod programs;
mod results;
pub mod schemata;
mod spec;
mod suite;
mod suite_run;
pub mod test_search;
mod trial;
mod type_checker;
pub mod values;
mod worker;

pub use attach::{attach, environment_of};
pub use baseline::{Baseline, Coverage, MAX_REPORT_BYTES};
pub use driver::Driver;
pub use fast_path::{
    Edits, FastPath, Purpose, Reach, Session, Site, Standing, Test, TestOutcome, TestRequest, TestRun, TestRunner,
};
pub use helpers::{helper_path, helper_text};
pub use hold::Held;
pub use hook::{Hook, Mode, Narrowing, read_events};
pub use interface::{Context, Detected, Offer, Project, Reading, Runner, Tested, Weaver, unparsable};
pub use launch::{Commands, Launch, Step};
pub use name::RunnerName;
pub use options::{GivenCommands, SourceFile, SuiteOptions};
pub use results::{Invocation, Results, TestName, TestResult, TestStatus};
pub use spec::{DriverSpec, ResultsFormat, RunnerSpec};
pub use suite::{Suite, SuiteId, Suites};
pub use suite_run::{CommandLimits, CommandOutcome, CommandRunner, Start, SuiteRun, SuiteRunner};
pub use trial::{Focus, Trial};
pub use type_checker::{TypeChecker, TypeError};
pub use worker::Worker;
