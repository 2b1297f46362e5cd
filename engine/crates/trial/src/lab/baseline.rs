//! A suite's baseline, and the record that it begins.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::attempts::Attempts;
use super::clock::Activity;
use super::limits::Event;
use super::probed::EarlyProbes;
use super::record::SuiteRecord;
use super::red;
use super::state::{Lab, counted};
use super::summary::runner_name;
use crate::error::TrialError;
use crate::runner::{Baseline, Focus, Mode, Suite, TestName, TestStatus};
use crate::verdict::{Judge, Policy};

pub const LEAST_MEMORY: u64 = 2 << 30;
/// With more mutants than this, the baseline is a small part of a run, and only those that are chosen should be built.
const MOST_WOVEN: usize = 2000;
/// For so long, a suite that has failed as woven code is spared another try.
const WEAVING_PAUSE: Duration = Duration::from_secs(24 * 3600);

fn is_recent(note: &Path) -> bool {
    note.metadata()
        .and_then(|meta| meta.modified())
        .is_ok_and(|time| time.elapsed().is_ok_and(|age| age < WEAVING_PAUSE))
}

impl Lab<'_> {
    /// Makes sure that a suite has a record, which takes a baseline that passes. It is run only once in a lab, unless
    /// coverage is wanted after a baseline without.
    pub(super) fn baseline(&mut self, suite: &Suite, wants_coverage: bool) -> Result<(), TrialError> {
        self.baseline_for(suite, wants_coverage, None)
    }

    /// With a `focus` it is of woven code, where it can be.
    pub(super) fn baseline_for(
        &mut self,
        suite: &Suite,
        wants_coverage: bool,
        focus: Option<&Focus<'_>>,
    ) -> Result<(), TrialError> {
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

        let wanted = Mode::Baseline { coverage: wants_coverage, fast_path: self.takes_fast_paths(), woven: false };
        let unwoven = self.workers[0].folders().lasting.join(format!("unwoven-{}", suite.id()));
        let focus =
            focus.filter(|own| self.takes_fast_paths() && own.trials.len() <= MOST_WOVEN && !is_recent(&unwoven));
        let weaving = suite.runner().and_then(|runner| runner.weaver(&suite.commands)).zip(focus);
        let narrowed = self.narrowed.get(&suite.id());

        let mut attempts = Attempts::new(suite, &mut self.workers[0]);
        attempts.weaving = weaving;
        if let Some((narrowing, whole)) = narrowed {
            (attempts.narrowing, attempts.failing) = (Some(narrowing), whole.set_aside.clone());
        }
        let mut found = attempts.search(wanted);
        if let Ok(Ok(baseline)) = &mut found {
            narrowed.inspect(|(_, whole)| whole.lend_measures_to(baseline));
            if weaving.is_some() && baseline.counted.is_none() {
                // Without the note, the next run only finds it out again.
                let _ = std::fs::create_dir_all(unwoven.with_file_name("")).and(std::fs::write(&unwoven, ""));
            }
        }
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
            Some(_) if baseline.narrowing.is_some() => {}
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
        let command_time = baseline.test_time;
        let judge = Judge::new(Policy { retries: self.limits.retries, time: self.limits.time, memory, command_time });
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
                early_probes: EarlyProbes::default(),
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
