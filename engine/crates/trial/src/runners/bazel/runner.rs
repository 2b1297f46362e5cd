//! The runner interface for Bazel. `bazel test //...` stands for the test targets that depend on the mutated files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use xeric_base::RepoPath;
use xeric_coverage::FileCoverage;

use super::client::Client;
use super::covering::Covering;
use super::events::{Events, ExitCode, Fate, TargetRun};
use super::options::Arguments;
use super::tester::{TARGETS_FILE, Tester};
use super::workspace;
use crate::error::TrialError;
use crate::exec::{Command, Ending, Outcome, Script};
use crate::platform;
use crate::runner::{
    Context, Coverage, Detected, Hook, Launch, Offer, Project, Reading, Results, Runner, RunnerName, TestName,
    TestResult, TestStatus, Tested, Worker,
};
use crate::runners::files::{read_report, resolve, text_of};
use crate::runners::{c, cargo};

/// In the baseline's folder: each measured target's coverage, by label.
const COVERAGE_FILE: &str = "coverage.json";

pub struct Bazel {
    project: Project,
    client: Client,
    arguments: Arguments,
    /// Opened at the start of the baseline. There is none under a given command, which runs as it is.
    tester: OnceLock<Tester>,
    /// The targets that Bazel has passed over, as for `--test_tag_filters`.
    filtered: Mutex<BTreeSet<String>>,
}

impl Bazel {
    pub fn open(mut project: Project) -> Result<Self, String> {
        if !platform::HAS_FAST_PATHS {
            return Err("xeric has no runner for Bazel on this platform".to_owned());
        }
        let folders = std::iter::once(project.folder.clone()).chain(project.folder.folders());
        project.folder = workspace::around(&project.root, folders)
            .ok_or_else(|| format!("{} is in no Bazel workspace", project.folder))?;
        let launcher = workspace::launcher(&project.path()).ok_or("neither `bazel` nor `bazelisk` is on PATH")?;
        Ok(Self {
            client: Client { launcher, workspace: project.folder.clone() },
            arguments: Arguments::of(&project.test_args),
            tester: OnceLock::new(),
            filtered: Mutex::default(),
            project,
        })
    }

    fn filtered(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.filtered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tester(&self, worker: &Worker<'_>) -> Result<&Tester, TrialError> {
        if let Some(tester) = self.tester.get() {
            return Ok(tester);
        }
        let tester = Tester::open(self.client.clone(), worker, &self.arguments, &self.project.files)?;
        Ok(self.tester.get_or_init(|| tester))
    }

    /// The files that are not in the copy as they are in the user's tree.
    fn edited(&self, worker: &Worker<'_>) -> Vec<&RepoPath> {
        let content = |file: &RepoPath, root| std::fs::read(file.under(root)).ok();
        let is_edited = |file: &&RepoPath| content(file, worker.root()) != content(file, &self.project.root);
        self.project.files.iter().filter(is_edited).collect()
    }

    /// The coverage of each target that has passed, and has a report from all its shards.
    fn coverage_by_target(&self, worker: &Worker<'_>, hook: &Hook<'_>) -> BTreeMap<String, Coverage> {
        let measure = |(label, run): (String, TargetRun)| {
            let reports =
                run.reports.iter().map(|file| read_report(file.as_ref()?).ok()).collect::<Option<Vec<_>>>()?;
            let coverage = resolve(&self.project, worker.root(), &self.project.folder.under(worker.root()), &reports);
            (run.fate == Fate::Passed && !coverage.is_empty()).then_some((label, coverage))
        };
        Events::read(&hook.folder).targets.into_iter().filter_map(measure).collect()
    }
}

impl Runner for Bazel {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        let Arguments { flags, patterns } = &self.arguments;
        let mut test = Script::program(&self.client.launcher, ["test"]);
        test.extend(flags);
        if patterns.len() > 1 {
            test.extend(["--"]);
        }
        test.extend(patterns);
        let folder = self.project.folder.clone();
        Ok(Detected { folder, runner: Some(RunnerName::Bazel), build: None, test, has_test_args: true, guess: None })
    }

