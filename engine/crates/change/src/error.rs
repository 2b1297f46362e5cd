//! Why a change could not be found.

use std::path::PathBuf;

use miette::Diagnostic;
use xeric_base::{OutsideTree, machine_failure};

/// How it is said that git itself does not run.
pub(crate) const NO_GIT: &str = "cannot start git";

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum ChangeError {
    #[error("cannot open {}: {cause}", path.display())]
    #[diagnostic(help("{}", machine_failure(cause).unwrap_or("check the path; it is taken from the current folder")))]
    Folder { path: PathBuf, cause: std::io::Error },

    #[error("cannot list the project's files: {0}")]
    #[diagnostic(help("make the folder readable, or list it in .gitignore"))]
    Walk(#[from] ignore::Error),

    #[error(transparent)]
    #[diagnostic(help("run xeric in the project that holds this path"))]
    Outside(#[from] OutsideTree),

    #[error("cannot find a change here without git: {why}")]
    #[diagnostic(help("{}pass --all to take every line, or --diff FILE to give the change", if why.starts_with(NO_GIT) { "install git; or " } else { "" }))]
    NoRepository { why: String },

    #[error("`git {command}` failed: {output}")]
    #[diagnostic(help("run that command in the project to see what git needs"))]
    Git { command: String, output: String },

    #[error("cannot tell which branch is the default one")]
    #[diagnostic(help(
        "name it with --base REV; in a shallow or single-branch clone, `git fetch` it first. In GitHub Actions, check out \
         with `fetch-depth: 0`"
    ))]
    NoDefaultBranch,

    #[error("git knows no branch or commit `{0}`")]
    #[diagnostic(help(
        "check the spelling, or name another with --base REV; in a shallow or single-branch clone, `git fetch` it first. In \
         GitHub Actions, check out with `fetch-depth: 0`"
    ))]
    UnknownBase(String),

    #[error("this shallow clone lacks the commit at which HEAD left `{0}`")]
    #[diagnostic(help("run `git fetch --unshallow`; in GitHub Actions, check out with `fetch-depth: 0`"))]
    Shallow(String),

    #[error("HEAD and `{0}` have no commit in common")]
    #[diagnostic(help("name the branch that this work started from with --base REV"))]
    Unrelated(String),

    #[error("{name}:{line}: {cause}")]
    #[diagnostic(help("give a whole unified diff, as `git diff` or `diff -u` writes it"))]
    BadDiff { name: String, line: usize, cause: &'static str },

    #[error("{name} does not fit the tree: {path} {cause}")]
    #[diagnostic(help("the tree must be the diff's new side: check out that revision, or make the diff again"))]
    Misfit { name: String, path: String, cause: String },
}

impl ChangeError {
    /// Whether the machine or git has failed, and not the user.
    pub fn is_outside_failure(&self) -> bool {
        match self {
            Self::Folder { cause, .. } => machine_failure(cause).is_some(),
            Self::Walk(error) => error.io_error().and_then(machine_failure).is_some(),
            Self::NoRepository { why } => why.starts_with(NO_GIT),
            Self::Git { .. } => true,
            _ => false,
        }
    }
}
