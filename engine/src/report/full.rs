//! The whole of a report. Programs build [`Report`] by its fields, so new fields are added here.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;

use serde::{Deserialize, Serialize};
use xeric_base::RepoPath;
use xeric_trial::{SuiteSummary, TestPlace};

use super::Report;
use super::hint::Hint;
use super::provenance::Provenance;
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::propose::account::Funnel;
use crate::settings::Values;
use crate::surface::{Entrant, Gap, Precedence};

/// A [`Report`] with the fields that were added after it. In JSON they all stand side by side.
///
/// Every added field has a default, so that the report of an earlier xeric can still be read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FullReport {
    pub report: Report,
    /// The test commands that the verdicts come from. Empty if no test was needed.
    pub suites: Vec<SuiteSummary>,
    pub additions: Additions,
}

/// What was added to the report's files and mutants.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Additions {
    /// The files of which it is not known what the tests run. The funnel counts all their lines as covered.
    pub without_coverage: Vec<RepoPath>,
    pub details: BTreeMap<MutantId, Details>,
    /// How many of the lines' further mutants a thorough run found too dear to test.
    pub untried: usize,
    /// The earlier findings that are now killed.
    pub fixed: Vec<MutantId>,
    /// See [`Project::repository`](crate::Project::repository).
    pub repository: Option<String>,
    /// Only a run has one.
    pub provenance: Option<Provenance>,
    /// In one line, why the tests could not be run to the end. An interrupt is no failure.
    pub failure: Option<String>,
    /// Its mutants were asked for one by one.
    pub(crate) is_of_named: bool,
}

/// The added fields of one mutant.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    /// Whether a survivor has survived as a plain edit, under the whole command.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confirmed: Option<bool>,
    /// The rules that keep a survivor from being shown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hidden_by: Vec<String>,
    /// The finding that stands for a survivor's gap, or the mutant in that gap that was answered as not useful.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grouped_with: Option<MutantId>,
    /// A finding's place among them all. The best has 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank: Option<usize>,
    /// The chance that a survivor is worth a test, in per cent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub usefulness: Option<u8>,
    /// The names of the tests that reach it, up to 50. For a survivor the nearest come first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub covered_by: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub killed_by: Vec<String>,
    /// Where the first of a finding's tests are written, each place once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nearest_tests: Vec<TestPlace>,
    /// What a finding's tests lack.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Hint>,
    /// What merging needs to rank it. Only the report of a shard keeps this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) contest: Option<Contest>,
}

impl Details {
    /// `None` unless it may be shown, or stand for others.
    pub(crate) fn entrant<'m>(&'m self, mutant: &'m Mutant) -> Option<Entrant<'m>> {
        let Contest { gap, precedence } = self.contest.as_ref()?;
        Some(Entrant { mutant, gap, precedence: *precedence, usefulness: self.usefulness.unwrap_or(0) })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Contest {
    pub gap: Gap,
    pub precedence: Precedence,
}

/// The survivors that are not shown, by the reason; and the mutants that were not tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unshown {
    pub hidden: usize,
    pub grouped: usize,
    /// Past the cap, or not confirmed.
    pub others: usize,
    pub untried: usize,
}

/// A report, with the added fields or without.
pub trait AnyReport {
    fn report(&self) -> &Report;

    fn additions(&self) -> &Additions {
        static NONE: Additions = Additions {
            without_coverage: Vec::new(),
            details: BTreeMap::new(),
            untried: 0,
            fixed: Vec::new(),
            repository: None,
            provenance: None,
            failure: None,
            is_of_named: false,
        };
        &NONE
    }

    fn details(&self, mutant: &Mutant) -> Option<&Details> {
        self.additions().details.get(&mutant.id)
    }

    /// The findings, the best first.
    fn ranked_findings(&self) -> Vec<&Mutant> {
        let mut findings = Vec::from_iter(self.report().findings());
        findings.sort_by_key(|finding| self.details(finding).and_then(|details| details.rank));
        findings
    }

