//! Why mutants could not be tested.

use std::path::{Path, PathBuf};
use std::time::Duration;

use miette::Diagnostic;
use xeric_base::RepoPath;

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum TrialError {
    #[error("cannot tell how to test {file}: {why}")]
    #[diagnostic(help("give the command with --test-cmd, or as `test_cmd` or under `suites` in xeric.yaml"))]
    NoCommand { file: RepoPath, why: String },

    #[error("`{command}` {ending} without any mutant, in a copy of {folder}\n\n{output}")]
    #[diagnostic(help("mutants mean nothing until it passes; if it is not how you test, give --test-cmd"))]
    Baseline { command: String, folder: String, ending: String, output: String },

    #[error("the tests never load the mutated code: they still pass with {files} broken")]
    #[diagnostic(help(
        "no test uses this code, or they use an installed or original copy of it; make the test command load it from \
         the folder that it runs in"
    ))]
    NotLoaded { files: String },

    #[error("the time limit is {limit:.1?}, but the tests take {needed:.1?} without any mutant")]
    #[diagnostic(help("every mutant would time out: raise --timeout, or leave it out to follow the baseline"))]
    TimeLimit { limit: Duration, needed: Duration },

    #[error("cannot use {}: {cause}", path.display())]
    #[diagnostic(help("xeric tests in copies of the tree: check the room in the temporary folder, or set TMPDIR"))]
    Io { path: PathBuf, cause: std::io::Error },

    #[error("cannot start `{command}`: {cause}")]
    #[diagnostic(help("check that it is installed and on PATH"))]
    Spawn { command: String, cause: std::io::Error },

    #[error("interrupted")]
    Interrupted,
}

/// For `map_err`: names the path at which I/O failed.
pub fn at(path: &Path) -> impl FnOnce(std::io::Error) -> TrialError {
    move |cause| TrialError::Io { path: path.to_owned(), cause }
}
