//! A test program, and how the project's command is made to build it.

use std::path::Path;

use super::harness::Harness;
use super::recorded::Recorded;
use crate::error::TrialError;
use crate::exec::{Command, Environment, Outcome};
use crate::runner::attach::attach;
use crate::runner::hook::Mode;
use crate::runner::interface::{Context, Runner};
use crate::runner::launch::Step;
use crate::runner::schemata::Schema;
use crate::runner::worker::Worker;
use crate::workspace::Folders;

/// A test program in one worker's copy.
#[derive(Clone)]
pub struct Program {
    /// The same in every worker. It is the container of its tests in the baseline.
    pub name: String,
    /// Its arguments are for the harness to give.
    pub command: Command,
    /// Those that it has under the project's command.
    pub arguments: Vec<String>,
    /// Without one, the program is one test.
    pub harness: Option<&'static Harness>,
    /// The runner gives each test a process of its own, so they may not share one.
    pub isolates_tests: bool,
}

impl Program {
    pub fn of(recorded: &Recorded, harness: Option<&'static Harness>) -> Self {
        let (name, arguments) = (recorded.name.clone(), recorded.arguments.clone());
        Self { name, command: recorded.command(Vec::new()), arguments, harness, isolates_tests: false }
    }

    /// Runs just these tests, or with `None` all that it ran under the project's command.
    pub(super) fn command_for(&self, names: Option<&[&str]>) -> Command {
        let mut command = self.command.clone();
        command.script.extend(match self.harness {
            Some(harness) => (harness.choose)(&self.arguments, names),
            None => self.arguments.clone(),
        });
        command
    }

    /// The first worker's program, run in the copy of another.
    pub(super) fn moved_to(&self, folders: &Folders) -> Self {
        let first = folders.of_first_worker(&folders.copy);
        let moved = |path: &Path| Some(folders.copy.iter().chain(path.strip_prefix(&first).ok()?).collect());
        let mut program = self.clone();
        program.command.folder = moved(&self.command.folder).unwrap_or(program.command.folder);
        for name in ["PWD", "CARGO_MANIFEST_DIR", "CARGO_MANIFEST_PATH"] {
            if let Some(path) = self.command.environment.get(name).and_then(|path| moved(path.as_ref())) {
                program.command.environment.set(name, path);
            }
        }
        program
    }
}

/// The programs of a build, or the compiler's errors, each on a line that begins with `path:line:`.
pub type Built = Result<Vec<Program>, String>;
/// Builds the woven code in a worker's clean copy. The switch notes in the given file what the build itself runs.
pub type Build<'t> = Box<dyn Fn(&mut Worker<'_>, &Schema, &Path) -> Result<Built, TrialError> + Sync + 't>;

/// Runs the project's own commands with some more variables, and records the test programs instead of running them.
pub fn capture(
    runner: &dyn Runner,
    worker: &mut Worker<'_>,
    context: &Context<'_>,
    adjust: impl FnOnce(&mut Environment),
) -> Result<(Outcome, Vec<Recorded>), TrialError> {
    let mode = Mode::Capture { runners: 0 };
    let Context { commands, baseline, .. } = context;
    let (hook, mut launch) = attach(runner, commands, worker, mode, &baseline.set_aside, baseline.narrowing.as_ref())?;
    adjust(&mut launch.environment);
    let run = |step: &Step| worker.run(&step.command(worker.root(), &launch.environment));
    let outcome = match launch.build.as_ref().map(run).transpose()? {
        Some(built) if !built.passed() => built,
        _ => run(&launch.test)?,
    };
    worker.workspace.adopt_all(false);
    Ok((outcome, Recorded::read_all(&hook.folder)))
}
