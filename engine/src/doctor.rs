//! What xeric detects in a project, and what it lacks.

use std::collections::BTreeMap;

use miette::Diagnostic;
use serde::Serialize;
use xeric_trial::{SourceFile, Suites};

use crate::feedback::Feedback;
use crate::report::{counted, listing};
use crate::run::{ChangedFile, Choice, Observer, RunOptions, Scope, Testing, changed_files, in_lab, plan_suites};
use crate::{Error, Project, Snapshot, settings};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Health {
    Fine,
    /// A run goes on without it.
    Lacking,
    /// A bare run would stop.
    Broken,
}

#[derive(Debug, Serialize)]
pub struct Check {
    pub topic: &'static str,
    pub health: Health,
    pub found: String,
    pub remedy: Option<String>,
}

impl Check {
    fn fine(topic: &'static str, found: impl Into<String>) -> Self {
        Self { topic, health: Health::Fine, found: found.into(), remedy: None }
    }

    fn lacking(topic: &'static str, found: impl Into<String>, remedy: &str) -> Self {
        Self { topic, health: Health::Lacking, found: found.into(), remedy: Some(remedy.to_owned()) }
    }

    fn broken(topic: &'static str, error: &Error) -> Self {
        let remedy = match error {
            Error::Problems(problems) => problems.0.first().map(|problem| problem.help.clone()),
            other => other.help().map(|help| help.to_string()),
        };
        Self { topic, health: Health::Broken, found: error.to_string(), remedy }
    }

    fn of(topic: &'static str, found: Result<String, Error>) -> Self {
        found.map_or_else(|error| Self::broken(topic, &error), |found| Self::fine(topic, found))
    }
}

/// Goes on past what is broken, as far as it can. With an observer, it also runs each suite without mutants.
pub fn examine(project: &Project, observer: Option<&Observer<'_>>) -> Vec<Check> {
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
    let mut checks = vec![Check::fine("settings", settings), Check::of("base", base), Check::of("feedback", feedback)];
    match Snapshot::load(project) {
        Err(error) => checks.push(Check::broken("rules", &error)),
        Ok(snapshot) => {
            let (rules, plugins) = (snapshot.catalogue().rules().count(), snapshot.languages().len());
            checks
                .push(Check::fine("rules", format!("{} for {}", counted(rules, "rule"), counted(plugins, "language"))));
            checks.extend(
                testing(project, &snapshot, observer).unwrap_or_else(|error| vec![Check::broken("tests", &error)]),
            );
        }
    }
    checks
}

/// For all the project's source, since any of it may be in the next change.
fn testing(project: &Project, snapshot: &Snapshot, observer: Option<&Observer<'_>>) -> Result<Vec<Check>, Error> {
    let sources = changed_files(project, snapshot, &Scope::All, &[])?.sources;
    let files: Vec<SourceFile> = sources.iter().map(ChangedFile::for_testing).collect();
    if files.is_empty() {
        return Ok(vec![Check::lacking(
            "languages",
            "no source file that a plugin knows",
            "`xeric plugins list` shows the languages",
        )]);
    }
    let mut checks = vec![Check::fine("languages", languages(&files))];
    let (testing, reports) = (Testing::of(project)?, Choice::of(project).coverage);
    let Suites { suites, untestable } =
        plan_suites(project, &RunOptions::new(Choice::of(project), testing.clone()), &files)?;
    for suite in &suites {
        let build = suite.build_command().map(|build| format!("`{build}`, then ")).unwrap_or_default();
        checks.push(Check::fine(
            "tests",
            format!("{build}`{}` in {}, for {}", suite.command(), suite.folder(), languages(suite.files())),
        ));
        let others = suite.with_dependents().skip(1);
        checks.extend(others.map(|other| Check::fine("tests", format!("its survivors also meet {other}"))));
        if let Some(observer) = observer {
            let time = in_lab(project, &testing, observer, |lab| Ok(lab.rehearse(suite)?));
            checks.push(Check::of("baseline", time.map(|time| format!("passes in a copy, in {time:.1?}"))));
        }
        let mut tools = if reports.is_empty() { suite.coverage_tools() } else { Vec::new() };
        tools.dedup();
        checks.extend(tools.into_iter().map(|tool| match tool {
            Ok(tool) => Check::fine("coverage", tool),
            Err(why) => Check::lacking(
                "coverage",
                why,
                "or pass a report with --coverage; until then, every line counts as covered",
            ),
        }));
    }
    checks.extend(reports.iter().map(|report| {
        Check::of(
            "coverage",
            crate::coverage::read(project, std::slice::from_ref(report), &[], &mut drop).map(|_| project.show(report)),
        )
    }));

    let mut by_cause: BTreeMap<String, Vec<String>> = BTreeMap::new();
    untestable.into_iter().for_each(|(file, why)| by_cause.entry(why).or_default().push(file.to_string()));
    checks.extend(by_cause.into_iter().map(|(why, files)| Check {
        health: if suites.is_empty() { Health::Broken } else { Health::Lacking },
        ..Check::lacking(
            "tests",
            format!("none for {}: {why}", listing(&files)),
            "give a `test_cmd` under `suites` in xeric.yaml, or `exclude` these files",
        )
    }));
    Ok(checks)
}

/// As in `go (3 files), python (1 file)`.
fn languages(files: &[SourceFile]) -> String {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    files.iter().for_each(|file| *counts.entry(&file.language).or_default() += 1);
    counts
        .into_iter()
        .map(|(name, count)| format!("{name} ({})", counted(count, "file")))
        .collect::<Vec<_>>()
        .join(", ")
}
