//! What `helpers/shell/test-program.sh` records of each test program that it is given.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::harness::Harness;
use crate::error::{TrialError, at};
use crate::exec::{Command, Environment, Outcome, Script};
use crate::runner::helpers::helper_path;
use crate::runner::hook::{Hook, Mode};
use crate::runner::launch::Launch;
use crate::runner::results::{TestName, TestResult, TestStatus};
use crate::runner::worker::Worker;

/// Gets the script its orders, and returns its path. `skip` turns the tests that are set aside in one program into what
/// the script gives that program, one a line.
pub fn hook_script(
    worker: &Worker<'_>,
    hook: &Hook<'_>,
    launch: &mut Launch,
    skip: fn(&[&str]) -> Vec<String>,
) -> Result<PathBuf, TrialError> {
    let mut by_program: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    hook.set_aside.iter().for_each(|test| by_program.entry(&test.container).or_default().push(&test.name));
    let left_out = hook.narrowing.iter().flat_map(|narrowing| &narrowing.other_containers);
    by_program.extend(left_out.map(|program| (program.as_str(), vec![""])));
    let mut lines = String::new();
    for (program, names) in by_program {
        // An empty name stands for the whole program.
        let words = if names.contains(&"") { vec![String::new()] } else { skip(&names) };
        lines.extend(words.iter().map(|word| format!("{program}\t{word}\n")));
    }
    let file = hook.folder.join("set-aside");
    std::fs::write(&file, lines).and_then(|()| std::fs::create_dir(hook.folder.join("programs"))).map_err(at(&file))?;
    let mode = match hook.mode {
        Mode::Baseline { .. } => "baseline",
        Mode::Mutant => "mutant",
        Mode::Capture { .. } | Mode::Driver => "capture",
    };
    launch.environment.set("_XERIC_MODE", mode);
    launch.environment.set("_XERIC_COPY", &hook.copy);
    if hook.mode.has_woven_code() && matches!(launch.test.script, Script::Shell(_)) {
        // Woven code pleases no linter.
        launch.stand_in_for(&["go", "cargo"])?;
        launch.switch_off(["gofmt", "goimports", "gofumpt", "golangci-lint", "staticcheck", "rustfmt"])?;
    }
    Ok(helper_path(worker.folders(), "shell/test-program.sh"))
}

/// One start of a test program.
#[derive(Debug, Clone)]
pub struct Recorded {
    /// The program's folder and name, which are the same in every build. It is its tests' container.
    pub name: String,
    /// The folder of this record.
    pub record: PathBuf,
    /// Where the build tool had the program.
    pub path: PathBuf,
    pub folder: PathBuf,
    pub arguments: Vec<String>,
    pub variables: BTreeMap<String, String>,
    /// Both are there only if it was run.
    pub output: String,
    pub passed: Option<bool>,
}

impl Recorded {
    /// All that the hook with this folder has recorded, in the order in which they started.
    pub fn read_all(hook_folder: &Path) -> Vec<Self> {
        let records = hook_folder.join("programs").read_dir().into_iter().flatten().flatten();
        let mut all: Vec<(SystemTime, Self)> = records.filter_map(|entry| Self::read(entry.path())).collect();
        all.sort_by_key(|(time, _)| *time);
        all.into_iter().map(|(_, recorded)| recorded).collect()
    }

    fn read(record: PathBuf) -> Option<(SystemTime, Self)> {
        let text =
            |name| std::fs::read(record.join(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let (command, variables) = (text("command")?, text("variables")?);
        let [name, folder, path, arguments @ ..] = &Vec::from_iter(command.split_terminator('\0'))[..] else {
            return None;
        };
        let variables = variables.split_terminator('\0').filter_map(|entry| entry.split_once('='));
        let mut recorded = Self {
            name: (*name).to_owned(),
            path: Path::new(folder).join(path),
            folder: folder.into(),
            arguments: arguments.iter().map(|word| (*word).to_owned()).collect(),
            variables: variables.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            output: console::strip_ansi_codes(&text("output").unwrap_or_default()).into_owned(),
            passed: text("status").map(|status| status.trim() == "0"),
            record: record.clone(),
        };
        // The stand-ins were for the project's command, and are not for the tests.
        if let (Some(path), Some(hook)) = (recorded.variables.get_mut("PATH"), record.ancestors().nth(2)) {
            *path = Vec::from_iter(path.split(':').filter(|folder| !Path::new(folder).starts_with(hook))).join(":");
        }
        Some((record.join("command").metadata().and_then(|meta| meta.modified()).ok()?, recorded))
    }

    /// The program, or the link to it that the script has kept if the build tool has removed it.
    pub fn program(&self) -> PathBuf {
        if self.path.exists() { self.path.clone() } else { self.record.join("program") }
    }

    /// As if the build tool had removed its program. The link outlasts any later build.
    pub fn with_linked_program(&self) -> Self {
        Self { path: self.record.join("program"), ..self.clone() }
    }

    pub fn command(&self, arguments: Vec<String>) -> Command {
        Command::new(
            Script::program(self.program(), arguments),
            &self.folder,
            Environment::exactly(self.variables.clone()),
        )
    }
}

/// The results of one program in a baseline. If it crashed, each of `suspects` is run alone to find the culprit.
pub fn results_of(
    worker: &Worker<'_>,
    recorded: &Recorded,
    harness: &Harness,
    whole_run: &Outcome,
    suspects: impl FnOnce() -> Result<Vec<String>, TrialError>,
) -> Result<Vec<TestResult>, TrialError> {
    let printed = (harness.read)(&recorded.output);
    let result = |name: &str, status, seconds| TestResult {
        seconds,
        ..TestResult::new(TestName::new(&recorded.name, name), status)
    };
    let mut results =
        Vec::from_iter(printed.tests.iter().map(|(name, status, seconds)| result(name, *status, *seconds)));
    if recorded.passed == Some(true) {
        // Then a failure is something that a test has printed.
        results.retain(|result| result.status != TestStatus::Failed);
    }
    let has_failure = |results: &[TestResult]| results.iter().any(|result| result.status == TestStatus::Failed);
    if recorded.passed == Some(false) && !printed.is_complete && !has_failure(&results) {
        let mut suspects = if printed.running.is_empty() { suspects()? } else { printed.running };
        suspects.retain(|name| !results.iter().any(|result| result.test.name == *name));
        for name in &suspects {
            let alone = recorded.command((harness.choose)(&recorded.arguments, Some(&[name])));
            if suspects.len() == 1 || !worker.run(&alone.within(whole_run.time * 2, None))?.passed() {
                results.push(result(name, TestStatus::Failed, 0.0));
            }
        }
    }
    match recorded.passed {
        Some(false) if !has_failure(&results) => results.push(result("", TestStatus::Failed, 0.0)),
        // It has a harness of its own, so it is one test.
        Some(true) if !printed.is_complete && results.is_empty() => results.push(result("", TestStatus::Passed, 0.0)),
        _ => {}
    }
    Ok(results)
}
