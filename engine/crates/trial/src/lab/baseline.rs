//! The unmutated run, and the limits that follow from it.

use std::time::Duration;

use super::{Event, Lab, crew};
use crate::TrialError;
use crate::suite::Suite;
use crate::worker::{Allowance, Baseline};

/// A mutant's tests get this many times what the baseline took, and [`TIME_FLOOR`] more.
pub const TIME_FACTOR: u32 = 3;
const TIME_FLOOR: Duration = Duration::from_secs(5);
/// A warm baseline says little about a build that has work to do, so its limit is only against a hang.
pub const BUILD_TIME_FLOOR: Duration = Duration::from_secs(600);
pub const MEMORY_FLOOR: u64 = 2 << 30;

/// How the mutants of a suite are run.
#[derive(Debug, Clone, Copy)]
pub struct Terms {
    pub jobs: usize,
    pub allowance: Allowance,
}

impl Lab<'_> {
    /// Runs the baseline on all workers at once, as mutants will run. That warms each copy's build, times the tests
    /// under load, and shows whether they clash.
    pub(super) fn baseline(&mut self, suite: &Suite, mutants: usize) -> Result<Terms, TrialError> {
        if let Some(terms) = self.terms.get(&suite.to_string()).copied() {
            return self.workers[..terms.jobs].iter_mut().try_for_each(|worker| worker.prepare(suite)).map(|()| terms);
        }
        (self.tell)(Event::Baseline(suite));
        let jobs = self.workers.len().min(mutants);
        let baselines = match self.together(suite, jobs) {
            Err(TrialError::Baseline(_)) if jobs > 1 => {
                let alone = self.alone(suite)?;
                match self.together(suite, jobs) {
                    Err(TrialError::Baseline(_)) => {
                        self.warn("the tests fail when several copies run at once, so mutants run one at a time; --jobs 1 skips this check");
                        vec![alone]
                    }
                    again => again.inspect(|_| self.note_flaky(suite))?,
                }
            }
            Err(TrialError::Baseline(_)) => self.together(suite, 1).inspect(|_| self.note_flaky(suite))?,
            together => together?,
        };
        let slowest = baselines.iter().map(|baseline| baseline.test_time).max().unwrap_or_default();
        if let Some(limit) = self.limits.time.filter(|limit| *limit < slowest) {
            return Err(TrialError::TimeLimit { limit, needed: slowest });
        }
        let terms = self.terms_from(&baselines);
        self.terms.insert(suite.to_string(), terms);
        Ok(terms)
    }

    /// Good enough for runs that are expected to pass, and so without a baseline if the suite has been measured.
    pub(super) fn likely_terms(&mut self, suite: &Suite, mutants: usize) -> Result<Terms, TrialError> {
        match self.measured.get(&suite.to_string()).filter(|_| !self.terms.contains_key(&suite.to_string())) {
            Some(measured) => Ok(Terms { jobs: self.workers.len().min(mutants), ..self.terms_from(&[*measured]) }),
            None => self.baseline(suite, mutants),
        }
    }

    fn terms_from(&self, baselines: &[Baseline]) -> Terms {
        let slowest = |time: fn(&Baseline) -> Duration| baselines.iter().map(time).max().unwrap_or_default();
        let test_time = slowest(|baseline| baseline.test_time);
        let peak_memory = baselines.iter().map(|baseline| baseline.peak_memory).max().unwrap_or(0);
        let allowance = Allowance {
            build_time: Some(slowest(|baseline| baseline.build_time) * TIME_FACTOR + BUILD_TIME_FLOOR),
            test_time: self.limits.time.or(Some(test_time * TIME_FACTOR + TIME_FLOOR)),
            memory: self.limits.memory.or(Some(MEMORY_FLOOR.max(peak_memory * 4))),
        };
        Terms { jobs: baselines.len(), allowance }
    }

    fn together(&mut self, suite: &Suite, jobs: usize) -> Result<Vec<Baseline>, TrialError> {
        // One at a time, since each may start from what the first has built.
        self.workers[..jobs].iter_mut().try_for_each(|worker| worker.prepare(suite))?;
        crew::each(&mut self.workers[..jobs], |worker| worker.baseline(suite)).into_iter().collect()
    }

    /// A suite is red only if it fails twice.
    pub(super) fn alone(&mut self, suite: &Suite) -> Result<Baseline, TrialError> {
        match self.workers[0].baseline(suite) {
            Err(TrialError::Baseline(red)) if !red.ran_no_tests => {
                self.workers[0].baseline(suite).inspect(|_| self.note_flaky(suite))
            }
            first => first,
        }
    }

    /// Runs a suite once without mutants. If it fails in the copy, it is run in the user's own tree, to tell which is at fault.
    pub fn rehearse(&mut self, suite: &Suite) -> Result<Duration, TrialError> {
        (self.tell)(Event::Baseline(suite));
        match self.together(suite, 1) {
            Ok(passed) => Ok(passed.iter().map(|baseline| baseline.build_time + baseline.test_time).sum()),
            Err(TrialError::Baseline(mut red)) => {
                red.passes_in_tree = Some(self.workers[0].passes_in_original(suite)?);
                Err(TrialError::Baseline(red))
            }
            Err(other) => Err(other),
        }
    }
}
