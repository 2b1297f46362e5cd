//! Explains a suite that fails without a mutant.

use std::collections::BTreeSet;

use xeric_base::listing;

use super::state::{RedSuite, counted};
use crate::error::{RedBaseline, TrialError};
use crate::exec::{Ending, TOKENS};
use crate::runner::{Reading, Runner, Suite, SuiteRun, TestName, Worker, environment_of};
use crate::workspace::Folders;

pub fn describe(suite: &Suite, worker: &Worker<'_>, run: &SuiteRun<'_>) -> RedBaseline {
    let ran_no_tests = run.reading == Reading::RanNoTests;
    let ending = match run.outcome.ending {
        _ if ran_no_tests => "runs no tests".to_owned(),
        Ending::Exited(status) if !status.success() => format!("fails ({status})"),
        Ending::OutOfTime => format!("does not end in {} seconds", run.outcome.time.as_secs()),
        _ => "fails".to_owned(),
    };
    let mut paragraphs = vec![run.outcome.last_lines(40).to_owned()];
    if ran_no_tests {
        paragraphs.extend(suite.runner().and_then(Runner::advice_on_no_tests));
    }
    RedBaseline {
        command: run.step.script.to_string(),
        folder: run.step.folder.clone(),
        ending,
        output: paragraphs.join("\n\n"),
        ran_no_tests,
        differences: differences(suite, worker),
        passes_in_tree: None,
    }
}

fn list(tests: &[TestName]) -> String {
    tests.iter().map(|test| format!("\n- {test}")).collect()
}

/// For a user who has not let failing tests be set aside.
pub fn with_failing_tests(mut red: RedSuite, failing: &[TestName]) -> RedSuite {
    let count = counted(failing.len(), "failing test");
    red.error.output += &format!("\n\n{count}:{}\nTo go on without, give --skip-failing-tests.", list(failing));
    red
}

/// For a suite that still fails, or has no test left.
pub fn after_setting_aside(mut red: RedSuite, failing: &[TestName]) -> RedSuite {
    if !failing.is_empty() {
        red.error.output += &format!(
            "\n\nThat is after {} had been set aside:{}",
            counted(failing.len(), "failing test"),
            list(failing)
        );
    }
    red
}

/// How the copy is not as the user's tree, in words for the user.
fn differences(suite: &Suite, worker: &Worker<'_>) -> Vec<String> {
    let few = |what: &str, names: BTreeSet<String>| {
        (!names.is_empty()).then(|| format!("{what} {}", listing(&Vec::from_iter(names))))
    };
    let Folders { original, copy, .. } = worker.folders();
    let left_out = worker.workspace.blueprint.left_out.iter().map(|path| path.display().to_string());
    let hidden = TOKENS.into_iter().filter(|name| std::env::var_os(name).is_some()).map(str::to_owned);
    let environment = environment_of(suite.runner(), worker.folders());
    let set = environment.names().filter(|name| !name.starts_with('_')).map(str::to_owned);
    let all = [
        few("it lacks", left_out.collect()),
        Some(format!("it is at {}, not at {}", copy.display(), original.display())),
        few("the tests do not get", hidden.collect()),
        few("xeric sets", set.collect()),
    ];
    all.into_iter().flatten().collect()
}

/// The one thing that is run in the user's own tree, and only if they ask for it.
pub fn passes_in_original(suite: &Suite, worker: &Worker<'_>) -> Result<bool, TrialError> {
    let folders = Folders { copy: worker.folders().original.clone(), ..worker.folders().clone() };
    let mut environment = environment_of(suite.runner(), &folders);
    environment.retain(|name| name == "PATH" || name.starts_with('_'));
    for step in suite.commands.build.iter().chain([&suite.commands.test]) {
        let outcome = worker.run(&step.command(&folders.copy, &environment))?;
        if !outcome.passed() || suite.runner().is_some_and(|runner| runner.read(&outcome) == Reading::RanNoTests) {
            return Ok(false);
        }
    }
    Ok(true)
}
