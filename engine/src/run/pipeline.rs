//! The steps in their order: parse and propose, measure coverage, choose, test, report. Each is done once.

use std::collections::BTreeSet;
use std::time::Instant;

use xeric_base::RepoPath;
use xeric_trial::{Event, Need, SourceFile, Suite, Suites, TrialError};

use super::chosen::Chosen;
use super::job::Handover;
use super::keeping::{finish, values_of};
use super::lab::{Observer, in_lab};
use super::plan::{ParsedFile, Plan};
use super::reporting::{self, Tested};
use super::session::{Next, Session};
use super::suites::plan_suites;
use super::uncovered::unchecked_warning;
use super::warnings::Inbox;
use super::{Choice, NamedMutant, RunOptions, Scope, Testing};
use crate::feedback::Feedback;
use crate::report::{FullReport, Report, Skipped, counted};
use crate::settings::Values;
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
    /// What a launched shard has for its launcher.
    pub handover: Option<Handover>,
}

/// Chooses the mutants, and tests none.
pub fn list(project: &Project, snapshot: &Snapshot, choice: &Choice) -> Result<Report, Error> {
    Ok(list_full(project, snapshot, choice)?.report)
}

/// As [`list`], with the added fields too.
pub fn list_full(project: &Project, snapshot: &Snapshot, choice: &Choice) -> Result<FullReport, Error> {
    let mut full = listing(&Plan::new(project, snapshot, choice)?)?;
    full.additions.repository = project.repository();
    Ok(full)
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
    let RunOutcome { report, failure, page, .. } =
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
        options.job.iter().try_for_each(|job| job.check(project, snapshot))?;
        let mut plan = options.job.iter().try_fold(Plan::new(project, snapshot, choice)?, Plan::for_job)?;
        plan.others = Some(if options.is_thorough { Need::Spare } else { Need::Reserve });
        let parsed = plan.parse_all()?;
        let has_only_tests = plan.files.has_tests() && !parsed.0.iter().any(|file| plan.needs_tests(file));
        if has_only_tests && !matches!(choice.scope, Scope::All) {
            let mut feedback = Feedback::without_sources(project)?;
            choice.team.iter().for_each(|team| feedback.merge_full(team.answers_for(project)));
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
    let Suites { suites, mut untestable } = plan_suites(project, plan.snapshot, options, &to_test)?;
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

    let (full, page, handover) = finish(project, plan, chosen, &tested, options)?;
    if !suites.is_empty() {
        let (total, finding) = (started.elapsed().as_secs_f64(), finding_time.as_secs_f64());
        tracing::info!("the run took {total:.1} s, of which {finding:.1} s went to finding the mutants");
    }
    Ok(RunOutcome { report: full, failure: tested.failure, page, handover })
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

/// Gives each reason once, with the first file that it holds for.
fn nothing_can_be_tested((file, why): &(RepoPath, String), others: &[(RepoPath, String)]) -> TrialError {
    let mut told = BTreeSet::from([why]);
    let others = others.iter().filter(|(_, why)| told.insert(why)).map(|(file, why)| format!("\nnor {file}: {why}"));
    TrialError::NoCommand { file: file.clone(), why: why.clone() + &String::from_iter(others) }
}
