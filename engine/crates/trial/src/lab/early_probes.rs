//! Probes that are known before their answers are needed. They run on a worker that a confirmation leaves idle.

use super::probed::ProbedFiles;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::probes::Probe;
use crate::runner::{Runner, Suite};

impl Lab<'_> {
    /// Says that [`Lab::probe`] will be asked about these. Returns whether that had better wait until the mutants are tested,
    /// since the probes are likely to stay quiet and can run beside a confirmation.
    pub fn expect_probes(&mut self, suite: &Suite, probes: &[Probe<'_>]) -> Result<bool, TrialError> {
        let is_likely_quiet = suite.runner().is_some_and(Runner::has_close_coverage) && suite.dependents.is_empty();
        let can_wait =
            is_likely_quiet && self.workers.len() > 1 && self.takes_fast_paths() && self.limits.deadline.is_none();
        let Some(record) = self.records.get_mut(&suite.id()).filter(|_| can_wait && !probes.is_empty()) else {
            return Ok(false);
        };
        let marks = self.workers[0].workspace.new_folder(format!("probes-{}", suite.id()))?;
        record.early_probes.waiting = Some(ProbedFiles::new(probes, marks));
        Ok(true)
    }

    /// The probes that wait, if there is a worker for them after the first `jobs`. That one is then ready.
    pub(super) fn take_early_probes(&mut self, suite: &Suite, jobs: usize) -> Result<Option<ProbedFiles>, TrialError> {
        let most = self.likely_terms(suite, jobs + 1).jobs;
        let record = self.records.get_mut(&suite.id()).filter(|_| jobs < most);
        let Some(waiting) = record.and_then(|record| record.early_probes.waiting.take()) else { return Ok(None) };
        self.prepare(suite, jobs..jobs + 1).map(|()| Some(waiting))
    }
}
