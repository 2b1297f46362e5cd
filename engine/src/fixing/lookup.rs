//! All that is known of one mutant, from the start of its id.

use serde::Serialize;
use xeric_base::listing;

use crate::curate::worktree;
use crate::feedback::{Feedback, Label};
use crate::open_findings::{OpenFindings, stored_reports};
use crate::propose::MutantId;
use crate::report::{AnyReport, Details, Mutant};
use crate::run::NamedMutant;
use crate::{Error, Project, Snapshot};

/// How many of the latest runs are looked through.
const MOST_RUNS: usize = 20;

#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Known {
    /// Where it is now, if the tree still has it; with its latest status.
    #[serde(flatten)]
    pub mutant: Mutant,
    #[serde(flatten)]
    pub details: Details,
    pub label: Option<Label>,
    #[serde(skip)]
    named: Option<NamedMutant>,
}

/// The mutants of the latest run that has any with these first digits. An open finding's values are only in its own file.
fn reported(project: &Project, prefix: &str) -> Vec<(Mutant, Details)> {
    let ids = MutantId::with_prefix(prefix);
    let is_meant = |mutant: &&Mutant| ids.as_ref().is_some_and(|ids| ids.contains(&mutant.id.0));
    let open = OpenFindings::load(project);
    let of_findings = open.all().iter().filter(|own| is_meant(&&own.mutant));
    let of_findings = Vec::from_iter(of_findings.map(|own| (own.mutant.clone(), own.details.clone())));
    let of_runs = stored_reports(project).take(MOST_RUNS).map(|full| {
        let meant = full.report.mutants.iter().filter(is_meant);
        Vec::from_iter(meant.map(|mutant| (mutant.clone(), full.details(mutant).cloned().unwrap_or_default())))
    });
    let mut found = of_runs.into_iter().find(|own| !own.is_empty()).unwrap_or_default();
    found.retain(|(mutant, _)| open.get(mutant.id).is_none());
    [of_findings, found].concat()
}

impl Known {
    /// It is looked for in the latest runs, then in the rest of the store, and then in the working tree.
    pub fn find(project: &Project, snapshot: &Snapshot, prefix: &str) -> Result<Self, Error> {
        let (feedback, mut reported) = (Feedback::load(project)?, reported(project, prefix));
        if let [_, _, ..] = reported[..] {
            let all = Vec::from_iter(reported.iter().map(|(own, _)| format!("{} ({}:{})", own.id, own.path, own.line)));
            let message = format!("`{prefix}` begins several ids: {}", listing(&all));
            return Err(Error::usage(message, "give more of its digits"));
        }
        let reported = reported.pop();
        let (id, path) = match &reported {
            Some((mutant, _)) => (mutant.id, mutant.path.clone()),
            None => {
                let (case, _) = worktree::find(project, &feedback, prefix, || Snapshot::load(project).map(Into::into))?;
                (case.id, case.path)
            }
        };
        let named = NamedMutant::find(project, snapshot, &path, &[(id, reported.as_ref().map(|(own, _)| own))])?.pop();
        let (mutant, details) = match (named.as_ref().map(NamedMutant::mutant), reported) {
            (Some(now), Some((Mutant { status, reason, surfaced, .. }, details))) => {
                (Mutant { status, reason, surfaced, ..now }, details)
            }
            (Some(now), None) => (now, Details::default()),
            (None, Some(reported)) => reported,
            (None, None) => return Err(gone(id, &path.to_string())),
        };
        Ok(Self { mutant, details, label: feedback.label(id).map(|labelled| labelled.label), named })
    }

    /// Fails if its code has changed.
    pub fn in_tree(&self) -> Result<&NamedMutant, Error> {
        self.named.as_ref().ok_or_else(|| gone(self.mutant.id, &self.mutant.path.to_string()))
    }
}

fn gone(id: MutantId, path: &str) -> Error {
    let message = format!("the mutant {id} is no longer in {path}: its line has changed");
    Error::usage(message, "`xeric run` gives the findings of the code as it is now")
}
