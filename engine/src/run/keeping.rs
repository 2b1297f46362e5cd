//! The end of a run: its report is made, and kept among the open findings, in the store and on the team's server.

use std::collections::{BTreeSet, HashSet};

use xeric_base::Status;
use xeric_trial::Need;

use super::chosen::{Chosen, Prospect};
use super::costs::Costs;
use super::job::Handover;
use super::options::{Choice, RunOptions};
use super::plan::Plan;
use super::reporting::{self, Tested};
use crate::feedback::{Label, killed_among};
use crate::open_findings::OpenFindings;
use crate::propose::MutantId;
use crate::report::{FullReport, Funnel, Mutant, Provenance};
use crate::select::Strategy;
use crate::settings::Values;
use crate::submission::Submission;
use crate::{Error, Project};

/// Makes the report, and keeps the run, or if it is a launched shard's, packs it. Also returns the address of its page on the
/// team's server.
pub(super) fn finish(
    project: &Project,
    plan: &Plan<'_>,
    chosen: Chosen,
    tested: &Tested,
    options: &RunOptions,
) -> Result<(FullReport, Option<String>, Option<Handover>), Error> {
    let is_required = |(_, prospect): &(&MutantId, &Prospect)| prospect.need == Need::Required;
    let choices = chosen.prospects.iter().filter(is_required).map(|(id, _)| *id).collect();
    let mut full = reporting::of_run(plan, chosen, tested, options.testing.findings_per_file);
    let costs = Costs::measured(&full.report.mutants, |id| tested.items.get(id).map(|item| item.time));
    if options.job.is_some() {
        full.report.warnings.extend(reporting::server_warning(plan));
        let handover = Handover { run: submission(&full, options, &choices), costs, failure: None };
        return Ok((full, None, Some(handover)));
    }
    let page = keep(project, plan, &mut full, options, costs, |full| submission(full, options, &choices))?;
    Ok((full, page, None))
}

/// Says in a report where it is from and what it has fixed. Then keeps its findings as open, and the run in the project's store
/// and on the team's server. Returns the address of its page there.
pub(super) fn keep(
    project: &Project,
    plan: &Plan<'_>,
    full: &mut FullReport,
    options: &RunOptions,
    costs: Costs,
    submission: impl FnOnce(&FullReport) -> Submission,
) -> Result<Option<String>, Error> {
    full.report.commit = full.report.commit.take().or_else(|| project.tree.git()?.commit("HEAD"));
    full.additions.repository = project.repository();
    full.additions.provenance = Some(Provenance::of(project, &full.report));
    if let Err(error) = follow_findings(project, plan, full) {
        full.report.warnings.push(format!("these findings are not kept as open: {error}"));
    }
    let submission = submission(&full.for_others(values_of(project, options)?));
    let page = options.choice.team.as_ref().and_then(|team| team.submit(&submission.clone().with_rules_of(project)));
    // The report is worth more than the record of it.
    if let Err(error) = submission.keep(project).and_then(|_| costs.save(project)) {
        full.report.warnings.push(format!("this run is not recorded: {error}"));
    }
    let warning = reporting::server_warning(plan).filter(|warning| !full.report.warnings.contains(warning));
    full.report.warnings.extend(warning);
    Ok(page)
}

pub(super) fn values_of(project: &Project, options: &RunOptions) -> Result<Values, Error> {
    Ok(options.values.unwrap_or(project.settings.extended()?.values))
}

/// Says in a report which earlier findings it has fixed, and keeps its own as open. The store must not have the run yet.
fn follow_findings(project: &Project, plan: &Plan<'_>, full: &mut FullReport) -> Result<(), Error> {
    let Funnel { killed, survived, .. } = full.report.funnel;
    if killed + survived == 0 {
        return Ok(());
    }
    let open = OpenFindings::load(project);
    let kills = full.report.mutants.iter().filter(|own| matches!(own.status, Status::Killed | Status::Timeout));
    let is_to_fix = |id: &MutantId| plan.guide.label(*id) == Some(Label::PleaseFix);
    let kills = Vec::from_iter(kills.map(|mutant| mutant.id));
    let fixed_before = killed_among(plan.guide.store(), kills.iter().copied().filter(is_to_fix))?;
    let was_open = |id: &MutantId| open.get(*id).is_some() || is_to_fix(id) && !fixed_before.contains(id);
    full.additions.fixed = kills.into_iter().filter(was_open).collect();
    full.additions.fixed.sort();

    let Choice { paths, shard, .. } = plan.choice;
    let is_whole = plan.named.is_empty() && shard.is_none() && !full.report.partial;
    open.update(project, full, |file| {
        is_whole && (paths.is_empty() || paths.iter().any(|path| file.relative_to(path).is_some()))
    })
}

/// `choices` are the mutants that were chosen first on their lines.
fn submission(full: &FullReport, options: &RunOptions, choices: &HashSet<MutantId>) -> Submission {
    let choice = &options.choice;
    // A line that has a finding keeps that, though another was its first choice.
    let lines_with_finding = BTreeSet::from_iter(full.report.findings().map(|finding| (&finding.path, finding.line)));
    let stays = |mutant: &&Mutant| {
        let is_its_choice = choices.contains(&mutant.id) && !lines_with_finding.contains(&(&mutant.path, mutant.line));
        choice.strategy == Strategy::Targeted && choice.suppress && (mutant.surfaced || is_its_choice)
    };
    let picks = full.report.mutants.iter().filter(stays).map(|mutant| mutant.id).collect();
    let strategy =
        if options.is_thorough { "thorough".to_owned() } else { format!("{:?}", choice.strategy).to_lowercase() };
    Submission::of(full, strategy, choice.seed, &picks)
}
