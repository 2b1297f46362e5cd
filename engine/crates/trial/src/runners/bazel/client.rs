//! Runs Bazel's commands on a worker, whose server lives from the first of them until the run ends.

use std::ffi::OsString;
use std::path::PathBuf;

use xeric_base::RepoPath;

use super::events::ExitCode;
use crate::error::TrialError;
use crate::exec::{Command, Outcome, Script};
use crate::runner::{Worker, environment_of, helper_path};
use crate::workspace::Folders;

/// What `resident.sh` prints once the server is up.
const READY: &str = "xeric-resident";

#[derive(Clone)]
pub struct Client {
    /// A relative path starts from the workspace.
    pub launcher: PathBuf,
    pub workspace: RepoPath,
}

impl Client {
    /// Each worker has its own, and so its own server. The user's is never used, and never locked.
    pub fn output_base(&self, folders: &Folders) -> PathBuf {
        folders.own.join(format!("bazel-{:.8}", blake3::hash(self.workspace.as_str().as_bytes()).to_hex()))
    }

    /// The launcher and its options, to be followed by the name of a command.
    fn words(&self, folders: &Folders) -> [OsString; 3] {
        let mut output_base = OsString::from("--output_base=");
        output_base.push(self.output_base(folders));
        let launcher = self.workspace.under(&folders.copy).join(&self.launcher);
        [launcher.into(), output_base, "--max_idle_secs=0".into()]
    }

    pub fn script(&self, folders: &Folders, name: &str) -> Script {
        let [launcher, options @ ..] = self.words(folders);
        Script::program(launcher, options.into_iter().chain([name.into()]))
    }

    /// The same, started by one of the shell helpers.
    pub fn script_under(&self, folders: &Folders, helper: &str, arguments: &[PathBuf], name: &str) -> Script {
        let mut script = Script::program(helper_path(folders, helper), arguments);
        script.extend(self.words(folders));
        script.extend([name]);
        script
    }

    pub fn command(&self, folders: &Folders, script: Script) -> Command {
        Command::new(script, self.workspace.under(&folders.copy), environment_of(None, folders))
    }

    /// A server that a command started would end with it, so it is started apart. One that a command has left in an unknown
    /// state is ended with all its tests, and the next command gets a new one.
    pub fn run(&self, worker: &Worker<'_>, command: &Command) -> Result<Outcome, TrialError> {
        let (folders, key) = (worker.folders(), self.output_base(worker.folders()));
        worker.keep_resident(&key, || {
            let mut script = self.script_under(folders, "shell/resident.sh", &[], "info");
            script.extend(["server_pid"]);
            let mut server = worker.executor.start(&self.command(folders, script), READY)?;
            // If it has not started, the command will say why.
            server.receive(Command::LONGEST_TIME, None)?;
            Ok(server)
        })?;
        let outcome = worker.run(command)?;
        if ExitCode::of(&outcome) == ExitCode::Other {
            worker.end_resident(&key);
        }
        Ok(outcome)
    }
}
