//! Checks one suite: its commands, its baseline and its coverage. Only what was run counts as checked.

use std::collections::BTreeMap;
use std::time::Duration;

use xeric_trial::{Coverage, Event, SourceFile, Suite, SuiteSummary, TrialError};

use super::check::{FullCheck, Health};
use crate::report::{counted, listing};
use crate::run::{Inbox, Observer, Testing, in_lab};
use crate::{Error, Project};

const COVERAGE_REMEDY: &str = "or pass a report with --coverage; until then, every line counts as covered";

/// What came of running a suite without mutants.
struct Baseline {
    time: Duration,
    /// Of the suite, and of those of its dependents that were run.
    summaries: Vec<SuiteSummary>,
    /// `None` if the project gives coverage reports.
    measured: Option<Measured>,
}

struct Measured {
    coverage: Result<Coverage, TrialError>,
    warnings: Vec<String>,
}

/// With an observer, the suite is run. `wants_coverage` is false if the project gives coverage reports.
pub fn check(
    project: &Project,
    testing: &Testing,
    suite: &Suite,
    observer: Option<&Observer<'_>>,
    wants_coverage: bool,
) -> Vec<FullCheck> {
    let outcome = observer.map(|observer| run(project, testing, suite, observer, wants_coverage));
    let passed = outcome.as_ref().and_then(|outcome| outcome.as_ref().ok());

    let build = suite.build_command().map(|build| format!("`{build}`, then ")).unwrap_or_default();
    let command = format!("{build}`{}` in {}, for {}", suite.command(), suite.folder(), languages(suite.files()));
    let guess = suite.guess().map(str::to_owned);
    let mut checks = vec![FullCheck { checked: passed.is_some(), guess, ..FullCheck::fine("tests", command) }];
    checks.extend(suite.with_dependents().skip(1).map(|other| FullCheck {
        checked: passed.is_some_and(|baseline| baseline.shows_passing(other)),
        ..FullCheck::fine("tests", format!("its survivors also meet {other}"))
    }));
    checks.extend(outcome.as_ref().map(|outcome| match outcome {
        Ok(baseline) => FullCheck::fine("baseline", baseline.describe(suite)),
        Err(error) => FullCheck::broken("baseline", error),
    }));
    match passed.and_then(|baseline| baseline.measured.as_ref()) {
        Some(measured) => checks.extend(measured.checks(suite)),
        None if wants_coverage => checks.extend(detected_coverage(suite)),
        None => {}
    }
    checks
}

fn run(
    project: &Project,
    testing: &Testing,
    suite: &Suite,
    observer: &Observer<'_>,
    wants_coverage: bool,
) -> Result<Baseline, Error> {
    let inbox = Inbox::default();
    let tell = &|event: Event<'_>| {
        if let Event::Warning(warning) = &event {
            inbox.add(warning.clone());
        }
        (observer.tell)(event);
    };
    in_lab(project, testing, &Observer { tell, ..*observer }, |lab| {
        let time = lab.rehearse(suite)?;
        // The warnings so far say nothing of coverage.
        inbox.take();
        let measured = wants_coverage.then(|| Measured { coverage: lab.measure(suite), warnings: inbox.take() });
        Ok(Baseline { time, summaries: lab.summaries(suite), measured })
    })
}

impl Baseline {
    fn summary_of(&self, suite: &Suite) -> Option<&SuiteSummary> {
        self.summaries.iter().find(|summary| summary.command == suite.command() && summary.folder == *suite.folder())
    }

    /// A dependent suite is run only to measure coverage, and if it fails there, that is a warning.
    fn shows_passing(&self, dependent: &Suite) -> bool {
        let is_clean = |measured: &Measured| measured.coverage.is_ok() && measured.warnings.is_empty();
        self.summary_of(dependent).is_some() && self.measured.as_ref().is_some_and(is_clean)
    }

    fn describe(&self, suite: &Suite) -> String {
        let mut text = format!("passes in a copy, in {:.1?}", self.time);
        let Some(SuiteSummary { tests, skipped_tests, .. }) = self.summary_of(suite) else { return text };
        // The tests of a runner that xeric does not know cannot be counted.
        if *tests > 0 {
            text += &format!("; {} ran", counted(*tests, "test"));
        }
        if !skipped_tests.is_empty() {
            text += &format!("; set aside for failing: {}", listing(skipped_tests));
        }
        text
    }
}

impl Measured {
    fn checks(&self, suite: &Suite) -> Vec<FullCheck> {
        let coverage = match &self.coverage {
            Ok(coverage) => coverage,
            Err(error) => return vec![FullCheck::lacking("coverage", error.to_string(), COVERAGE_REMEDY)],
        };
        if !self.warnings.is_empty() {
            // A warning has its own remedy.
            let lacking = |warning: &String| FullCheck::new("coverage", Health::Lacking, warning.clone(), None);
            return self.warnings.iter().map(lacking).collect();
        }
        if coverage.is_empty() {
            let found = "none was measured for these files; check that the tests load them";
            return vec![FullCheck::lacking("coverage", found, COVERAGE_REMEDY)];
        }
        let mut parts: Vec<String> = suite.coverage_tools().into_iter().flatten().collect();
        parts.dedup();
        parts.push(format!("measured for {}", counted(coverage.len(), "file")));
        vec![FullCheck::fine("coverage", parts.join("; "))]
    }
}

/// The tools that would measure coverage. None of them has been tried.
fn detected_coverage(suite: &Suite) -> Vec<FullCheck> {
    let mut tools = suite.coverage_tools();
    tools.dedup();
    let check = |tool| match tool {
        Ok(tool) => FullCheck { checked: false, ..FullCheck::fine("coverage", tool) },
        Err(why) => FullCheck::lacking("coverage", why, COVERAGE_REMEDY),
    };
    tools.into_iter().map(check).collect()
}

/// As in `go (3 files), python (1 file)`.
pub fn languages(files: &[SourceFile]) -> String {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    files.iter().for_each(|file| *counts.entry(&file.language).or_default() += 1);
    counts
        .into_iter()
        .map(|(name, count)| format!("{name} ({})", counted(count, "file")))
        .collect::<Vec<_>>()
        .join(", ")
}
