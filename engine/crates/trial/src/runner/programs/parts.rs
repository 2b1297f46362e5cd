//! Divides the tests of the programs into the parts of the survey.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::program::Program;
use super::reach_log::Counts;
use crate::error::TrialError;
use crate::runner::interface::Context;
use crate::runner::results::{TestResult, TestStatus};
use crate::runner::worker::Worker;

/// How long a survey may spend on starting one program again and again. Past that, its tests are surveyed several at a time.
const STARTING_TIME: Duration = Duration::from_secs(5);
/// A guess, for a program that reaches nothing and so is seldom started.
const USUAL_OVERHEAD: Duration = Duration::from_millis(10);
/// In one process, a test may get from a cache what an earlier one has computed, and so not be seen to reach it. A program
/// that takes no longer than this is therefore also run whole.
const QUICK_PROGRAM: Duration = Duration::from_millis(50);

/// What one test has run.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Seen {
    pub counts: Counts,
    pub time: Duration,
}

impl Seen {
    pub fn add(&mut self, counts: &Counts) {
        counts.iter().for_each(|(site, count)| *self.counts.entry(*site).or_default() += count);
    }
}

/// What the tests of one program have run in a baseline of woven code, by their names. A program without names has one
/// entry, under the empty one. A test without an entry has reached nothing.
pub type Attribution = BTreeMap<String, Seen>;

/// Some tests of one program that are surveyed together, and then count as one.
pub struct Part {
    pub group: usize,
    /// None for the whole program.
    pub names: Vec<String>,
    /// In the baseline, if that is known.
    pub time: Option<Duration>,
    /// What it takes to start the program.
    pub overhead: Duration,
    /// With this, it need not run for the survey.
    pub seen: Option<Seen>,
}

/// Those that passed in the baseline, each once.
fn tests_of<'c>(context: &'c Context<'_>, program: &Program) -> Vec<&'c TestResult> {
    let (passed, mut seen) = (context.baseline.results.with_status(TestStatus::Passed), BTreeSet::new());
    let own = passed.filter(|result| program.harness.is_some() && result.test.container == program.name);
    own.filter(|result| !result.test.name.is_empty() && seen.insert(&result.test.name)).collect()
}

pub fn parts_of(
    worker: &Worker<'_>,
    context: &Context<'_>,
    (group, program): (usize, &Program),
    attribution: Option<&Attribution>,
) -> Result<Vec<Part>, TrialError> {
    let tests = tests_of(context, program);
    let whole = |overhead| Part { group, names: Vec::new(), time: None, overhead, seen: attribution.map(sum_of) };
    if tests.is_empty() {
        // With no test to name, its set-up may still check something.
        return Ok(vec![whole(Duration::ZERO)]);
    }
    let overhead = match attribution {
        Some(all) if all.values().all(|seen| seen.counts.is_empty()) => USUAL_OVERHEAD,
        _ => {
            let limit = context.survey_limit(context.baseline.test_time);
            worker.run(&program.command_for(Some(&[])).within(limit, None))?.time
        }
    };
    let has_times = tests.iter().any(|result| result.seconds > 0.0);
    let part = |tests: &[&TestResult]| Part {
        group,
        names: tests.iter().map(|result| result.test.name.clone()).collect(),
        time: has_times.then(|| tests.iter().map(|result| result.time()).sum::<Duration>() + overhead),
        overhead,
        seen: attribution.map(|all| all.get(&tests[0].test.name).cloned().unwrap_or_default()),
    };
    let Some(all) = attribution.map(sum_of) else {
        let together = (overhead * tests.len() as u32).div_duration_f64(STARTING_TIME) as usize + 1;
        return Ok(tests.chunks(together).map(part).collect());
    };
    let is_quick = tests.len() > 1 && all.time <= QUICK_PROGRAM;
    Ok(tests.chunks(1).map(part).chain(is_quick.then(|| whole(overhead))).collect())
}

fn sum_of(attribution: &Attribution) -> Seen {
    let mut sum = Seen::default();
    for seen in attribution.values() {
        sum.add(&seen.counts);
        sum.time += seen.time;
    }
    sum
}
