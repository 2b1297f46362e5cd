//! Learns how a project's command starts its runners in one worker's copy, by running it up to that point.
//!
//! Whatever the command does first, such as a build or the start of a database, is thus done for the fast path too.

use std::time::{Duration, Instant};

use super::attach::attach;
use super::hook::{Mode, is_held, read_events};
use super::interface::{Context, Runner};
use super::results::Invocation;
use super::suite_run::CommandLimits;
use super::worker::Worker;
use crate::error::{TrialError, fast_path_failed};
use crate::exec::{Process, Reply};

const POLL: Duration = Duration::from_millis(15);

/// A command that is halted at its last runner, for as long as this lives.
pub struct Held {
    /// One for each of the baseline's, in the same order.
    pub invocations: Vec<Invocation>,
    _command: Option<Box<dyn Process>>,
}

impl Held {
    /// The workspace adopts what the command has made.
    pub fn start(runner: &dyn Runner, worker: &mut Worker<'_>, context: &Context<'_>) -> Result<Self, TrialError> {
        let Context { commands, baseline, .. } = context;
        let mode = Mode::Capture { runners: baseline.results.invocations.len() };
        let (hook, launch) = attach(runner, commands, worker, mode, &baseline.set_aside, baseline.narrowing.as_ref())?;
        let time_limit = (baseline.build_time + baseline.test_time) * 3 + CommandLimits::LEAST_BUILD_TIME;
        if let Some(build) = &launch.build {
            let built = worker.run(&build.command(worker.root(), &launch.environment).within(time_limit, None))?;
            if !built.passed() {
                return Err(fast_path_failed("the build fails with the mutants behind a switch", &built.output));
            }
        }
        // The command's own output has no replies, and no line of it begins with a NUL.
        let mut command = worker.executor.start(&launch.test.command(worker.root(), &launch.environment), "\0")?;
        let started = Instant::now();
        while !is_held(&hook.folder) {
            if matches!(command.receive(POLL, None)?, Reply::Ended) || started.elapsed() > time_limit {
                return Err(fast_path_failed("the command did not get as far as its tests", &command.take_output()));
            }
        }
        worker.workspace.adopt_all(false);

        let mut seen = read_events(&hook.folder, true).invocations;
        let counterpart = |wanted: &Invocation| {
            let is_it = |own: &Invocation| {
                own.runner == wanted.runner && worker.folders().of_first_worker(&own.folder) == wanted.folder
            };
            let found = seen.iter().position(is_it).map(|at| seen.remove(at));
            found.ok_or_else(|| fast_path_failed("the command does not start the same runners each time", ""))
        };
        let invocations = baseline.results.invocations.iter().map(counterpart).collect::<Result<_, _>>()?;
        Ok(Self { invocations, _command: Some(command) })
    }

    /// For a command that is the runner itself, and so has nothing to set up: the baseline's invocations, in this
    /// worker's folders.
    pub fn without_launcher(worker: &Worker<'_>, context: &Context<'_>) -> Result<Self, TrialError> {
        let in_json =
            |path: &std::path::Path| serde_json::json!(path.join("")).to_string().trim_matches('"').to_owned();
        let text = serde_json::json!(context.baseline.results.invocations).to_string();
        let moved = text.replace(&in_json(&worker.folders().first), &in_json(&worker.folders().own));
        let invocations = serde_json::from_str(&moved).map_err(|error| TrialError::Shortcut(error.to_string()))?;
        Ok(Self { invocations, _command: None })
    }
}
