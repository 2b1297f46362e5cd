//! The whole pipeline, from a change to its findings.

mod files;
mod options;
mod plan;
mod point;
pub mod record;
mod saved;
mod verdicts;
mod warnings;

pub use files::{ChangedFile, changed_files};
pub use options::{Choice, Scope, Testing, mebibytes};
pub use point::{Source, list_source};
use xeric_base::Status;
pub use xeric_trial::{Event, Interrupt};
use xeric_trial::{Lab, Suites, TrialError};

use self::plan::Plan;
use self::record::Submission;
use self::verdicts::Session;
use self::warnings::Warnings;
use crate::report::{Report, counted};
use crate::{Error, Project, Snapshot, surface};

/// Who follows a run, and can stop it.
pub struct Observer<'a> {
    pub interrupt: &'a Interrupt,
    pub tell: &'a (dyn Fn(Event<'_>) + Sync),
}

/// A run that got as far as having mutants.
pub struct Outcome {
    pub report: Report,
    /// Why it could not be measured to the end.
    pub failure: Option<TrialError>,
    /// The address of its page on the team's server.
    pub page: Option<String>,
}

/// Chooses the mutants, and tests none.
pub fn list(project: &Project, snapshot: &Snapshot, choice: &Choice) -> Result<Report, Error> {
    let plan = Plan::new(project, snapshot, choice)?;
    Ok(plan.finish(plan.report(&plan.given_coverage)?))
}

pub fn run(
    project: &Project,
    snapshot: &Snapshot,
    choice: &Choice,
    testing: &Testing,
    observer: &Observer<'_>,
) -> Result<Outcome, Error> {
    let mut plan = Plan::new(project, snapshot, choice)?;
    plan.findings_per_file = Some(testing.findings_per_file);
    let mut report = plan.report(&plan.given_coverage)?;
    let files = plan.files_to_test(&report);
    if files.is_empty() {
        return Ok(Outcome { report: plan.finish(report), failure: None, page: None });
    }
    let Suites { suites, untestable } =
        xeric_trial::plan(&project.tree, &files, &|path| testing.commands_for(project, path));
    if let Some((file, why)) = untestable.first().filter(|_| suites.is_empty()).cloned() {
        return Err(TrialError::NoCommand { file, why }.into());
    }
    if !untestable.is_empty() {
        plan.leave_out(untestable);
        report = plan.report(&plan.given_coverage)?;
    }

    let warnings = &Warnings::default();
    let tell = &|event: Event<'_>| match event {
        Event::Warning(warning) => warnings.add(warning),
        event => (observer.tell)(event),
    };
    let session = Session { project, testing, suites: &suites, tell, warnings };
    let tested = in_lab(project, testing, &Observer { tell, ..*observer }, |lab| session.fill(lab, &plan, &mut report));

    report.warnings.extend(warnings.all());
    let failure = match tested {
        Ok(()) => None,
        Err(Error::Trial(failure)) => Some(failure),
        Err(other) => return Err(other),
    };
    report.partial = report.count(Status::Pending) > 0;
    if report.partial && failure.is_none() {
        let left = counted(report.count(Status::Pending), "mutant");
        report
            .warnings
            .push(format!("the budget ran out with {left} left; another run goes on from there if nothing changes"));
    }
    surface::surface(&mut report.mutants, testing.findings_per_file.saturating_mul(report.funnel.files));
    report.commit = project.tree.git().and_then(|git| git.commit("HEAD"));
    report.count_verdicts();
    let submission = Submission::of(&report, choice.strategy, choice.seed, choice.suppress);
    let page = choice.team.as_ref().zip(submission.as_ref()).and_then(|(team, run)| team.submit(run));
    // The report is worth more than the record of it.
    if let Some(Err(error)) = submission.map(|run| run.keep(project)) {
        report.warnings.push(format!("this run is not recorded: {error}"));
    }
    Ok(Outcome { report: plan.finish(report), failure, page })
}

pub(crate) fn in_lab<T>(
    project: &Project,
    testing: &Testing,
    observer: &Observer<'_>,
    work: impl FnOnce(&mut Lab<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let uncopied = project.settings.globs(&project.settings.copy_exclude)?;
    let leaves_out =
        |path: &std::path::Path| path.strip_prefix(project.home.as_str()).is_ok_and(|path| uncopied.is_match(path));
    Lab::with(&project.tree, &leaves_out, testing.limits, observer.interrupt, observer.tell, work)
}
