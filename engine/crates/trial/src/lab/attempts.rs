//! Runs a suite without a mutant until it passes, or is known to fail.
//!
//! One failure proves little: the test may be flaky, or may fail only while it is measured. So a failed run is followed by
//! one that measures nothing, and only the tests that fail in both count as failing. They are set aside, and all is run
//! again, since a failure can hide others: a crash, or a build tool that stops at the first.
//!
//! Where it can, the measured run is of woven code. If the tests cannot bear that, the search begins again without.

use std::collections::BTreeMap;

use xeric_base::listing;

use super::red;
use super::state::RedSuite;
use crate::error::{TrialError, at};
use crate::exec::Ending;
use crate::runner::schemata::{Counted, Loom, Schema};
use crate::runner::{
    Baseline, CommandLimits, Focus, Mode, Narrowing, Reading, Runner, Suite, SuiteRun, SuiteRunner, TestName, Weaver,
    Worker,
};

/// Each round finds at least one failing test. This is only against a suite that fails in ever new ways.
const MOST_ROUNDS: usize = 20;
/// So many rounds in a row may fail for other tests each time.
const MOST_FLAKY_ROUNDS: usize = 3;

/// The search for a run of one suite that passes.
pub struct Attempts<'s, 'w, 'a> {
    suite: &'s Suite,
    worker: &'w mut Worker<'a>,
    pub narrowing: Option<&'s Narrowing>,
    /// For as long as the measured runs are to be of woven code.
    pub weaving: Option<(&'s dyn Weaver, &'s Focus<'s>)>,
    pub failing: Vec<TestName>,
    /// These fail only while they are measured.
    unmeasured: Vec<TestName>,
    pub flaky: Vec<TestName>,
    pub is_flaky: bool,
    /// The first run that failed again when it was repeated.
    pub first_red: Option<RedSuite>,
}

/// What is needed of a run after its worker has gone on to the next.
enum Attempt {
    Green(Box<Baseline>),
    Red { red: Box<RedSuite>, failures: Vec<TestName>, can_differ: bool },
}

impl<'s, 'w, 'a> Attempts<'s, 'w, 'a> {
    pub fn new(suite: &'s Suite, worker: &'w mut Worker<'a>) -> Self {
        Self {
            suite,
            worker,
            narrowing: None,
            weaving: None,
            failing: Vec::new(),
            unmeasured: Vec::new(),
            flaky: Vec::new(),
            is_flaky: false,
            first_red: None,
        }
    }

    fn run(&mut self, mode: Option<Mode>) -> Result<Attempt, TrialError> {
        let runner = SuiteRunner {
            suite: self.suite,
            mode,
            set_aside: &self.failing,
            unmeasured: &self.unmeasured,
            narrowing: self.narrowing,
            limits: CommandLimits::UNMUTATED,
        };
        let weaving = self.weaving.filter(|_| mode == Some(Mode::WOVEN));
        let (run, schema) = match weaving.zip(self.suite.runner()) {
            Some(((weaver, focus), own)) => {
                let loom = Loom::with_counters(weaver.dialect(), &*own.project().schemata, focus, &own.project().files);
                runner.run_woven(self.worker, weaver, loom)?
            }
            None => (runner.run(self.worker, &BTreeMap::new())?, None),
        };
        if run.passed() {
            let baseline = self.keep(run, schema)?;
            self.worker.has_build_of = Some(baseline.folder.clone());
            return Ok(Attempt::Green(Box::new(baseline)));
        }
        if weaving.is_some() {
            tracing::debug!("with the mutants behind a switch:\n{}", run.outcome.last_lines(30));
        }
        let can_differ = run.reading != Reading::RanNoTests && run.outcome.ending != Ending::OutOfTime;
        let error = red::describe(self.suite, self.worker, &run);
        Ok(Attempt::Red { red: Box::new(RedSuite { error, results: run.results }), failures: run.failures, can_differ })
    }

    /// `wanted` is the mode of a measured run that is not of woven code.
    pub fn search(&mut self, wanted: Mode) -> Result<Result<Baseline, RedSuite>, TrialError> {
        let (mut flaky_rounds, mut unmeasured): (usize, Option<Box<Baseline>>) = (0, None);
        let mut round = 0;
        loop {
            round += 1;
            let (first, first_failures) =
                match self.run(Some(if self.weaving.is_some() { Mode::WOVEN } else { wanted }))? {
                    Attempt::Green(baseline) => {
                        self.is_flaky |= unmeasured.is_some() && self.unmeasured.is_empty();
                        return Ok(Ok(*baseline));
                    }
                    Attempt::Red { red, can_differ: false, .. } => return Ok(Err(*red)),
                    Attempt::Red { red, failures, .. } => (red, failures),
                };
            let tests = listing(&Vec::from_iter(first_failures.iter().map(TestName::to_string)));
            if (unmeasured.is_some() || first_failures.is_empty()) && self.weaving.take().is_some() {
                let why =
                    if first_failures.is_empty() { "the command fails".to_owned() } else { format!("{tests} fails") };
                tracing::info!("{why} with the mutants behind a switch, so the baseline runs without");
                (unmeasured, self.flaky) = (None, Vec::new());
                continue;
            }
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
        if self.suite.runner().is_some_and(Runner::runs_without_hook)
            && self.failing.is_empty()
            && self.suite.commands.hook_arguments.is_empty()
            && let Attempt::Green(baseline) = self.run(None)?
        {
            return Ok(Ok(*baseline));
        }
        Ok(Err(red))
    }

    /// Takes what is needed of a run that has passed, while the copy is still as it left it. `schema` is its woven code.
    fn keep(&self, run: SuiteRun<'_>, schema: Option<Schema>) -> Result<Baseline, TrialError> {
        let (suite, worker) = (self.suite, &*self.worker);
        let folder = worker.workspace.new_folder(format!("baseline-{}", suite.id()))?;
        let mut counted = None;
        let mut coverage = Err(match suite.runner() {
            Some(_) => "the tests fail when xeric attaches to their runner".to_owned(),
            None => Suite::NO_COVERAGE.to_owned(),
        });
        if let Some((runner, hook)) = suite.runner().zip(run.hook.as_ref()) {
            coverage = match (schema.zip(self.weaving), run.lacks_coverage) {
                (Some((schema, (weaver, focus))), _) => {
                    let counted = counted.insert(Counted { schema, reached: weaver.reached(worker.folders(), hook) });
                    let own = focus.files.iter().filter(|(path, ..)| runner.project().files.contains(path));
                    Ok(own.map(|(path, tree, _)| ((*path).clone(), counted.coverage(path, tree))).collect())
                }
                _ if !hook.mode.wants_coverage() => Err("it was not asked for".to_owned()),
                (None, Some(why)) => Err(why),
                (None, None) => runner.coverage(worker, hook, &run.results),
            };
            if hook.mode.wants_fast_path() {
                runner.save_for_fast_path(worker, hook).map_err(at(&hook.folder))?;
            }
            std::fs::remove_dir(&folder).and_then(|()| std::fs::rename(&hook.folder, &folder)).map_err(at(&folder))?;
        }
        Ok(Baseline {
            mode: run.hook.map(|hook| hook.mode),
            results: run.results,
            set_aside: self.failing.clone(),
            narrowing: self.narrowing.cloned(),
            counted,
            folder,
            coverage,
            build_time: run.build_time,
            test_time: run.outcome.time,
            peak_memory: run.outcome.peak_memory,
        })
    }
}
