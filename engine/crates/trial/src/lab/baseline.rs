//! Runs a suite without a mutant until it passes, or is known to fail.
//!
//! One failure proves little: the test may be flaky, or may fail only while it is measured. So a failed run is followed by
//! one that measures nothing, and only the tests that fail in both count as failing. They are set aside, and all is run
//! again, since a failure can hide others: a crash, or a build tool that stops at the first.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use xeric_base::listing;

use super::clock::Activity;
use super::limits::Event;
use super::record::SuiteRecord;
use super::red;
use super::state::{Lab, RedSuite, counted};
use super::summary::runner_name;
use crate::error::{TrialError, at};
use crate::exec::Ending;
use crate::runner::{
    Baseline, CommandLimits, Mode, Reading, Runner, Suite, SuiteRun, SuiteRunner, TestName, TestStatus, Worker,
};
use crate::verdict::{Judge, Policy};

/// Each round finds at least one failing test. This is only against a suite that fails in ever new ways.
const MOST_ROUNDS: usize = 20;
/// So many rounds in a row may fail for other tests each time.
const MOST_FLAKY_ROUNDS: usize = 3;
pub const LEAST_MEMORY: u64 = 2 << 30;

/// The search for a run of one suite that passes.
struct Attempts<'s, 'w, 'a> {
    suite: &'s Suite,
    worker: &'w mut Worker<'a>,
    failing: Vec<TestName>,
    /// These fail only while they are measured.
    unmeasured: Vec<TestName>,
    flaky: Vec<TestName>,
    is_flaky: bool,
    /// The first run that failed again when it was repeated.
    first_red: Option<RedSuite>,
}

/// What is needed of a run after its worker has gone on to the next.
enum Attempt {
    Green(Box<Baseline>),
    Red { red: Box<RedSuite>, failures: Vec<TestName>, can_differ: bool },
}

