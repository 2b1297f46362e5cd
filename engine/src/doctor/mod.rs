//! What xeric detects in a project, and what it lacks.

mod check;
mod suite;

use std::collections::BTreeMap;

pub use check::{Check, FullCheck, Health};
use xeric_trial::{SourceFile, Suites};

use crate::feedback::Feedback;
use crate::report::{counted, listing};
use crate::run::{ChangedFile, Choice, Observer, RunOptions, Scope, Testing, changed_files, plan_suites};
use crate::{Error, Project, Snapshot, settings};

/// As [`diagnose`], without the added fields.
#[deprecated(note = "use `diagnose`, which also says what was only detected and not checked")]
pub fn examine(project: &Project, observer: Option<&Observer<'_>>) -> Vec<Check> {
    diagnose(project, observer).into_iter().map(|full| full.check).collect()
}

/// Goes on past what is broken, as far as it can. With an observer, it also runs each suite without mutants.
pub fn diagnose(project: &Project, observer: Option<&Observer<'_>>) -> Vec<FullCheck> {
    let file = project.path(settings::FILE_NAME);
    let settings = if file.exists() { project.show(&file) } else { "no xeric.yaml, and none is needed".to_owned() };
    let change = project.tree.change_since(project.settings.base.as_deref()).map_err(Error::from);
    let base = change
        .map(|change| format!("{}; {}", change.base.unwrap_or_default(), counted(change.files.len(), "changed file")));
    let feedback = Feedback::load(project).map(|feedback| {
        format!(
            "{}; {}",
            counted(feedback.labels().count(), "label"),
            if feedback.store().is_some() { "a store" } else { "no store yet" }
        )
    });
    let mut checks =
        vec![FullCheck::fine("settings", settings), FullCheck::of("base", base), FullCheck::of("feedback", feedback)];
    match Snapshot::load(project) {
        Err(error) => checks.push(FullCheck::broken("rules", &error)),
        Ok(snapshot) => {
            let (rules, plugins) = (snapshot.catalogue().rules().count(), snapshot.languages().len());
            checks.push(FullCheck::fine(
                "rules",
                format!("{} for {}", counted(rules, "rule"), counted(plugins, "language")),
            ));
            checks.extend(
                testing(project, &snapshot, observer).unwrap_or_else(|error| vec![FullCheck::broken("tests", &error)]),
            );
        }
    }
    checks
}

/// For all the project's source, since any of it may be in the next change.
fn testing(project: &Project, snapshot: &Snapshot, observer: Option<&Observer<'_>>) -> Result<Vec<FullCheck>, Error> {
    let sources = changed_files(project, snapshot, &Scope::All, &[])?.sources;
    let files: Vec<SourceFile> = sources.iter().map(ChangedFile::for_testing).collect();
    if files.is_empty() {
        return Ok(vec![FullCheck::lacking(
            "languages",
            "no source file that a plugin knows",
            "`xeric plugins list` shows the languages",
        )]);
    }
    let mut checks = vec![FullCheck::fine("languages", suite::languages(&files))];
    let options = RunOptions::new(Choice::of(project), Testing::of(project)?);
    let reports = &options.choice.coverage;
    let Suites { suites, untestable } = plan_suites(project, snapshot, &options, &files)?;
    for suite in &suites {
        checks.extend(suite::check(project, &options.testing, suite, observer, reports.is_empty()));
    }
    checks.extend(reports.iter().map(|report| {
        FullCheck::of(
            "coverage",
            crate::coverage::read(project, std::slice::from_ref(report), &[], &mut drop).map(|_| project.show(report)),
        )
    }));

    let mut by_cause: BTreeMap<String, Vec<String>> = BTreeMap::new();
    untestable.into_iter().for_each(|(file, why)| by_cause.entry(why).or_default().push(file.to_string()));
    let health = if suites.is_empty() { Health::Broken } else { Health::Lacking };
    checks.extend(by_cause.into_iter().map(|(why, files)| {
        let remedy = "give a `test_cmd` under `suites` in xeric.yaml, or `exclude` these files";
        FullCheck::new("tests", health, format!("none for {}: {why}", listing(&files)), Some(remedy.to_owned()))
    }));
    Ok(checks)
}
