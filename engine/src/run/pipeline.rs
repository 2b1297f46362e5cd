//! The steps in their order: parse and propose, measure coverage, choose, test, report. Each is done once.

use std::collections::{BTreeSet, HashSet};
use std::time::Instant;

use xeric_base::{RepoPath, Status};
use xeric_trial::{Event, Need, SourceFile, Suite, Suites, TrialError};

use super::lab::{Observer, in_lab};
use super::plan::{Chosen, ParsedFile, Plan, Prospect};
use super::reporting::{self, Tested};
use super::session::{Next, Session};
use super::suites::plan_suites;
use super::uncovered::unchecked_warning;
use super::warnings::Inbox;
use super::{Choice, NamedMutant, RunOptions, Scope, Testing};
use crate::feedback::{Feedback, Label, killed_among};
use crate::open_findings::OpenFindings;
use crate::propose::MutantId;
use crate::report::{FullReport, Funnel, Mutant, Report, Skipped, counted};
use crate::select::Strategy;
use crate::settings::Values;
use crate::submission::Submission;
use crate::{Error, Project, Snapshot};

/// A run that got as far as having mutants.
pub struct Outcome {
    pub report: Report,
    /// Why it could not be measured to the end.
    pub failure: Option<TrialError>,
    /// The address of its page on the team's server.
    pub page: Option<String>,
}

/// What [`run_with`] gives for a run that got as far as having mutants. Later releases add to it.
#[non_exhaustive]
pub struct RunOutcome {
    pub report: FullReport,
    /// Why it could not be measured to the end.
    pub failure: Option<TrialError>,
    /// The address of its page on the team's server.
    pub page: Option<String>,
}

/// Chooses the mutants, and tests none.
pub fn list(project: &Project, snapshot: &Snapshot, choice: &Choice) -> Result<Report, Error> {
    Ok(list_full(project, snapshot, choice)?.report)
}

/// As [`list`], with the added fields too.
pub fn list_full(project: &Project, snapshot: &Snapshot, choice: &Choice) -> Result<FullReport, Error> {
    listing(&Plan::new(project, snapshot, choice)?)
}

pub(super) fn listing(plan: &Plan<'_>) -> Result<FullReport, Error> {
    let mut full = reporting::of_listing(plan, plan.list()?);
    full.report.warnings.extend(reporting::server_warning(plan));
    Ok(full)
}

/// As [`run_with`], with every further option as the project's settings have it.
pub fn run(
    project: &Project,
    snapshot: &Snapshot,
    choice: &Choice,
    testing: &Testing,
    observer: &Observer<'_>,
) -> Result<Outcome, Error> {
    let RunOutcome { report, failure, page } =
        run_with(project, snapshot, &RunOptions::new(choice.clone(), testing.clone()), observer)?;
    Ok(Outcome { report: report.report, failure, page })
}

/// Chooses the mutants, tests them, and records the run.
pub fn run_with(
    project: &Project,
    snapshot: &Snapshot,
    options: &RunOptions,
    observer: &Observer<'_>,
) -> Result<RunOutcome, Error> {
    let (choice, started) = (&options.choice, Instant::now());
    let mut named = options.only.clone();
    if named.is_empty() {
        let mut plan = Plan::new(project, snapshot, choice)?;
        plan.others = Some(if options.is_thorough { Need::Spare } else { Need::Reserve });
        let parsed = plan.parse_all()?;
        let has_only_tests = plan.files.has_tests() && !parsed.0.iter().any(|file| plan.needs_tests(file));
        if has_only_tests && !matches!(choice.scope, Scope::All) {
            let mut feedback = Feedback::without_sources(project)?;
            choice.team.iter().for_each(|team| feedback.merge(team.votes()));
            named = NamedMutant::open(project, snapshot, &feedback)?;
        }
        if named.is_empty() {
            return run_plan(project, &plan, parsed, options, observer, started);
        }
        tracing::info!("the change has only tests, so they are tried on {}", counted(named.len(), "open finding"));
    }
    let options = &options.for_named();
    let plan = &Plan::for_named(project, snapshot, &options.choice, named)?;
    run_plan(project, plan, plan.parse_all()?, options, observer, started)
}

