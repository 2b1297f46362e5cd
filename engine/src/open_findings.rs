//! The findings that runs in this tree have shown, and that no test has killed since.
//!
//! They are in a file of their own and not in the store, because they have values, and a server shows all that its store has.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use xeric_base::{RepoPath, Status};
use xeric_store::Store;

use crate::feedback::{Feedback, Label};
use crate::project::STATE_FOLDER;
use crate::propose::MutantId;
use crate::report::{AnyReport, Details, FullReport, Mutant};
use crate::{Error, Project, files};

const MOST_KEPT: usize = 2000;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OpenFinding {
    pub mutant: Mutant,
    pub details: Details,
    /// No later run of its file has gone without showing it.
    pub is_current: bool,
}

/// The latest first. Like saved verdicts they can be made again, so a file that cannot be read is as good as none.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct OpenFindings {
    findings: Vec<OpenFinding>,
}

fn findings_of(full: &FullReport) -> impl Iterator<Item = OpenFinding> {
    full.ranked_findings().into_iter().map(|mutant| OpenFinding {
        mutant: mutant.clone(),
        details: full.details(mutant).cloned().unwrap_or_default(),
        is_current: true,
    })
}

/// The reports that the store has, the latest first.
pub(crate) fn stored_reports(project: &Project) -> impl Iterator<Item = FullReport> {
    let store = Store::open(&project.path(STATE_FOLDER)).ok().flatten();
    let runs = store.as_ref().and_then(|store| store.summaries().ok()).unwrap_or_default();
    runs.into_iter().filter_map(move |(run, ..)| serde_json::from_str(&store.as_ref()?.report(run).ok()??).ok())
}

impl OpenFindings {
    pub fn path(project: &Project) -> PathBuf {
        project.path(STATE_FOLDER).join("findings.json")
    }

    /// Without the file, they are those of the store's latest run.
    pub fn load(project: &Project) -> Self {
        let read = std::fs::read(Self::path(project)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        read.unwrap_or_else(|| Self { findings: stored_reports(project).next().iter().flat_map(findings_of).collect() })
    }

    pub fn all(&self) -> &[OpenFinding] {
        &self.findings
    }

    /// Those of the last run, less the ones that have been answered as not useful.
    pub fn current<'o>(&'o self, feedback: &Feedback) -> Vec<&'o OpenFinding> {
        let is_dismissed = |id| feedback.label(id).is_some_and(|labelled| labelled.label == Label::NotUseful);
        self.findings.iter().filter(|own| own.is_current && !is_dismissed(own.mutant.id)).collect()
    }

    pub fn get(&self, id: MutantId) -> Option<&OpenFinding> {
        self.findings.iter().find(|own| own.mutant.id == id)
    }

    /// Takes in a run. `is_replaced` tells the files of which it has all the findings.
    pub(crate) fn update(
        mut self,
        project: &Project,
        full: &FullReport,
        is_replaced: impl Fn(&RepoPath) -> bool,
    ) -> Result<(), Error> {
        let is_settled =
            |mutant: &&Mutant| mutant.surfaced || matches!(mutant.status, Status::Killed | Status::Timeout);
        let settled =
            std::collections::HashSet::<_>::from_iter(full.report.mutants.iter().filter(is_settled).map(|own| own.id));
        self.findings.retain(|own| !settled.contains(&own.mutant.id));
        self.findings.iter_mut().for_each(|own| own.is_current &= !is_replaced(&own.mutant.path));
        self.findings.splice(..0, findings_of(full));
        self.findings.truncate(MOST_KEPT);
        // The store makes git ignore the state folder.
        Store::create(&project.path(STATE_FOLDER))?;
        files::replace(&Self::path(project), &serde_json::to_vec(&self).unwrap_or_default())
    }
}
