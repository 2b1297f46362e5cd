//! Collects coverage.

use super::{Event, Lab};
use crate::suite::{NO_COVERAGE, Suite};
use crate::worker::Measured;
use crate::{Coverage, TrialError};

impl Lab<'_> {
    /// The coverage of a suite's files, by its own tests and those of the packages that use it. Where it cannot be had,
    /// that is said and the files are left out.
    pub fn measure(&mut self, suite: &Suite) -> Result<Coverage, TrialError> {
        let mut all: Option<Coverage> = None;
        for next in suite.with_dependents() {
            match (self.measure_one(next, true), &mut all) {
                (Err(error), all) => self.do_without(suite, next, error, all.is_none())?,
                (Ok(found), None) => all = Some(found),
                (Ok(mut found), Some(all)) => {
                    for (path, coverage) in all {
                        match found.remove(path) {
                            Some(more) => coverage.merge(&more),
                            None => coverage.forget_misses(),
                        }
                    }
                }
            }
        }
        Ok(all.unwrap_or_default())
    }

    /// A shortcut needs this run too, and then nobody misses coverage that cannot be had.
    pub(super) fn measure_one(&mut self, suite: &Suite, wants_coverage: bool) -> Result<Coverage, TrialError> {
        (self.tell)(Event::Measuring(suite));
        self.workers[0].prepare(suite)?;
        let observes = self.takes_shortcuts();
        let Measured { baseline, coverage: mut results } = match self.workers[0].measure(suite, observes) {
            Err(TrialError::Baseline(_)) => match (self.alone(suite)?, self.workers[0].measure(suite, observes)) {
                (plain, Err(TrialError::Baseline(_))) => {
                    let why = "the tests fail while it is measured, though they pass without".to_owned();
                    Measured { baseline: Some(plain), coverage: vec![Err(why)] }
                }
                (_, again) => again.inspect(|_| self.note_flaky(suite))?,
            },
            first => first?,
        };
        self.measured.extend(baseline.map(|baseline| (suite.to_string(), baseline)));
        results.extend(results.is_empty().then(|| Err(NO_COVERAGE.to_owned())));
        let mut coverage = Coverage::new();
        for result in results.into_iter().filter(|_| wants_coverage) {
            match result {
                Ok(found) => coverage.extend(found),
                Err(why) => self.warn(format!(
                    "going on without coverage for `{}`: {why}. Every line counts as covered; pass a report with --coverage",
                    suite.command()
                )),
            }
        }
        Ok(coverage)
    }
}
