//! The exit codes. They are a public contract.

use xeric::Error;
use xeric_trial::TrialError;

pub const HELP: &str = "Exit codes:
    0  ran to the end; findings are advice
    1  a gate failed, such as --fail-on-findings
    2  bad usage, settings or input, a broken rule or plugin included
    3  could not measure: the tests fail without a mutant, or never load the mutated code; or the machine
       or a service failed
  130  interrupted";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    GateFailed = 1,
    BadInput = 2,
    CouldNotMeasure = 3,
    Interrupted = 130,
}

impl Exit {
    pub fn of(error: &Error) -> Self {
        match error {
            Error::Trial(TrialError::Interrupted) => Self::Interrupted,
            Error::Trial(TrialError::NoCommand { .. }) => Self::BadInput,
            Error::Trial(_) => Self::CouldNotMeasure,
            _ if error.is_outside_failure() => Self::CouldNotMeasure,
            _ => Self::BadInput,
        }
    }

    pub fn gate(is_passed: bool) -> Self {
        if is_passed { Self::Done } else { Self::GateFailed }
    }
}
