//! Tests chosen targets of a workspace, with the project's own options.

use std::path::Path;
use std::time::{Duration, Instant};

use xeric_base::RepoPath;

use super::client::Client;
use super::events::Events;
use super::options::{self, Arguments, Setup};
use super::targets::Targets;
use crate::error::{TrialError, at};
use crate::exec::{Command, Outcome, Script};
use crate::runner::{CommandLimits, Mode, Worker};

/// In a command's folder: the labels that it was given, one on each line.
pub const TARGETS_FILE: &str = "targets";

pub struct Tester {
    pub client: Client,
    pub targets: Targets,
    /// What it took to start a server and ask it all this.
    pub opening_time: Duration,
    /// The user's own.
    flags: Vec<String>,
    setup: Setup,
}

impl Tester {
    /// Asks Bazel which targets depend on the files, and how the project is set up.
    pub fn open(
        client: Client,
        worker: &Worker<'_>,
        arguments: &Arguments,
        files: &[RepoPath],
    ) -> Result<Self, TrialError> {
        let started = Instant::now();
        let targets = Targets::query(&client, worker, &arguments.patterns, files)?;
        // Only Bazel knows what all its files of options come to, and a command with no target tells.
        let folder = worker.workspace.new_folder("bazel-options")?;
        let mut script = client.script(worker.folders(), "test");
        script.extend(arguments.flags.iter().chain(&options::always(&folder)));
        client.run(worker, &client.command(worker.folders(), script))?;
        let setup = Setup::of(&Events::read(&folder));
        Ok(Self { client, targets, opening_time: started.elapsed(), flags: arguments.flags.clone(), setup })
    }

    /// The command that tests some targets, with its files in an empty `folder`.
    pub fn script<'l>(
        &self,
        worker: &Worker<'_>,
        folder: &Path,
        mode: Mode,
        labels: impl IntoIterator<Item = &'l str>,
    ) -> Result<Script, TrialError> {
        let (file, lines) = (folder.join(TARGETS_FILE), labels.into_iter().flat_map(|label| [label, "\n"]));
        std::fs::write(&file, String::from_iter(lines)).map_err(at(&file))?;
        let is_measured = mode.wants_coverage() || mode.wants_fast_path();
        let mut script = self.client.script(worker.folders(), if is_measured { "coverage" } else { "test" });
        script.extend(&self.flags);
        script.extend(options::always(folder).into_iter().chain(self.setup.flags(worker.folders())));
        if is_measured {
            script.extend(self.setup.coverage_flags(self.targets.packages.iter().map(String::as_str)));
        }
        script.extend(match mode {
            Mode::Mutant => ["--notest_keep_going", "--nokeep_going"].as_slice(),
            _ => &["--test_keep_going"],
        });
        script.extend([format!("--target_pattern_file={}", file.display())]);
        Ok(script)
    }

    /// Runs such a command. Bazel holds each test to the time limit, so that neither the build nor a remote queue counts.
    pub fn run(
        &self,
        worker: &Worker<'_>,
        folder: &Path,
        mut command: Command,
    ) -> Result<(Outcome, Events), TrialError> {
        if command.time_limit < Command::LONGEST_TIME {
            command.script.extend([format!("--test_timeout={}", command.time_limit.as_secs_f64().ceil().max(1.0))]);
            command.time_limit = command.time_limit * 2 + CommandLimits::LEAST_BUILD_TIME;
        }
        Ok((self.client.run(worker, &command)?, Events::read(folder)))
    }
}
