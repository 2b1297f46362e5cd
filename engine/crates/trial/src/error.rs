//! Why mutants could not be tested.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use miette::Diagnostic;
use xeric_base::{RepoPath, machine_failure};

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum TrialError {
    #[error("cannot tell how to test {file}: {why}")]
    #[diagnostic(help("give the command with --test-cmd, or as `test_cmd` or under `suites` in xeric.yaml"))]
    NoCommand { file: RepoPath, why: String },

    #[error(transparent)]
    #[diagnostic(transparent)]
    Baseline(Box<RedBaseline>),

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
    #[diagnostic(help("{}", remedy_in_copy(cause)))]
    Io { path: PathBuf, cause: std::io::Error },

    #[error("cannot start `{command}`: {cause}")]
    #[diagnostic(help("{}", machine_failure(cause).unwrap_or("check that it is installed and on PATH")))]
    Spawn { command: String, cause: std::io::Error },

    /// Why a fast path failed. It never ends a run, since the whole test command takes over.
    #[error("{0}")]
    Shortcut(String),

    #[error("interrupted")]
    Interrupted,
}

fn remedy_in_copy(cause: &std::io::Error) -> String {
    const COPIES: &str = "xeric tests in copies of the tree, in the temporary folder; TMPDIR names another";
    match (machine_failure(cause), cause.kind()) {
        (Some(remedy), _) => format!("{remedy}. {COPIES}"),
        (_, ErrorKind::PermissionDenied) => format!("check its permissions, or name it under `copy_exclude`. {COPIES}"),
        _ => format!("check that it exists, and that no other program changes it during a run. {COPIES}"),
    }
}

/// A command that does not pass without a mutant.
#[derive(Debug, Clone, thiserror::Error, Diagnostic)]
#[error("`{command}` {ending} without any mutant, {}\n\n{output}{}", self.place(), self.differences())]
#[diagnostic(help("{}", self.remedy()))]
pub struct RedBaseline {
    pub command: String,
    pub folder: RepoPath,
    pub ending: String,
    pub output: String,
    pub ran_no_tests: bool,
    /// How the copy is not as the user's tree.
    pub differences: Vec<String>,
    /// Known only if the user let it be tried.
    pub passes_in_tree: Option<bool>,
}

impl RedBaseline {
    fn place(&self) -> String {
        let folder = if self.folder == RepoPath::ROOT { "the project".to_owned() } else { self.folder.to_string() };
        match self.passes_in_tree {
            None => format!("in a copy of {folder}"),
            Some(true) => format!("but only in the copy of {folder}: in your own tree it passes"),
            Some(false) => format!("both in {folder} and in a copy of it"),
        }
    }

    fn differences(&self) -> String {
        if self.ran_no_tests || self.passes_in_tree == Some(false) {
            return String::new();
        }
        format!("\n\nHow the copy differs from your tree:\n- {}", self.differences.join("\n- "))
    }

    fn remedy(&self) -> &'static str {
        match self.passes_in_tree {
            _ if let Some(remedy) = machine_failure_in(&self.output) => remedy,
            _ if says_unreachable(&self.output) => {
                "it could not reach a server, such as a registry or a database; check the network or start that service, \
                 and try again"
            }
            None if !self.ran_no_tests => {
                "mutants mean nothing until it passes. `xeric doctor --test` tells whether it fails only in the copy; if it \
                 is not how you test, give --test-cmd"
            }
            Some(true) => "make the tests do without what differs, or give a --test-cmd that first provides it",
            _ => "mutants mean nothing until it passes; if it is not how you test, give --test-cmd",
        }
    }
}

/// The remedy, if a command's output says that the machine has failed it.
pub fn machine_failure_in(output: &str) -> Option<&'static str> {
    const SIGNS: [(&str, ErrorKind); 4] = [
        ("no space left on device", ErrorKind::StorageFull),
        ("disk quota exceeded", ErrorKind::QuotaExceeded),
        ("cannot allocate memory", ErrorKind::OutOfMemory),
        ("fork: retry: resource temporarily unavailable", ErrorKind::WouldBlock),
    ];
    let output = output.to_lowercase();
    machine_failure(&SIGNS.into_iter().find(|(sign, _)| output.contains(sign))?.1.into())
}

/// Whether a command's output tells of a server that did not answer.
fn says_unreachable(output: &str) -> bool {
    const SIGNS: [&str; 10] = [
        "connection refused",
        "econnrefused",
        "could not resolve host",
        "failure in name resolution",
        "name or service not known",
        "no such host",
        "getaddrinfo enotfound",
        "unknownhostexception",
        "network is unreachable",
        "503 service unavailable",
    ];
    let output = output.to_lowercase();
    SIGNS.iter().any(|sign| output.contains(sign))
}

/// For `map_err`: names the path at which I/O failed.
pub fn at(path: &Path) -> impl FnOnce(std::io::Error) -> TrialError {
    move |cause| TrialError::Io { path: path.to_owned(), cause }
}

/// Gives up a fast path, with the line of some output that best says why.
pub fn fast_path_failed(what: &str, output: &str) -> TrialError {
    let mut lines = output.lines().map(str::trim).filter(|line| !line.is_empty());
    let telling = lines.clone().find(|line| line.to_lowercase().contains("error")).or(lines.next_back());
    TrialError::Shortcut(telling.map_or(what.to_owned(), |line| format!("{what}: {line:.200}")))
}
