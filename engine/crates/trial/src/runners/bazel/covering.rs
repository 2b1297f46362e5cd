//! Bazel's fast path: a mutant is a plain edit, and meets the test targets whose coverage has its lines.

use std::collections::BTreeMap;
use std::time::Duration;

use serde_json::Value;

use super::events::{ExitCode, Fate};
use super::tester::Tester;
use crate::error::TrialError;
use crate::runner::{
    Context, Coverage, FastPath, Mode, Purpose, Reach, Reading, Session, Site, Standing, Test, TestOutcome,
    TestRequest, TestResult, TestRun, TestStatus, Trial, Worker,
};

/// About what a command to a warm server takes besides its tests, with the build of one edit.
const COMMAND_TIME: Duration = Duration::from_secs(1);

pub struct Covering<'t> {
    tester: &'t Tester,
    context: Context<'t>,
    /// By label. A target that has none may run any line of the files that it depends on.
    coverage: BTreeMap<String, Coverage>,
}

impl<'t> Covering<'t> {
    pub fn new(tester: &'t Tester, context: Context<'t>, coverage: BTreeMap<String, Coverage>) -> Self {
        Self { tester, context, coverage }
    }

    fn may_reach(&self, label: &str, trial: &Trial<'_>) -> bool {
        self.tester.targets.depends(label, trial.path)
            && !self.coverage.get(label).is_some_and(|coverage| trial.is_missed_by(coverage))
    }

    /// All targets are of one group, so that Bazel may run several side by side.
    fn test_of(&self, result: &TestResult) -> Test {
        let reached = (0..).zip(&self.context.trials).filter(|(_, trial)| self.may_reach(&result.test.name, trial));
        Test {
            name: result.test.name.clone(),
            selector: Value::Null,
            group: 0,
            time: result.time(),
            overhead: COMMAND_TIME,
            standing: Standing::Passes,
            sites: reached.map(|(site, _)| site).collect(),
            hits: 0,
        }
    }
}

impl FastPath for Covering<'_> {
    fn description(&self) -> String {
        "Bazel runs only the test targets that may reach each mutant".to_owned()
    }

    fn parts(&self) -> usize {
        1
    }

    fn opening_time(&self) -> Duration {
        self.tester.opening_time / 2
    }

    /// Each mutant is its own site. One that no target has a record of may not even be built, which only the plain path checks.
    fn reach(&self, mutant: usize) -> Reach {
        let trial = self.context.trials[mutant];
        if self.coverage.values().all(|coverage| trial.records_in(coverage).is_empty()) {
            return Reach::Unknown;
        }
        Reach::Sites(mutant as Site..mutant as Site + 1)
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        worker.workspace.start_over()?;
        Ok(Box::new(self))
    }
}

impl Session for &Covering<'_> {
    /// Bazel runs each target by itself, so the baseline has told all.
    fn survey(&mut self, _: &mut Worker<'_>, _: usize) -> Result<Vec<Test>, TrialError> {
        Ok(self.context.baseline.results.with_status(TestStatus::Passed).map(|result| self.test_of(result)).collect())
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let trial = request.mutants.first().map(|mutant| self.context.trials[*mutant]);
        trial.map(|trial| worker.put(trial)).transpose()?;
        let folder = worker.workspace.new_folder("hook")?;
        let labels = || request.tests.iter().map(|test| test.name.as_str());
        let script = self.tester.script(worker, &folder, Mode::Mutant, labels())?;
        let command = self.tester.client.command(worker.folders(), script).within(request.time_limit, None);
        let (run, events) = self.tester.run(worker, &folder, command)?;

        let fates = Vec::from_iter(labels().map(|label| events.targets.get(label).map(|run| run.fate)));
        let first = |fate| fates.iter().position(|own| *own == Some(fate));
        let outcome = match (events.reading(ExitCode::of(&run)), first(Fate::Failed), first(Fate::OutOfTime)) {
            _ if run.says_disk_is_full() && !run.passed() => TestOutcome::Unable,
            (Reading::DidNotBuild, ..) => TestOutcome::Unviable,
            (Reading::Plain, Some(place), _) => TestOutcome::Failed(Some(place)),
            (Reading::Plain, _, Some(place)) => TestOutcome::OutOfTime(Some(place)),
            // Without a record that its line runs, only the whole command can say that it survives.
            (Reading::Plain, ..) if fates.iter().all(|fate| *fate == Some(Fate::Passed)) => {
                TestOutcome::Passed { took_effect: trial.is_some_and(|own| own.is_known_to_run) }
            }
            _ => TestOutcome::Unable,
        };
        let time = events.time_in_tests().map_or(run.time, |time| run.time.min(time + COMMAND_TIME));
        Ok(TestRun { outcome, output: run.output, time, was_idle: false })
    }
}