    /// The other lines of a finding's gap, in order.
    fn grouped_lines(&self, finding: &Mutant) -> BTreeSet<u32> {
        let is_in_it = |mutant: &&Mutant| self.details(mutant).is_some_and(|own| own.grouped_with == Some(finding.id));
        self.report()
            .mutants
            .iter()
            .filter(is_in_it)
            .map(|mutant| mutant.line)
            .filter(|line| *line != finding.line)
            .collect()
    }

    fn unshown(&self) -> Unshown {
        let Additions { details, untried, .. } = self.additions();
        let hidden = details.values().filter(|own| !own.hidden_by.is_empty()).count();
        let grouped = details.values().filter(|own| own.grouped_with.is_some()).count();
        let Funnel { survived, shown, .. } = self.report().funnel;
        Unshown { hidden, grouped, others: survived.saturating_sub(shown + hidden + grouped), untried: *untried }
    }

    /// How many of the changed lines are in files without coverage.
    fn lines_without_coverage(&self) -> usize {
        let paths = BTreeSet::from_iter(&self.additions().without_coverage);
        let files = self.report().files.iter().filter(|file| paths.contains(&file.path));
        files.flat_map(|file| &file.changed.0).map(|(first, last)| (*first..=*last).count()).sum()
    }
}

impl AnyReport for Report {
    fn report(&self) -> &Report {
        self
    }
}

impl<Pointer: Deref<Target = Report>> AnyReport for Pointer {
    fn report(&self) -> &Report {
        self
    }
}

impl AnyReport for FullReport {
    fn report(&self) -> &Report {
        &self.report
    }

    fn additions(&self) -> &Additions {
        &self.additions
    }
}

impl FullReport {
    /// The report as others may see it. Values from the tests' runs may be secrets, so they are left out unless they are shared.
    pub fn for_others(&self, values: Values) -> Cow<'_, Self> {
        let has_values = |own: &Details| own.missing.as_ref().is_some_and(|hint| hint.text != hint.summary);
        if values == Values::Shared || !self.additions.details.values().any(has_values) {
            return Cow::Borrowed(self);
        }
        let mut copy = self.clone();
        let hints = copy.additions.details.values_mut().filter_map(|details| details.missing.as_mut());
        hints.for_each(|hint| hint.text.clone_from(&hint.summary));
        Cow::Owned(copy)
    }
}

impl From<Report> for FullReport {
    fn from(report: Report) -> Self {
        Self { report, suites: Vec::new(), additions: Additions::default() }
    }
}

/// Whether two summaries are of one command in one folder.
pub(crate) fn is_same_suite(a: &SuiteSummary, b: &SuiteSummary) -> bool {
    a.command == b.command && a.folder == b.folder
}

/// Gives each suite once, by folder and command. A suite took the fast path only if all its summaries say so.
pub(crate) fn join_suites(summaries: impl IntoIterator<Item = SuiteSummary>) -> Vec<SuiteSummary> {
    let mut joined: Vec<SuiteSummary> = Vec::new();
    for next in summaries {
        let Some(known) = joined.iter_mut().find(|known| is_same_suite(known, &next)) else {
            joined.push(next);
            continue;
        };
        known.tests = known.tests.max(next.tests);
        known.fast_path &= next.fast_path;
        known.why = known.why.take().or(next.why);
        for test in next.skipped_tests {
            if !known.skipped_tests.contains(&test) {
                known.skipped_tests.push(test);
            }
        }
    }
    joined.sort_by(|a, b| (&a.folder, &a.command).cmp(&(&b.folder, &b.command)));
    joined
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_suite_is_given_once_and_is_fast_only_if_it_always_was() {
        let suite = |folder: &str, skipped: &[&str], why: Option<&str>| {
            let fields = json!({"command": "pytest", "folder": folder, "runner": "pytest", "tests": 3,
                                "skipped_tests": skipped, "fast_path": why.is_none(), "why": why});
            serde_json::from_value::<SuiteSummary>(fields).unwrap()
        };
        assert_eq!(
            join_suites([suite("b", &["x"], None), suite("a", &[], None), suite("b", &["x", "y"], Some("it crashed"))]),
            [suite("a", &[], None), suite("b", &["x", "y"], Some("it crashed"))]
        );
    }
}