fn run_plan(
    project: &Project,
    plan: &Plan<'_>,
    (mut files, mut skipped): (Vec<ParsedFile<'_>>, Vec<Skipped>),
    options: &RunOptions,
    observer: &Observer<'_>,
    started: Instant,
) -> Result<RunOutcome, Error> {
    let finding_time = started.elapsed();

    let to_test: Vec<SourceFile> =
        files.iter().filter(|parsed| plan.needs_tests(parsed)).map(|parsed| parsed.file.for_testing()).collect();
    let Suites { suites, mut untestable } = plan_suites(project, options, &to_test)?;
    // A given report is enough to go by, as long as no mutant needs the tests.
    let is_missed =
        |path: &RepoPath| files.iter().any(|parsed| parsed.file.path == *path && plan.is_given_as_missed(parsed));
    let unchecked = Vec::from_iter(untestable.extract_if(.., |(path, _)| is_missed(path)));
    if let ([], [first, others @ ..]) = (&suites[..], &untestable[..]) {
        return Err(nothing_can_be_tested(first, others).into());
    }
    for (file, why) in untestable {
        files.retain(|parsed| parsed.file.path != file);
        skipped.push(Skipped::trouble(&file, format!("{why}; give it a test command under `suites` in xeric.yaml")));
    }

    let (mut chosen, tested) = if suites.is_empty() {
        (plan.choose(&files, &plan.given_coverage)?, Tested::default())
    } else {
        choose_and_test(project, plan, &files, &suites, options, observer)?
    };
    chosen.skipped.extend(skipped);
    chosen.warnings.extend(unchecked.iter().map(|(path, why)| unchecked_warning(&[path.to_string()], why)));

    let (full, page) = finish(project, plan, chosen, &tested, options)?;
    if !suites.is_empty() {
        let (total, finding) = (started.elapsed().as_secs_f64(), finding_time.as_secs_f64());
        tracing::info!("the run took {total:.1} s, of which {finding:.1} s went to finding the mutants");
    }
    Ok(RunOutcome { report: full, failure: tested.failure, page })
}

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
    if let Err(error) = follow_findings(project, plan, &mut full) {
        full.report.warnings.push(format!("these findings are not kept as open: {error}"));
    }
    let page = record(project, options, values_of(project, options)?, &choices, &mut full);
    full.report.warnings.extend(reporting::server_warning(plan));
    Ok((full, page))
}

fn values_of(project: &Project, options: &RunOptions) -> Result<Values, Error> {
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

/// If the tests cannot be run, the mutants are still chosen, so that the report can list them as pending.
fn choose_and_test(
    project: &Project,
    plan: &Plan<'_>,
    files: &[ParsedFile<'_>],
    suites: &[Suite],
    options: &RunOptions,
    observer: &Observer<'_>,
) -> Result<(Chosen, Tested), Error> {
    let (testing, extra_time) = (&options.testing, options.extra_time.or(project.settings.extended()?.extra_time));
    let inbox = &Inbox::default();
    let tell = &|event: Event<'_>| match event {
        Event::Warning(warning) => inbox.add(warning),
        event => (observer.tell)(event),
    };
    let outcome = in_lab(project, testing, &Observer { tell, ..*observer }, |lab| {
        let mut session = Session::open(lab, project, testing, suites, tell, inbox);
        if plan.asks_type_checker(files)? {
            lab.ask_type_checkers();
        }
        if values_of(project, options)? != Values::Off {
            lab.record_values();
        }
        session.shows_findings = options.shows_findings;
        extra_time.into_iter().for_each(|time| lab.give_spares(time));
        let mut coverage = session.coverage(lab, plan, files);
        loop {
            let chosen = plan.choose(files, coverage.as_ref().unwrap_or(&plan.given_coverage))?;
            let next = match coverage {
                Ok(coverage) => {
                    let outcome = session.test(lab, plan, &chosen, &coverage)?;
                    session.settle(lab, plan, files, &coverage, outcome)
                }
                Err(failure) => Next::End(Some(failure)),
            };
            match next {
                Next::End(failure) => return Ok((chosen, session.finish(lab, failure))),
                Next::ChooseAgain(better) => coverage = better,
            }
        }
    });
    let (chosen, tested) = match outcome {
        // The project could not even be copied.
        Err(Error::Trial(failure)) => {
            (plan.choose(files, &plan.given_coverage)?, Tested { failure: Some(failure), ..Tested::default() })
        }
        other => other?,
    };
    Ok((chosen, Tested { commit: project.tree.git().and_then(|git| git.commit("HEAD")), ..tested }))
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
    let submission = Submission::of(&full.for_others(values), strategy, choice.seed, &picks)?;
    let page = choice.team.as_ref().and_then(|team| team.submit(&submission));
    // The report is worth more than the record of it.
    if let Err(error) = submission.keep(project) {
        full.report.warnings.push(format!("this run is not recorded: {error}"));
    }
    page
}

/// Gives each reason once, with the first file that it holds for.
fn nothing_can_be_tested((file, why): &(RepoPath, String), others: &[(RepoPath, String)]) -> TrialError {
    let mut told = BTreeSet::from([why]);
    let others = others.iter().filter(|(_, why)| told.insert(why)).map(|(file, why)| format!("\nnor {file}: {why}"));
    TrialError::NoCommand { file: file.clone(), why: why.clone() + &String::from_iter(others) }
}
