//! Gets one run of a project's commands ready, with the hook in place.

use super::hook::{Hook, Mode, Narrowing};
use super::interface::Runner;
use super::launch::{Commands, Launch};
use super::results::TestName;
use super::worker::Worker;
use crate::error::{TrialError, at};
use crate::exec::Environment;
use crate::workspace::Folders;

/// Variables that say where code is loaded from, or where the project is. Left as they are, they would have the tests run
/// the user's own files, or write there. Those of caches are not among them, since a cache is safe to share.
const PROJECT_PATHS: [&str; 23] = [
    "PATH",
    "LD_LIBRARY_PATH",
    "DYLD_LIBRARY_PATH",
    "PYTHONPATH",
    "NODE_PATH",
    "CLASSPATH",
    "RUBYLIB",
    "PERL5LIB",
    "GOWORK",
    "BUNDLE_GEMFILE",
    "VIRTUAL_ENV",
    "UV_PROJECT",
    "UV_WORKING_DIRECTORY",
    "PDM_PROJECT",
    "PIPENV_PIPFILE",
    "COVERAGE_FILE",
    "INIT_CWD",
    "PROJECT_CWD",
    "npm_config_local_prefix",
    "npm_package_json",
    "GITHUB_WORKSPACE",
    "CI_PROJECT_DIR",
    "WORKSPACE",
];

/// Makes a variable lead into the copy wherever it leads into the user's tree, unless the copy lacks what it names.
fn lead_into_copy(name: &str, folders: &Folders, environment: &mut Environment) {
    let Some(old) = environment.get(name) else { return };
    let paths = std::env::split_paths(&old)
        .map(|path| folders.in_copy(&path).filter(|own| own.exists() || !path.exists()).unwrap_or(path));
    if let Some(new) = std::env::join_paths(paths).ok().filter(|new| *new != old) {
        environment.set(name, new);
    }
}

/// The variables of a command that has no hook.
pub fn environment_of(runner: Option<&dyn Runner>, folders: &Folders) -> Environment {
    let mut environment = Environment::default();
    for name in PROJECT_PATHS {
        lead_into_copy(name, folders, &mut environment);
    }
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
    narrowing: Option<&'h Narrowing>,
) -> Result<(Hook<'h>, Launch), TrialError> {
    let folder = worker.workspace.new_folder("hook")?;
    let hook = Hook {
        mode,
        folder,
        copy: worker.root().to_owned(),
        set_aside,
        narrowing,
        arguments: &commands.hook_arguments,
    };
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
