//! The end of a run: its report is made, and kept among the open findings, in the store and on the team's server.

use std::collections::{BTreeSet, HashSet};

use xeric_base::Status;
use xeric_trial::Need;

use super::options::{Choice, RunOptions};
use super::plan::{Chosen, Plan, Prospect};
use super::reporting::{self, Tested};
use crate::feedback::{Label, killed_among};
use crate::open_findings::OpenFindings;
use crate::propose::MutantId;
use crate::report::{FullReport, Funnel, Mutant, Provenance};
use crate::select::Strategy;
use crate::settings::Values;
use crate::submission::Submission;
use crate::{Error, Project};

/// Makes the report, and keeps the run. Also returns the address of its page on the team's server.
pub(super) fn finish(
    project: &Project,
    plan: &Plan<'_>,
    chosen: Chosen,
    tested: &Tested,
    options: &RunOptions,
) -> Result<(FullReport, Option<String>), Error> {
    let is_required = |(_, prospect): &(&MutantId, &Prospect)| prospect.need == Need::Required;
    let choices = chosen.prospects.iter().filter(is_required).map(|(id, _)| *id).collect();
    let mut full = reporting::of_run(plan, chosen, tested, options.testing.findings_per_file);
    full.report.commit = full.report.commit.take().or_else(|| project.tree.git()?.commit("HEAD"));
    full.additions.repository = project.repository();
    full.additions.provenance = Some(Provenance::of(project, &full.report));
    if let Err(error) = follow_findings(project, plan, &mut full) {
        full.report.warnings.push(format!("these findings are not kept as open: {error}"));
    }
    let page = record(project, options, values_of(project, options)?, &choices, &mut full);
    full.report.warnings.extend(reporting::server_warning(plan));
    Ok((full, page))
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

/// Keeps a run in the project's store, and sends it to the team's server. Returns the address of its page there.
fn record(
    project: &Project,
    options: &RunOptions,
    values: Values,
    choices: &HashSet<MutantId>,
    full: &mut FullReport,
) -> Option<String> {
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
    let submission = Submission::of(&full.for_others(values), strategy, choice.seed, &picks);
    let page = choice.team.as_ref().and_then(|team| team.submit(&submission.clone().with_rules_of(project)));
    // The report is worth more than the record of it.
    if let Err(error) = submission.keep(project) {
        full.report.warnings.push(format!("this run is not recorded: {error}"));
    }
    page
}
