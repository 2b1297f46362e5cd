//! Everything that can stop a command.

use miette::Diagnostic;
use xeric_base::Problem;
use xeric_base::text::TextError;
use xeric_change::ChangeError;
use xeric_coverage::CoverageError;
use xeric_host::PluginError;
use xeric_trial::TrialError;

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
    Store(#[from] xeric_store::StoreError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Kit(#[from] xeric_kit::KitError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Problems(#[from] Problems),
    /// Bad usage that has no place in a file.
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

    pub fn cannot_write(path: &std::path::Path, cause: &std::io::Error) -> Self {
        Self::usage(
            format!("cannot write {}: {cause}", path.display()),
            "check that its folder exists, and that you may write there",
        )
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
