//! Everything that can stop a command.

use miette::Diagnostic;
use xeric_base::text::TextError;
use xeric_base::{Problem, machine_failure};
use xeric_change::ChangeError;
use xeric_coverage::CoverageError;
use xeric_host::{Fault, PluginError};
use xeric_kit::KitError;
use xeric_store::StoreError;
use xeric_trial::TrialError;

/// How the help of an outside failure begins. It has no variant of its own, since programs may match on all of [`Error`]'s.
const NOT_YOUR_FAULT: &str = "the command is not at fault: ";
/// The same for a run that another process could not finish.
const NOT_WHOLE: &str = "the report is not whole: ";

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum Error {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Text(#[from] TextError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Change(#[from] ChangeError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Coverage(#[from] CoverageError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Plugin(#[from] PluginError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Trial(#[from] TrialError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Kit(#[from] KitError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Problems(#[from] Problems),
    /// Bad usage that has no place in a file, or an [outside failure](Error::is_outside_failure).
    #[error("{message}")]
    Usage {
        message: String,
        #[help]
        help: String,
    },
}

impl Error {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage { message: message.into(), help: help.into() }
    }

    /// A failure of the machine or of a service.
    pub fn outside(message: impl Into<String>, help: &str) -> Self {
        Self::usage(message, format!("{NOT_YOUR_FAULT}{help}"))
    }

    /// A shard's failure. It ends a run as an outside failure does.
    pub(crate) fn could_not_measure(message: String, help: &str) -> Self {
        Self::usage(message, format!("{NOT_WHOLE}{help}"))
    }

    pub fn cannot_write(path: &std::path::Path, cause: &std::io::Error) -> Self {
        let message = format!("cannot write {}: {cause}", path.display());
        match machine_failure(cause) {
            Some(remedy) => Self::outside(message, remedy),
            None => Self::usage(message, "check that its folder exists, and that you may write there"),
        }
    }

    /// Whether the machine or a service has failed. Then the same command may work when it is tried again.
    pub fn is_outside_failure(&self) -> bool {
        match self {
            Self::Usage { help, .. } => help.starts_with(NOT_YOUR_FAULT) || help.starts_with(NOT_WHOLE),
            Self::Text(TextError::Unreadable { cause, .. })
            | Self::Kit(KitError::Io { cause, .. })
            | Self::Trial(TrialError::Io { cause, .. } | TrialError::Spawn { cause, .. }) => {
                machine_failure(cause).is_some()
            }
            Self::Change(error) => error.is_outside_failure(),
            Self::Store(StoreError::Unusable { .. }) | Self::Plugin(PluginError { fault: Fault::Runtime(_), .. }) => {
                true
            }
            _ => false,
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Problems(Problems(vec![problem]))
    }
}

/// Mistakes in files that people wrote, all of them at once.
#[derive(Debug, thiserror::Error, Diagnostic)]
#[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
pub struct Problems(#[related] pub Vec<Problem>);
