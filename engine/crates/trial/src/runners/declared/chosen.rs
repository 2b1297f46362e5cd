//! The fast path of a declared runner that can only choose its tests: the command runs once for each container, such as a
//! file of tests. A mutant is a plain edit, and meets the containers whose coverage has its lines.

use std::time::Duration;

use serde_json::json;

use super::launch::add_arguments;
use crate::error::TrialError;
use crate::exec::{Ending, Outcome};
use crate::runner::{
    Baseline, Context, FastPath, Hook, Mode, Purpose, Reach, Reading, Runner, RunnerSpec, Session, Site, Standing,
    Test, TestOutcome, TestRequest, TestResult, TestRun, TestStatus, Worker, attach,
};

pub struct Chosen<'t> {
    runner: &'t dyn Runner,
    spec: &'t RunnerSpec,
    context: Context<'t>,
    containers: Vec<(String, usize)>,
}

/// Each container costs a start of the runner, and a mutant is taken to meet one in so many of them.
const CONTAINERS_FOR_EACH_MET: usize = 4;

/// Whether those starts take less than the tests that are spared. If the results have no times, that is taken to be so.
pub fn is_worth_choosing(baseline: &Baseline) -> bool {
    let in_tests: Duration = baseline.results.tests.iter().map(TestResult::time).sum();
    let further_starts = baseline.results.passing_containers().len().saturating_sub(1) / CONTAINERS_FOR_EACH_MET;
    in_tests.is_zero() || baseline.test_time.saturating_sub(in_tests) * further_starts as u32 <= in_tests
}

impl<'t> Chosen<'t> {
    pub fn new(runner: &'t dyn Runner, spec: &'t RunnerSpec, context: Context<'t>) -> Self {
        Self { runner, spec, containers: context.baseline.results.passing_containers(), context }
    }

    fn run_container(
        &self,
        worker: &Worker<'_>,
        container: &str,
        mode: Mode,
        (time, memory): (Duration, Option<u64>),
    ) -> Result<(Outcome, Hook<'_>), TrialError> {
        let Context { commands, baseline, .. } = &self.context;
        let (hook, mut launch) = attach(self.runner, commands, worker, mode, &baseline.set_aside, None)?;
        let arguments = Vec::from_iter(self.spec.choose.iter().map(|word| word.replace("{container}", container)));
        add_arguments(self.spec, &arguments, &mut launch)?;
        Ok((worker.run(&launch.test.command(worker.root(), &launch.environment).within(time, memory))?, hook))
    }
}

impl FastPath for Chosen<'_> {
    fn description(&self) -> String {
        "the command runs only the tests that may reach each mutant".to_owned()
    }

    fn parts(&self) -> usize {
        self.containers.len()
    }

    /// Each mutant is its own site.
    fn reach(&self, mutant: usize) -> Reach {
        Reach::Sites(mutant as Site..mutant as Site + 1)
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        worker.workspace.start_over()?;
        Ok(Box::new(self))
    }
}

impl Session for &Chosen<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let ((container, expected), Context { baseline, trials, .. }) = (&self.containers[part], &self.context);
        let mode = Mode::Baseline { coverage: baseline.coverage.is_ok(), fast_path: false, woven: false };
        let (outcome, hook) =
            self.run_container(worker, container, mode, (self.context.survey_limit(baseline.test_time), None))?;
        let results = self.runner.results(worker, &hook, &outcome)?;
        let own = results.with_status(TestStatus::Passed).filter(|result| result.test.container == *container);
        let passes = outcome.passed() && own.count() >= *expected;
        let coverage = self.runner.coverage(worker, &hook, &results).unwrap_or_default();
        let sites = (0..).zip(trials).filter(|(_, trial)| !trial.is_missed_by(&coverage)).map(|(site, _)| site);
        Ok(vec![Test {
            name: container.clone(),
            selector: json!(part),
            group: part,
            time: outcome.time,
            overhead: Duration::ZERO,
            standing: if passes { Standing::Passes } else { Standing::Broken },
            sites: sites.collect(),
            hits: 0,
        }])
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let trial = request.mutants.first().map(|mutant| self.context.trials[*mutant]);
        trial.map(|trial| worker.put(trial)).transpose()?;
        let (container, limits) =
            (&self.containers[request.tests[0].group].0, (request.time_limit, request.memory_limit));
        let (run, _) = self.run_container(worker, container, Mode::Mutant, limits)?;
        let outcome = match (run.ending, self.runner.read(&run)) {
            (Ending::OutOfTime, _) => TestOutcome::OutOfTime(Some(0)),
            (Ending::OutOfMemory, _) => TestOutcome::OutOfMemory,
            (_, Reading::DidNotBuild) => TestOutcome::Unviable,
            (_, Reading::RanNoTests) => TestOutcome::Unable,
            // Without a record that its line runs, only the whole command can say that it survives.
            _ if run.passed() => TestOutcome::Passed { took_effect: trial.is_some_and(|own| own.is_known_to_run) },
            _ => TestOutcome::Failed(Some(0)),
        };
        Ok(TestRun { outcome, output: run.output, time: run.time, was_idle: run.was_idle })
    }
}
