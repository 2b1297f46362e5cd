//! The interface of whatever runs commands.

use std::time::Duration;

use super::command::Command;
use super::outcome::Outcome;
use crate::error::TrialError;

pub trait Executor: Send + Sync {
    /// Runs a command to its end or to its limits, and leaves none of its processes behind.
    fn run(&self, command: &Command) -> Result<Outcome, TrialError>;

    /// Starts a command that stays alive. The lines of its output that begin with `prefix` are its replies. Its limits
    /// are given with each wait for one.
    fn start(&self, command: &Command, prefix: &'static str) -> Result<Box<dyn Process>, TrialError>;
}

/// A running command. It and all that it has started are ended when this is dropped.
pub trait Process: Send {
    /// Writes a line to its input.
    fn send(&mut self, line: &str);

    fn receive(&mut self, time_limit: Duration, memory_limit: Option<u64>) -> Result<Reply, TrialError>;

    /// Whether it has mostly waited, and not computed, during the last call of [`Process::receive`].
    fn was_idle(&self) -> bool;

    /// The end of what it has printed besides replies, since this was last called.
    fn take_output(&mut self) -> String;

    /// Ends the processes that it has started since the last call of [`Process::accept_children`].
    fn end_new_children(&mut self);

    fn accept_children(&mut self);
}

pub enum Reply {
    Line(String),
    Ended,
    OutOfTime,
    OutOfMemory,
}
