//! A report in the forms that other tools read. None offers a mutant as a fix.

pub mod github;
pub mod html;
pub mod markdown;
mod sarif;
mod stryker;

use std::collections::HashMap;

pub use sarif::sarif;
use serde_json::{Value, json};
pub use stryker::stryker;

use super::file::{Place, Places};
use super::{Mutant, Report};

/// Each finding with its start and end, where its source is at hand.
fn placed(report: &Report) -> Vec<(&Mutant, Option<(Place, Place)>)> {
    let files: HashMap<_, Places<'_>> = report.files.iter().map(|file| (&file.path, file.places())).collect();
    let span = |mutant: &Mutant| {
        files.get(&mutant.path).and_then(|file| file.at(mutant.start_byte).zip(file.at(mutant.end_byte)))
    };
    report.findings().map(|mutant| (mutant, span(mutant))).collect()
}

fn message(mutant: &Mutant) -> String {
    format!("{} To answer: {}", mutant.sentence(), mutant.how_to_answer())
}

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

/// reviewdog's diagnostic format.
pub fn rdjson(report: &Report) -> Value {
    let diagnostic = |(mutant, span): (&Mutant, Option<(Place, Place)>)| {
        let at = |place: Place| json!({"line": place.line, "column": place.utf8});
        let range = span.map_or(
            json!({"start": {"line": mutant.line}}),
            |(start, end)| json!({"start": at(start), "end": at(end)}),
        );
        json!({"message": message(mutant), "location": {"path": mutant.path, "range": range}, "code": {"value": mutant.operator}})
    };
    json!({"source": {"name": "xeric"}, "severity": "WARNING", "diagnostics": Value::from_iter(placed(report).into_iter().map(diagnostic))})
}
