//! The coverage of a suite's files.

use xeric_base::RepoPath;

use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Coverage, Focus, Suite};

impl Lab<'_> {
    /// The coverage of a suite's files, by its own tests and those of the packages that use it. Where it cannot be had,
    /// that is said and the files are left out.
    pub fn measure(&mut self, suite: &Suite) -> Result<Coverage, TrialError> {
        self.measure_in(suite, None)
    }

    /// The same, though it may cover only the functions of a change. The baseline may then prepare the fast path too.
    pub fn measure_change(&mut self, suite: &Suite, focus: &Focus<'_>) -> Result<Coverage, TrialError> {
        self.measure_in(suite, Some(focus))
    }

    fn measure_in(&mut self, suite: &Suite, focus: Option<&Focus<'_>>) -> Result<Coverage, TrialError> {
        let mut all: Option<Coverage> = None;
        for next in suite.with_dependents() {
            if let Err(error) = self.baseline_for(next, true, focus) {
                self.do_without(suite, next, error, all.is_none())?;
                continue;
            }
            let mut found = self.records[&next.id()].baseline.coverage.clone().unwrap_or_else(|why| {
                self.warn(format!(
                    "going on without coverage for {next}: {why}. Its mutants are all tested, and some may be in code that no test runs; pass a report with --coverage"
                ));
                Coverage::new()
            });
            for (path, coverage) in all.iter_mut().flatten() {
                match found.remove(path) {
                    Some(more) => coverage.merge(&more),
                    None => coverage.forget_misses(),
                }
            }
            all.get_or_insert(found);
        }
        Ok(all.unwrap_or_default())
    }

    /// Decides whether a run can go on when one of `own`'s suites has failed. A package need have no tests of its own if
    /// others use it, and a red suite among those does not stop the run.
    pub(super) fn do_without(
        &self,
        own: &Suite,
        failed: &Suite,
        error: TrialError,
        has_none_passed: bool,
    ) -> Result<(), TrialError> {
        let TrialError::Baseline(red) = &error else { return Err(error) };
        let is_last = own.with_dependents().last().is_some_and(|last| last.id() == failed.id());
        if is_last && has_none_passed || own.id() == failed.id() && !red.ran_no_tests {
            return Err(error);
        }
        if !red.ran_no_tests {
            let used = if *own.folder() == RepoPath::ROOT { "the changed code" } else { own.folder().as_str() };
            self.warn(format!(
                "`{}` fails without any mutant in {}, which uses {used}; mutants that only its tests notice will survive",
                red.command,
                failed.folder()
            ));
        }
        Ok(())
    }
}
