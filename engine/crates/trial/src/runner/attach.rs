//! Gets one run of a project's commands ready, with the hook in place.

use super::hook::{Hook, Mode};
use super::interface::Runner;
use super::launch::{Commands, Launch};
use super::results::TestName;
use super::worker::Worker;
use crate::error::{TrialError, at};
use crate::exec::Environment;
use crate::workspace::Folders;

/// The variables of a command that has no hook.
pub fn environment_of(runner: Option<&dyn Runner>, folders: &Folders) -> Environment {
    let mut environment = Environment::default();
    if let Some(runner) = runner {
        runner.environment(folders, &mut environment);
    }
    environment
}

/// Each worker has one folder for hooks, and this empties it.
pub fn attach<'h>(
    runner: &dyn Runner,
    commands: &'h Commands,
    worker: &Worker<'_>,
    mode: Mode,
    set_aside: &'h [TestName],
) -> Result<(Hook<'h>, Launch), TrialError> {
    let folder = worker.workspace.new_folder("hook")?;
    let hook = Hook { mode, folder, copy: worker.root().to_owned(), set_aside, arguments: &commands.hook_arguments };
    let orders = hook.folder.join("hook.json");
    let write = || std::fs::write(&orders, serde_json::to_vec(&hook)?);
    write().map_err(at(&orders))?;

    let mut launch =
        Launch::new(commands, environment_of(Some(runner), worker.folders()), worker.folders(), &hook.folder);
    launch.environment.set("_XERIC_HOOK", &hook.folder);
    // xeric may itself be running inside a test.
    launch.environment.set("_XERIC_INVOCATION", "");
    launch.environment.set("_XERIC_TEST", "");
    launch.environment.set("_XERIC_ARGUMENTS", "");
    runner.attach(worker, &hook, &mut launch)?;
    Ok((hook, launch))
}
