//! Checks a plugin's `testing` by running it on a project: once as users will, and once with the whole command for each mutant.

use std::path::Path;

use tempfile::TempDir;
use xeric_base::{RepoPath, Status};
use xeric_trial::RunnerSpec;

use super::source::Violation;
use crate::report::FullReport;
use crate::run::{self, Choice, Interrupt, Observer, RunOptions, Scope, Testing};
use crate::select::Strategy;
use crate::settings::Values;
use crate::snapshot::LoadedLanguage;
use crate::{Error, Project, Snapshot};

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct CheckedProject {
    /// The mutants of the language that got a verdict.
    pub mutants: usize,
    /// Those of them that a driver or `choose` judged.
    pub on_fast_path: usize,
    /// Their paths are from the project's folder.
    pub violations: Vec<Violation>,
}

/// Runs the tests of the project in `folder`, in a copy. `None` if it has no mutant in that language.
pub fn check_testing(
    snapshot: &Snapshot,
    language: &LoadedLanguage,
    folder: &Path,
    interrupt: &Interrupt,
) -> Result<Option<CheckedProject>, Error> {
    let Some(spec) = language.testing() else { return Ok(None) };
    let copy = copy_of(folder)?;
    let project = Project::open(copy.path())?;
    let sources = run::changed_files(&project, snapshot, &Scope::All, &[])?.sources;
    let own = sources.into_iter().filter(|file| file.language.name() == language.name());
    let paths = Vec::from_iter(own.map(|file| file.path));
    if paths.is_empty() {
        return Ok(None);
    }

    let violation = |path: &RepoPath, line, message| Violation {
        plugin: language.plugin().name().to_owned(),
        path: path.clone(),
        line,
        message,
    };
    let of_project = |message| violation(&RepoPath::default(), None, message);
    let failed = |message| Ok(Some(CheckedProject { violations: vec![of_project(message)], ..Default::default() }));
    let usual = match run_all(&project, snapshot, &paths, false, interrupt)? {
        Ok(report) => report,
        Err(message) => return failed(message),
    };
    let mut violations = Vec::from_iter(unkept_promises(spec, &usual).into_iter().map(of_project));
    if usual.report.effort.quick > 0 {
        let plain = match run_all(&project, snapshot, &paths, true, interrupt)? {
            Ok(report) => report,
            Err(message) => return failed(message),
        };
        for mutant in &usual.report.mutants {
            let truth = plain.report.mutants.iter().find(|own| own.id == mutant.id).map(|own| own.status);
            if let Some(truth) = truth.filter(|truth| is_noticed(*truth) != is_noticed(mutant.status)) {
                let (original, replacement) = (&mutant.original, &mutant.replacement);
                let [status, truth] =
                    [mutant.status, truth].map(|own| if is_noticed(own) { "fails" } else { "passes" });
                let message =
                    format!("`{original}` to `{replacement}` {status} on the fast path, and {truth} the whole command");
                violations.push(violation(&mutant.path, Some(mutant.line), message));
            }
        }
    }
    let funnel = &usual.report.funnel;
    let (mutants, on_fast_path) = (funnel.killed + funnel.survived, usual.report.effort.quick);
    Ok(Some(CheckedProject { mutants, on_fast_path, violations }))
}

/// A mutant that does not build fails the command too, and the two paths need not tell that from a kill alike.
fn is_noticed(status: Status) -> bool {
    matches!(status, Status::Killed | Status::Timeout | Status::Unviable)
}

/// What the spec offers, and the run did not get.
fn unkept_promises(spec: &RunnerSpec, full: &FullReport) -> Vec<String> {
    let mut flaws = Vec::new();
    for suite in &full.suites {
        let command = &suite.command;
        if spec.results.is_some() && suite.tests == 0 {
            flaws.push(format!("`results` gave no test of `{command}`"));
        } else if (spec.driver.is_some() || !spec.choose.is_empty()) && !suite.fast_path {
            flaws.push(format!("`{command}` has no fast path: {}", suite.why.as_deref().unwrap_or_default()));
        } else if suite.fast_path && full.report.effort.quick == 0 {
            flaws.push(format!("the fast path of `{command}` gave no verdict; `xeric run -v` shows why"));
        }
    }
    if spec.coverage.is_some() {
        let unmeasured = full.additions.without_coverage.iter();
        flaws.extend(unmeasured.map(|path| format!("`coverage` gave nothing for {path}")));
    }
    if full.report.funnel.killed == 0 {
        flaws.push("no mutant was killed, so nothing shows that the tests see the mutants".to_owned());
    }
    flaws
}

/// Tests every mutant of some files. The inner error is why there are no verdicts, which is the plugin's or the project's fault.
fn run_all(
    project: &Project,
    snapshot: &Snapshot,
    paths: &[RepoPath],
    is_plain: bool,
    interrupt: &Interrupt,
) -> Result<Result<FullReport, String>, Error> {
    let choice = Choice { scope: Scope::All, paths: paths.to_vec(), strategy: Strategy::All, ..Choice::of(project) };
    let mut options = RunOptions::new(choice, Testing { reuses: false, ..Testing::of(project)? });
    options.testing.limits.is_plain = is_plain;
    options.values = Some(Values::Off);
    // Confirming would put a fast path's wrong verdicts right, and so hide them.
    options.shows_findings = false;
    let outcome = run::run_with(project, snapshot, &options, &Observer { interrupt, tell: &|_| {} });
    interrupt.check()?;
    match outcome.and_then(|outcome| outcome.failure.map_or(Ok(outcome.report), |failure| Err(failure.into()))) {
        Err(error) if error.is_outside_failure() => Err(error),
        other => Ok(other.map_err(|error| error.to_string())),
    }
}

/// The project may lie inside another repository, such as the plugin's own, whose root and settings it must not take.
fn copy_of(folder: &Path) -> Result<TempDir, Error> {
    let copy = tempfile::tempdir().map_err(|cause| Error::cannot_write(&std::env::temp_dir(), &cause))?;
    let is_wanted = |entry: &walkdir::DirEntry| ![".git", ".xeric"].iter().any(|own| entry.file_name() == *own);
    for entry in walkdir::WalkDir::new(folder).follow_links(true).min_depth(1).into_iter().filter_entry(is_wanted) {
        let entry =
            entry.map_err(|error| Error::usage(error.to_string(), "give --project a folder that can be read"))?;
        let target = copy.path().join(entry.path().strip_prefix(folder).unwrap_or(entry.path()));
        let copied = if entry.file_type().is_dir() {
            std::fs::create_dir(&target)
        } else {
            std::fs::copy(entry.path(), &target).map(drop)
        };
        copied.map_err(|cause| Error::cannot_write(&target, &cause))?;
    }
    Ok(copy)
}
