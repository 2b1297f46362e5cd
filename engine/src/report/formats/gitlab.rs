//! GitLab's Code Quality report.

use serde_json::{Value, json};

use super::finding::message;
use crate::report::{Mutant, Report};

/// GitLab's Code Quality report.
pub fn gitlab(report: &Report) -> Value {
    let issue = |mutant: &Mutant| {
        json!({
            "description": message(mutant),
            "check_name": format!("xeric/{}", mutant.operator),
            "fingerprint": mutant.id,
            "severity": "minor",
            "location": {"path": mutant.path, "lines": {"begin": mutant.line, "end": mutant.end_line}},
        })
    };
    report.findings().map(issue).collect()
}
