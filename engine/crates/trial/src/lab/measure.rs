//! Collects coverage.

use super::{Event, Lab};
use crate::suite::{NO_COVERAGE, Suite};
use crate::{Coverage, TrialError};

impl Lab<'_> {
    /// The coverage of a suite's files, by its own tests and those of the packages that use it. Where it cannot be had,
    /// that is said and the files are left out.
    pub fn measure(&mut self, suite: &Suite) -> Result<Coverage, TrialError> {
        let mut all: Option<Coverage> = None;
        for next in suite.with_dependents() {
            match (self.measure_one(next), &mut all) {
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

    fn measure_one(&mut self, suite: &Suite) -> Result<Coverage, TrialError> {
        (self.tell)(Event::Measuring(suite));
        self.workers[0].prepare(suite)?;
        let results = match self.workers[0].measure(suite) {
            Ok(results) if results.is_empty() => vec![Err(NO_COVERAGE.to_owned())],
            Err(TrialError::Baseline(_)) => match self.alone(suite).map(|_| self.workers[0].measure(suite))? {
                Err(TrialError::Baseline(_)) => {
                    vec![Err("the tests fail while it is measured, though they pass without".to_owned())]
                }
                again => again.inspect(|_| self.note_flaky(suite))?,
            },
            results => results?,
        };
        let mut coverage = Coverage::new();
        for result in results {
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
