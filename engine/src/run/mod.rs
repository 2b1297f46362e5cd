//! The whole pipeline, from a change to its findings.

mod files;
mod options;
mod plan;
pub mod record;

use std::sync::{Mutex, PoisonError};

pub use files::{ChangedFile, changed_files};
pub use options::{Choice, Scope, Testing, mebibytes};
use xeric_base::Status;
use xeric_trial::{Coverage, Lab, SourceFile, Suite, Suites, Trial, TrialError, Verdict};
pub use xeric_trial::{Event, Interrupt};

use self::plan::Plan;
use crate::report::{Report, listing};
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
    let mut report = plan.report(&plan.given_coverage)?;
    let files = plan.files_to_test(&report);
    if files.is_empty() {
        return Ok(Outcome { report: plan.finish(report), failure: None });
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

    let warnings = Mutex::new(Vec::new());
    let tell = |event: Event<'_>| match event {
        Event::Warning(warning) => {
            let mut warnings = warnings.lock().unwrap_or_else(PoisonError::into_inner);
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        event => (observer.tell)(event),
    };
    let tested = in_lab(project, testing, &Observer { tell: &tell, ..*observer }, |lab| {
        let mut coverage = plan.given_coverage.clone();
        if choice.coverage.is_empty() {
            for suite in &suites {
                coverage.extend(lab.measure(suite)?);
            }
            // Rules can ask about coverage, so the choice is made again.
            report = plan.report(&coverage)?;
        }
        tell(Event::Planned(report.count(Status::Pending)));
        Ok(test(lab, &suites, &files, &coverage, &mut report)?)
    });

    report.warnings.extend(warnings.into_inner().unwrap_or_else(PoisonError::into_inner));
    let failure = match tested {
        Ok(()) => None,
        Err(Error::Trial(failure)) => Some(failure),
        Err(other) => return Err(other),
    };
    report.partial = report.count(Status::Pending) > 0;
    surface::surface(&mut report.mutants, testing.findings_per_file.saturating_mul(report.funnel.files));
    // The report is worth more than the record of it.
    if let Err(error) = record::record(project, choice, &report) {
        report.warnings.push(format!("this run is not recorded: {error}"));
    }
    Ok(Outcome { report: plan.finish(report), failure })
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

/// Gives each pending mutant its verdict.
fn test(
    lab: &mut Lab<'_>,
    suites: &[Suite],
    files: &[SourceFile],
    coverage: &Coverage,
    report: &mut Report,
) -> Result<(), TrialError> {
    let pending = || report.mutants.iter().filter(|mutant| mutant.status == Status::Pending);
    let trials: Vec<Trial<'_>> = pending()
        .map(|mutant| Trial {
            path: &mutant.path,
            source: &mutant.source,
            edit: &mutant.edit,
            is_known_to_run: coverage.get(&mutant.path).and_then(|file| file.ran(mutant.line)) == Some(true),
        })
        .collect();
    let mut verdicts = vec![Verdict::plain(Status::Pending); trials.len()];
    let mut unloaded = Vec::new();
    let outcome =
        suites.iter().try_for_each(|suite| lab.test(suite, &trials, &mut verdicts).map(|paths| unloaded.extend(paths)));
    let tested_files = files.iter().filter(|file| trials.iter().any(|trial| *trial.path == file.path)).count();

    for (mutant, verdict) in report.mutants.iter_mut().filter(|mutant| mutant.status == Status::Pending).zip(verdicts) {
        (mutant.status, mutant.reason) = (verdict.status, verdict.reason);
    }
    let files = listing(&unloaded.iter().map(ToString::to_string).collect::<Vec<_>>());
    match unloaded.len() {
        0 => {}
        all if all == tested_files => return outcome.and(Err(TrialError::NotLoaded { files })),
        _ => report
            .warnings
            .push(format!("the tests do not load {files}: breaking it changes nothing, so it has no findings")),
    }
    outcome
}