    fn programs(&self) -> &'static [&'static str] {
        &["bazel", "bazelisk"]
    }

    fn installed(&self) -> Vec<PathBuf> {
        let own_options = std::env::home_dir().map(|home| home.join(".bazelrc"));
        [self.project.path().join(&self.client.launcher), "/etc/bazel.bazelrc".into()]
            .into_iter()
            .chain(own_options)
            .collect()
    }

    fn prepare(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        let output_base = self.client.output_base(worker.folders());
        worker.workspace.keep_between_runs(&output_base);
        Ok(())
    }

    /// With some files edited, only the targets that depend on those can fare otherwise than in the baseline.
    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        if self.project.given.is_some() {
            return Ok(());
        }
        let tester = self.tester(worker)?;
        let edited = self.edited(worker);
        let mut labels = match edited[..] {
            [] => tester.targets.all(),
            _ => edited.iter().flat_map(|file| tester.targets.depending_on(file)).collect(),
        };
        let filtered = self.filtered().clone();
        labels.retain(|label| !filtered.contains(*label) && !hook.set_aside.iter().any(|test| test.name == *label));
        // That no test depends on a file is an answer. That all its tests are set aside is none.
        if !labels.is_empty() || edited.is_empty() && !hook.set_aside.is_empty() {
            launch.test.script = tester.script(worker, &hook.folder, hook.mode, labels)?;
        } else {
            launch.test.script = Script::Shell("true".to_owned());
        }
        Ok(())
    }

    fn runs_without_hook(&self) -> bool {
        self.project.given.is_some()
    }

    fn run_tests(&self, worker: &Worker<'_>, hook: &Hook<'_>, command: Command) -> Result<Tested, TrialError> {
        let Some(tester) = self.tester.get().filter(|_| hook.folder.join(TARGETS_FILE).exists()) else {
            return worker.run(&command).map(|outcome| Tested::new(self.read(&outcome), outcome));
        };
        let has_limit = command.time_limit < Command::LONGEST_TIME;
        let (mut outcome, events) = tester.run(worker, &hook.folder, command)?;
        let reading = events.reading(ExitCode::of(&outcome));
        let has = |fate| events.with_fate(fate).next().is_some();
        if has_limit && reading == Reading::Plain && has(Fate::OutOfTime) && !has(Fate::Failed) {
            outcome.ending = Ending::OutOfTime;
        }
        let build_time = outcome.time.saturating_sub(events.time_in_tests().unwrap_or(outcome.time));
        outcome.time -= build_time;
        Ok(Tested { outcome, reading, build_time })
    }

    fn results(&self, _: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let events = Events::read(&hook.folder);
        if outcome.passed() && !events.targets.is_empty() {
            let asked = text_of(&hook.folder.join(TARGETS_FILE));
            self.filtered()
                .extend(asked.lines().filter(|label| !events.targets.contains_key(*label)).map(str::to_owned));
        }
        let result = |(label, run): (String, TargetRun)| {
            let status = match run.fate {
                Fate::Passed => TestStatus::Passed,
                Fate::Failed | Fate::OutOfTime => TestStatus::Failed,
                Fate::Unfinished => TestStatus::Skipped,
            };
            TestResult { seconds: run.time.as_secs_f64(), ..TestResult::new(TestName::new("", label), status) }
        };
        let tests = Vec::from_iter(events.targets.into_iter().map(result));
        Ok(Results { runner: (!tests.is_empty()).then_some(RunnerName::Bazel), invocations: Vec::new(), tests })
    }

    /// For a command without build events. Its exit code is Bazel's only if it is nothing but a call of Bazel.
    fn read(&self, outcome: &Outcome) -> Reading {
        let is_call = |line: &String| Script::Shell(line.clone()).ends_in_call_of(self.programs());
        match ExitCode::of(outcome) {
            _ if !self.project.given.as_ref().is_none_or(is_call) => Reading::Plain,
            ExitCode::Success | ExitCode::PartlyFailed => Reading::Plain,
            ExitCode::BuildFailed => Reading::DidNotBuild,
            ExitCode::NoTests => Reading::RanNoTests,
            ExitCode::Other => Reading::ToolFailed,
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        match self.project.given {
            Some(_) => Err("xeric adds nothing to a given Bazel command; `test_args` can narrow its own".to_owned()),
            None => Ok("bazel coverage".to_owned()),
        }
    }

    /// A target without a report may run any line. Probes meet it too, before a line is called uncovered.
    fn coverage(&self, worker: &Worker<'_>, hook: &Hook<'_>, results: &Results) -> Result<Coverage, String> {
        let Some(tester) = self.tester.get() else { return self.coverage_tool().map(|_| Coverage::new()) };
        let mut coverage = Coverage::new();
        for (file, found) in self.coverage_by_target(worker, hook).into_values().flatten() {
            coverage.entry(file).or_default().merge(&found);
        }
        if coverage.is_empty() && !results.tests.is_empty() {
            return Err("`bazel coverage` has no record of the changed files".to_owned());
        }
        for file in &self.project.files {
            if !results.tests.iter().any(|result| tester.targets.depends(&result.test.name, file)) {
                coverage.insert(file.clone(), FileCoverage::never_run());
            }
        }
        Ok(coverage)
    }

    fn is_sandboxed(&self) -> bool {
        true
    }

    fn save_for_fast_path(&self, worker: &Worker<'_>, hook: &Hook<'_>) -> std::io::Result<()> {
        std::fs::write(hook.folder.join(COVERAGE_FILE), serde_json::to_vec(&self.coverage_by_target(worker, hook))?)
    }

    fn fast_path<'t>(&'t self, _: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        let saved = text_of(&context.baseline.folder.join(COVERAGE_FILE));
        let coverage: BTreeMap<String, Coverage> = serde_json::from_str(&saved).unwrap_or_default();
        Ok(match self.tester.get() {
            None => Err("xeric adds nothing to a given Bazel command".to_owned()),
            Some(_) if context.commands.build.is_some() => Err("the build command must see each mutant".to_owned()),
            Some(_) if coverage.is_empty() => Err("no test target has coverage".to_owned()),
            Some(tester) => Ok(Box::new(Covering::new(tester, context, coverage))),
        })
    }

    fn conditional_code(&self, file: &RepoPath) -> Option<(&'static str, &'static str)> {
        match file.file_name().rsplit_once('.')?.1 {
            "c" | "cc" | "cpp" | "cxx" | "h" | "hh" | "hpp" | "hxx" => Some(c::CONDITIONAL_CODE),
            "rs" => Some(cargo::CONDITIONAL_CODE),
            _ => None,
        }
    }
}
