//! Keeps a run in the store.

use xeric_base::Status;
use xeric_store::{Run, Store, Verdict};

use super::Choice;
use crate::feedback::{Case, Evidence};
use crate::project::STATE_FOLDER;
use crate::report::Report;
use crate::select::{Strategy, pick_key};
use crate::{Error, Project};

/// What history keeps of a mutant. Nothing, unless the tests or the build have judged it.
pub fn verdict(case: &Case, status: Status) -> Option<Verdict> {
    let status = match status {
        Status::Survived => "survived",
        Status::Killed => "killed",
        Status::Timeout => "timeout",
        Status::Unviable => "unviable",
        Status::Pending | Status::NotCovered | Status::Error => return None,
    };
    Some(Verdict {
        mutant: case.id.0,
        status,
        language: case.language.clone(),
        operator: case.operator.to_string(),
        context: case.context.to_bytes(),
        keys: case.context.keys(&case.operator, &case.change).all().collect(),
    })
}

pub(super) fn record(project: &Project, choice: &Choice, report: &Report) -> Result<(), Error> {
    let mut run = Run {
        time: jiff::Timestamp::now().as_millisecond(),
        snapshot: report.snapshot.clone(),
        strategy: format!("{:?}", choice.strategy).to_lowercase(),
        seed: choice.seed,
        ..Run::default()
    };
    for (status, evidence) in
        report.mutants.iter().filter_map(|mutant| Some((mutant.status, report.evidence.get(&mutant.id)?)))
    {
        let Evidence { case, line_key, contents } = evidence;
        let Some(verdict) = verdict(case, status) else { continue };
        run.verdicts.push(verdict);
        // A line whose mutant did not build may get another.
        if choice.strategy == Strategy::Targeted && choice.suppress && status != Status::Unviable {
            run.picks.push((pick_key(*line_key, choice.seed), case.id.0));
        }
        if status == Status::Survived {
            run.cases.push(case.stored());
            run.contents.extend(contents.iter().cloned());
        }
    }
    run.contents.sort_by(|a, b| a.hash.cmp(&b.hash));
    run.contents.dedup_by(|a, b| a.hash == b.hash);
    if run.verdicts.is_empty() { Ok(()) } else { Ok(Store::create(&project.path(STATE_FOLDER))?.add_run(&run)?) }
}
