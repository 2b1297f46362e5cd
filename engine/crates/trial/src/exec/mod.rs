//! The exec layer: a command with its limits goes in, and its outcome and output come out.

mod command;
mod environment;
mod executor;
mod local;
mod meter;
mod outcome;
mod pipes;
mod query;

pub use command::{Command, Script, quote};
pub use environment::{Environment, TOKENS, withheld_variables};
pub use executor::{Executor, Process, Reply};
pub use local::Local;
pub use outcome::{Ending, Outcome};
pub use query::query;
