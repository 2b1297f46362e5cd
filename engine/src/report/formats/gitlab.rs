//! GitLab's Code Quality report.

use serde_json::{Value, json};

use super::finding::message;
use crate::report::{AnyReport, Mutant};

/// GitLab's Code Quality report.
pub fn gitlab(any: &impl AnyReport) -> Value {
    let report = any.report();
    let issue = |mutant: &Mutant| {
        json!({
            "description": message(any, mutant),
            "check_name": format!("xeric/{}", mutant.operator),
            "fingerprint": mutant.id,
            "severity": "minor",
            "location": {"path": mutant.path, "lines": {"begin": mutant.line, "end": mutant.end_line}},
        })
    };
    report.findings().map(issue).collect()
}
