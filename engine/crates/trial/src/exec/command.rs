//! A command, with all that it takes to run it.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use super::environment::Environment;
use crate::platform;

/// What to run. Only what the user wrote goes through a shell, so no file name ever becomes shell syntax.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Script {
    Shell(String),
    Program(OsString, Vec<OsString>),
}

/// A word as a shell must be given it.
pub fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=,+@%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    // It refuses only a NUL, which no argument can hold.
    shlex::try_quote(word).unwrap_or_default().into_owned()
}

impl Script {
    pub fn program<A: Into<OsString>>(program: impl Into<OsString>, arguments: impl IntoIterator<Item = A>) -> Self {
        Self::Program(program.into(), arguments.into_iter().map(Into::into).collect())
    }

    /// Adds arguments at the end.
    pub fn extend<A: Into<OsString>>(&mut self, more: impl IntoIterator<Item = A>) {
        let more = more.into_iter().map(Into::into);
        match self {
            Self::Shell(line) => line.extend(more.map(|word| format!(" {}", quote(&word.to_string_lossy())))),
            Self::Program(_, arguments) => arguments.extend(more),
        }
    }

    /// Whether this is one command and not a list or a pipe, and names one of these programs. Arguments that are added
    /// at the end then go to that program.
    pub fn ends_in_call_of(&self, programs: &[&str]) -> bool {
        let line = self.to_string();
        let is_simple = matches!(self, Self::Program(..)) || !line.contains([';', '&', '|', '\n', '#', '>', '`', '(']);
        let words = shlex::split(&line).unwrap_or_default();
        is_simple && words.iter().any(|word| programs.iter().any(|program| Path::new(word).ends_with(program)))
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shell(line) => f.write_str(line),
            Self::Program(program, arguments) => {
                let path = Path::new(program);
                let name = if path.is_absolute() { path.file_name().unwrap_or(program) } else { program };
                write!(f, "{}", name.display())?;
                arguments.iter().try_for_each(|argument| write!(f, " {}", quote(&argument.to_string_lossy())))
            }
        }
    }
}

#[derive(Debug, Clone)]
pub struct Command {
    pub script: Script,
    pub folder: PathBuf,
    pub environment: Environment,
    pub time_limit: Duration,
    /// Resident bytes, of the command and all that it starts.
    pub memory_limit: Option<u64>,
}

impl Command {
    /// The limit of a command that has no mutant and is expected to end. It is only against a hang.
    pub const LONGEST_TIME: Duration = Duration::from_secs(2 * 3600);

    pub fn new(script: Script, folder: impl Into<PathBuf>, environment: Environment) -> Self {
        Self { script, folder: folder.into(), environment, time_limit: Self::LONGEST_TIME, memory_limit: None }
    }

    pub fn within(self, time_limit: Duration, memory_limit: Option<u64>) -> Self {
        Self { time_limit, memory_limit, ..self }
    }

    /// Ready to be started. This is the one place that logs commands.
    pub(super) fn to_process(&self) -> std::process::Command {
        tracing::debug!("$ {:.2000}  (in {})", self.script.to_string(), self.folder.display());
        let mut process = match &self.script {
            Script::Shell(line) => platform::shell(line),
            Script::Program(program, arguments) => {
                let mut process = std::process::Command::new(program);
                process.args(arguments);
                process
            }
        };
        self.environment.apply_to(&mut process);
        process.current_dir(&self.folder).env("PWD", &self.folder).stdin(Stdio::null());
        process
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_can_be_added_only_to_one_call_of_the_program() {
        let is_call = |line: &str| Script::Shell(line.to_owned()).ends_in_call_of(&["pytest"]);
        assert!(is_call("CI=1 uv run .venv/bin/pytest -m 'not slow'"));
        assert!(!is_call("pytest && mypy") && !is_call("make test") && !is_call("pytest | tee log"));
    }

    #[test]
    fn added_arguments_are_no_shell_syntax() {
        let mut script = Script::Shell("pytest".to_owned());
        script.extend(["-m", "not slow; rm x", "--tb=no"]);
        assert_eq!(script.to_string(), "pytest -m 'not slow; rm x' --tb=no");
    }
}