impl Attempts<'_, '_, '_> {
    fn run(&mut self, mode: Option<Mode>) -> Result<Attempt, TrialError> {
        let runner = SuiteRunner {
            suite: self.suite,
            mode,
            set_aside: &self.failing,
            unmeasured: &self.unmeasured,
            limits: CommandLimits::UNMUTATED,
        };
        let run = runner.run(self.worker, &BTreeMap::new())?;
        if run.passed() {
            return keep(self.suite, self.worker, run, &self.failing)
                .map(|baseline| Attempt::Green(Box::new(baseline)));
        }
        let can_differ = run.reading != Reading::RanNoTests && run.outcome.ending != Ending::OutOfTime;
        let error = red::describe(self.suite, self.worker, &run);
        Ok(Attempt::Red { red: Box::new(RedSuite { error, results: run.results }), failures: run.failures, can_differ })
    }

    fn search(&mut self, wanted: Mode) -> Result<Result<Baseline, RedSuite>, TrialError> {
        let (mut flaky_rounds, mut unmeasured): (usize, Option<Box<Baseline>>) = (0, None);
        let mut round = 0;
        loop {
            round += 1;
            let (first, first_failures) = match self.run(Some(wanted))? {
                Attempt::Green(baseline) => {
                    self.is_flaky |= unmeasured.is_some() && self.unmeasured.is_empty();
                    return Ok(Ok(*baseline));
                }
                Attempt::Red { red, can_differ: false, .. } => return Ok(Err(*red)),
                Attempt::Red { red, failures, .. } => (red, failures),
            };
            let tests = listing(&Vec::from_iter(first_failures.iter().map(TestName::to_string)));
            let can_pause = self.suite.runner().is_some_and(Runner::can_pause_measuring) && self.unmeasured.is_empty();
            if unmeasured.is_some() && can_pause && !first_failures.is_empty() {
                tracing::info!("these tests fail only while they are measured, so they may reach any mutant: {tests}");
                self.flaky.clear();
                self.unmeasured = first_failures;
                continue;
            }
            if let Some(mut baseline) = unmeasured.take() {
                let who =
                    if first_failures.is_empty() { "the tests fail".to_owned() } else { format!("{tests} fails") };
                baseline.coverage = Err(format!("{who} while it is measured, but not without"));
                self.flaky.clear();
                return Ok(Ok(*baseline));
            }
            tracing::info!("{} failed without a mutant, and runs again to see whether it always does", self.suite);
            let (second, failures) = match self.run(Some(Mode::UNMEASURED))? {
                Attempt::Green(baseline) => {
                    self.flaky.extend(first_failures);
                    if wanted == Mode::UNMEASURED || self.suite.runner().is_none() {
                        self.is_flaky = true;
                        return Ok(Ok(*baseline));
                    }
                    unmeasured = Some(baseline);
                    continue;
                }
                Attempt::Red { red, failures, .. } => (red, failures),
            };
            if failures.is_empty() || round >= MOST_ROUNDS {
                return self.without_hook(*second);
            }
            let (failing, flaky): (Vec<_>, Vec<_>) =
                failures.into_iter().partition(|test| first_failures.iter().any(|other| other.is_same(test)));
            flaky_rounds = if failing.is_empty() { flaky_rounds + 1 } else { 0 };
            if flaky_rounds == MOST_FLAKY_ROUNDS {
                self.failing.extend(flaky);
                flaky_rounds = 0;
            } else {
                self.is_flaky |= !flaky.is_empty();
                self.flaky.extend(flaky);
            }
            self.failing.extend(failing);
            self.first_red.get_or_insert(if first_failures.is_empty() { *second } else { *first });
        }
    }

    /// The last resort, when no test is to blame: the hook itself may be.
    fn without_hook(&mut self, red: RedSuite) -> Result<Result<Baseline, RedSuite>, TrialError> {
        if self.suite.runner().is_some()
            && self.failing.is_empty()
            && self.suite.commands.hook_arguments.is_empty()
            && let Attempt::Green(baseline) = self.run(None)?
        {
            return Ok(Ok(*baseline));
        }
        Ok(Err(red))
    }
}

/// Takes what is needed of a run that has passed, while the copy is still as it left it.
fn keep(suite: &Suite, worker: &Worker<'_>, run: SuiteRun<'_>, set_aside: &[TestName]) -> Result<Baseline, TrialError> {
    let folder = worker.workspace.new_folder(format!("baseline-{}", suite.id()))?;
    let mut coverage = Err(match suite.runner() {
        Some(_) => "the tests fail when xeric attaches to their runner".to_owned(),
        None => Suite::NO_COVERAGE.to_owned(),
    });
    if let Some((runner, hook)) = suite.runner().zip(run.hook.as_ref()) {
        coverage = match run.lacks_coverage {
            _ if !hook.mode.wants_coverage() => Err("it was not asked for".to_owned()),
            Some(why) => Err(why),
            None => runner.coverage(worker, hook, &run.results),
        };
        if hook.mode.wants_fast_path() {
            runner.save_for_fast_path(worker, hook).map_err(at(&hook.folder))?;
        }
        std::fs::remove_dir(&folder).and_then(|()| std::fs::rename(&hook.folder, &folder)).map_err(at(&folder))?;
    }
    Ok(Baseline {
        mode: run.hook.map(|hook| hook.mode),
        results: run.results,
        set_aside: set_aside.to_owned(),
        folder,
        coverage,
        build_time: run.build_time,
        test_time: run.outcome.time,
        peak_memory: run.outcome.peak_memory,
    })
}

