//! The hook: xeric's code inside a test runner.
//!
//! It finds its folder in `_XERIC_HOOK`, and reads its orders from `hook.json` there. The hooks of Python and Node append
//! what they see to `events.jsonl`, as JSON objects with one of these values of `event`:
//!
//! | event | |
//! | --- | --- |
//! | `runner` | A runner has started: an [`Invocation`] |
//! | `start`, `stop` | A test has begun, or come to its end. One that never stops has taken its process down |
//! | `result` | A [`TestResult`]. It also stops the test |
//! | `held` | See [`Mode::Capture`] |

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xeric_base::RepoPath;

use super::results::{Invocation, Results, TestName, TestResult, TestStatus};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "mode", rename_all = "lowercase")]
pub enum Mode {
    /// No mutant. Every test runs, even after a failure, and its result is recorded.
    Baseline {
        /// Coverage is collected.
        coverage: bool,
        /// What a fast path needs is collected.
        fast_path: bool,
        /// The mutants are in the code, with their switch off. That tells what runs, so no tool for coverage is needed.
        woven: bool,
    },
    /// The runner stops at the first failure, if it can.
    Mutant,
    /// The command builds and prepares as ever, but each runner only records how it was started. The runner that makes
    /// the count `runners` is then held, so that what the command has set up for it stays.
    Capture { runners: usize },
    /// The hook of a declared runner takes over once the tests are loaded, and answers a [driver's](super::Driver) requests.
    Driver,
}

impl Mode {
    /// A baseline that measures nothing.
    pub const UNMEASURED: Self = Self::Baseline { coverage: false, fast_path: false, woven: false };
    pub const WOVEN: Self = Self::Baseline { coverage: false, fast_path: true, woven: true };

    pub fn has_woven_code(self) -> bool {
        matches!(self, Self::Capture { .. } | Self::WOVEN)
    }

    pub fn is_baseline(self) -> bool {
        matches!(self, Self::Baseline { .. })
    }

    pub fn wants_coverage(self) -> bool {
        matches!(self, Self::Baseline { coverage: true, .. })
    }

    pub fn wants_fast_path(self) -> bool {
        matches!(self, Self::Baseline { fast_path: true, .. })
    }
}

/// Says that only the tests of some files need to run. A runner that cannot choose so finely runs more.
#[derive(Debug, Clone, Serialize)]
pub struct Narrowing {
    pub files: Vec<RepoPath>,
    /// Of the containers that are known, those with tests of these files, and the others.
    pub containers: BTreeSet<String>,
    pub other_containers: BTreeSet<String>,
}

/// The orders for one run of a test command.
#[derive(Debug, Clone, Serialize)]
pub struct Hook<'a> {
    #[serde(flatten)]
    pub mode: Mode,
    /// Empty at the start of the run.
    pub folder: PathBuf,
    /// The root of the copy.
    pub copy: PathBuf,
    /// Tests that must not run, or not count.
    pub set_aside: &'a [TestName],
    pub narrowing: Option<&'a Narrowing>,
    /// To be added to the runner's own.
    pub arguments: &'a [String],
}

#[derive(Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Event {
    Runner(Invocation),
    Start(TestName),
    Stop(TestName),
    Result(TestResult),
    Held,
}

fn events(folder: &Path) -> Vec<Event> {
    let bytes = std::fs::read(folder.join("events.jsonl")).unwrap_or_default();
    // The last line of a process that was killed may be cut short.
    bytes.split(|byte| *byte == b'\n').flat_map(serde_json::from_slice).collect()
}

pub(super) fn is_held(folder: &Path) -> bool {
    events(folder).iter().any(|event| matches!(event, Event::Held))
}

/// What the hook with this folder has recorded. If the command failed, so did each test that never stopped.
pub fn read_events(folder: &Path, command_passed: bool) -> Results {
    let (mut results, mut running) = (Results::default(), Vec::<TestName>::new());
    for event in events(folder) {
        match event {
            Event::Runner(invocation) => results.invocations.push(invocation),
            Event::Start(test) => running.push(test),
            Event::Stop(test) => running.retain(|other| *other != test),
            Event::Result(result) => {
                running.retain(|other| *other != result.test);
                results.tests.push(result);
            }
            Event::Held => {}
        }
    }
    results.runner = results.invocations.first().map(|invocation| invocation.runner);
    if !command_passed {
        // A file fails when its process dies, but the test that was running is to blame.
        let has_culprit = |file: &TestName| {
            file.name.is_empty() && running.iter().any(|test| test.container == file.container && !test.name.is_empty())
        };
        results.tests.retain(|result| !has_culprit(&result.test));
        let crashed = running.iter().filter(|test| !has_culprit(test));
        results.tests.extend(crashed.map(|test| TestResult::new(test.clone(), TestStatus::Failed)));
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_test_that_was_running_when_its_process_died_is_the_one_that_failed() {
        let folder = tempfile::tempdir().unwrap();
        let events = r#"{"event": "start", "container": "a.js"}
            {"event": "start", "container": "a.js", "name": "fine"}
            {"event": "stop", "container": "a.js", "name": "fine"}
            {"event": "start", "container": "a.js", "name": "exits"}
            {"event": "result", "container": "a.js", "status": "failed"}
            {"event": "result", "container": "b.js", "status": "failed"}
            {"event": "result", "conta"#;
        std::fs::write(folder.path().join("events.jsonl"), events).unwrap();
        let failures = read_events(folder.path(), false).failures(false);
        assert_eq!(Vec::from_iter(failures.iter().map(TestName::to_string)), ["b.js", "a.js > exits"]);
    }
}
