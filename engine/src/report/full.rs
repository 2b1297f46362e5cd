//! The whole JSON of a report. Programs build [`Report`] by its fields, so new fields are added here.

use serde::{Deserialize, Serialize};
use xeric_trial::SuiteSummary;

use super::Report;

/// A [`Report`] with the fields that were added after it. In JSON they all stand side by side.
///
/// Every added field has a default, so that the report of an earlier xeric can still be read.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FullReport {
    #[serde(flatten)]
    pub report: Report,
    /// The test commands that the verdicts come from. Empty if no test was needed.
    #[serde(default)]
    pub suites: Vec<SuiteSummary>,
}

impl From<Report> for FullReport {
    fn from(report: Report) -> Self {
        Self { report, suites: Vec::new() }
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