impl Lab<'_> {
    /// Makes sure that a suite has a record, which takes a baseline that passes. It is run only once in a lab, unless
    /// coverage is wanted after a baseline without.
    pub(super) fn baseline(&mut self, suite: &Suite, wants_coverage: bool) -> Result<(), TrialError> {
        if let Some(red) = self.red.get(&suite.id()) {
            return Err(TrialError::Baseline(Box::new(red.error.clone())));
        }
        if self.records.get(&suite.id()).is_some_and(|record| record.has_tried_coverage || !wants_coverage) {
            return Ok(());
        }
        (self.tell)(if wants_coverage { Event::Measuring(suite) } else { Event::Baseline(suite) });
        tracing::info!("running {suite} without a mutant");
        suite.guess().inspect(|guess| tracing::info!("{guess}"));
        self.prepare(suite, 0..1)?;

        let wanted = Mode::Baseline { coverage: wants_coverage, fast_path: self.takes_fast_paths() };
        let worker = &mut self.workers[0];
        let mut attempts = Attempts {
            suite,
            worker,
            failing: Vec::new(),
            unmeasured: Vec::new(),
            flaky: Vec::new(),
            is_flaky: false,
            first_red: None,
        };
        let found = attempts.search(wanted);
        let Attempts { failing, flaky, is_flaky, first_red, .. } = attempts;
        self.clock.count(Activity::Baseline);
        let red = match (found?, first_red) {
            (_, Some(first)) if !failing.is_empty() && !suite.skips_failing_tests => {
                red::with_failing_tests(first, &failing)
            }
            (Err(last), _) => red::after_setting_aside(last, &failing),
            (Ok(baseline), _) => {
                self.record(suite, baseline, wants_coverage, flaky, is_flaky);
                return Ok(());
            }
        };
        let error = TrialError::Baseline(Box::new(red.error.clone()));
        self.red.insert(suite.id(), red);
        Err(error)
    }

    fn record(
        &mut self,
        suite: &Suite,
        baseline: Baseline,
        has_tried_coverage: bool,
        flaky: Vec<TestName>,
        is_flaky: bool,
    ) {
        let (results, time) = (&baseline.results, (baseline.build_time + baseline.test_time).as_secs_f64());
        match results.runner {
            Some(_) => {
                let passed = counted(results.with_status(TestStatus::Passed).count(), "test");
                tracing::info!("{passed} passed under {} in {time:.1} s", runner_name(suite, results));
            }
            None => tracing::info!("it passed in {time:.1} s, and xeric saw no test runner that it knows"),
        }
        if !baseline.set_aside.is_empty() {
            let names = Vec::from_iter(baseline.set_aside.iter().map(TestName::to_string));
            let count = counted(names.len(), "test");
            self.warn(format!(
                "set aside {count} of {suite}, for failing without any mutant:\n- {}",
                names.join("\n- ")
            ));
        }
        if results.runner.is_none() && !suite.commands.hook_arguments.is_empty() {
            self.warn(format!("the test arguments may have had no effect, since xeric saw no runner in {suite}"));
        }
        let memory = self.limits.memory.or(Some(LEAST_MEMORY.max(baseline.peak_memory * 4)));
        let judge = Judge::new(Policy { retries: self.limits.retries, time: self.limits.time, memory });
        if is_flaky {
            judge.note_suite_flaky();
            self.warn_of_flaky_suite(suite);
        }
        let baseline = Arc::new(baseline);
        self.records.insert(
            suite.id(),
            SuiteRecord {
                baseline,
                has_tried_coverage,
                flaky,
                judge,
                plain: None,
                fast_path: None,
                lacks_fast_path: false,
            },
        );
    }

    /// Runs a suite without mutants. If it fails in the copy, it is run in the user's own tree, to tell which is at fault.
    pub fn rehearse(&mut self, suite: &Suite) -> Result<Duration, TrialError> {
        match self.baseline(suite, true) {
            Ok(()) => Ok(self.records.get(&suite.id()).map_or(Duration::ZERO, SuiteRecord::command_time)),
            Err(TrialError::Baseline(mut error)) => {
                error.passes_in_tree = Some(red::passes_in_original(suite, &self.workers[0])?);
                Err(TrialError::Baseline(error))
            }
            Err(other) => Err(other),
        }
    }
}
