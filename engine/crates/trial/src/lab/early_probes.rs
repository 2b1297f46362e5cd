//! Probes that are known before their answers are needed. They run on a worker that a confirmation leaves idle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use xeric_base::RepoPath;
use xeric_parse::NodeId;

use super::probing::{Probed, marks_in};
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::probes::{Payload, Probe, with_probes};
use crate::runner::{Runner, Suite, SuiteRunner, Worker};

type Place = (RepoPath, NodeId);

fn place_of(probe: &Probe<'_>) -> Place {
    (probe.path().clone(), probe.node().id())
}

#[derive(Default)]
pub struct EarlyProbes {
    /// Until it is taken to be run.
    pub waiting: Option<ProbedFiles>,
    pub answers: BTreeMap<Place, Probed>,
}

impl EarlyProbes {
    pub fn answer(&self, probe: &Probe<'_>) -> Option<Probed> {
        self.answers.get(&place_of(probe)).copied()
    }
}

pub struct ProbedFiles {
    files: BTreeMap<RepoPath, Vec<u8>>,
    /// In the order of the probes' numbers.
    places: Vec<Place>,
    marks: PathBuf,
}

impl ProbedFiles {
    /// A run that fails answers nothing, since the run beside it may be to blame.
    pub fn run(self, runner: &SuiteRunner<'_>, worker: &mut Worker<'_>) -> Result<BTreeMap<Place, Probed>, TrialError> {
        let run = runner.run(worker, &self.files.iter().map(|(path, text)| (path, text.clone())).collect())?;
        let marks: BTreeSet<usize> = marks_in(&self.marks);
        let answer = |(number, place)| (place, if marks.contains(&number) { Probed::Runs } else { Probed::NeverRuns });
        Ok(self.places.into_iter().enumerate().map(answer).filter(|_| run.passed()).collect())
    }
}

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
        let files = with_probes(&Vec::from_iter(probes.iter().copied().enumerate()), Payload::Mark(&marks));
        let files = files.into_iter().map(|(path, text)| (path.clone(), text)).collect();
        record.early_probes.waiting = Some(ProbedFiles { files, places: probes.iter().map(place_of).collect(), marks });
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
