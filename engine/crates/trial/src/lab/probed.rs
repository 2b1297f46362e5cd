//! What probes have shown, and those that wait for a run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xeric_base::RepoPath;
use xeric_parse::NodeId;

use crate::error::TrialError;
use crate::runner::probes::{Payload, Probe, with_probes};
use crate::runner::{SuiteRunner, Worker};

/// What the tests do with the code at a probe. The later wins when two suites differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Probed {
    NeverRuns,
    /// No probe builds there, or the tests fail for any change to the source.
    CannotTell,
    /// The budget ran out, with the probe among some of which at least one has fired.
    MayRun,
    Runs,
}

pub(super) fn marks_in(folder: &Path) -> BTreeSet<usize> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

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
    /// Each probe is to leave its mark in this folder.
    pub fn new(probes: &[Probe<'_>], marks: PathBuf) -> Self {
        let files = with_probes(&Vec::from_iter(probes.iter().copied().enumerate()), Payload::Mark(&marks));
        let files = files.into_iter().map(|(path, text)| (path.clone(), text)).collect();
        Self { files, places: probes.iter().map(place_of).collect(), marks }
    }

    /// A run that fails answers nothing, since the run beside it may be to blame.
    pub fn run(self, runner: &SuiteRunner<'_>, worker: &mut Worker<'_>) -> Result<BTreeMap<Place, Probed>, TrialError> {
        let run = runner.run(worker, &self.files.iter().map(|(path, text)| (path, text.clone())).collect())?;
        let marks: BTreeSet<usize> = marks_in(&self.marks);
        let answer = |(number, place)| (place, if marks.contains(&number) { Probed::Runs } else { Probed::NeverRuns });
        Ok(self.places.into_iter().enumerate().map(answer).filter(|_| run.passed()).collect())
    }
}
