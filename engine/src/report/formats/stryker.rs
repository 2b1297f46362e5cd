//! The report that mutation-testing-elements and the Stryker dashboard show.

use serde_json::{Map, Value, json};
use xeric_base::{Status, text};

use crate::report::{File, Report};

fn status(status: Status) -> &'static str {
    match status {
        Status::Pending => "Pending",
        Status::Killed => "Killed",
        Status::Survived => "Survived",
        Status::Timeout => "Timeout",
        Status::Unviable => "CompileError",
        Status::NotCovered => "NoCoverage",
        Status::Error => "RuntimeError",
    }
}

fn file(report: &Report, file: &File) -> Value {
    let places = file.places();
    let at = |offset| places.at(offset).map(|place| json!({"line": place.line, "column": place.utf16}));
    let location = |start, end| Some(json!({"start": at(start)?, "end": at(end)?}));
    let tested = report.mutants.iter().map(|mutant| (mutant, status(mutant.status), mutant.reason.as_deref()));
    let dismissed = report.dismissed.iter().map(|mutant| (mutant, "Ignored", Some("answered as not useful")));
    let mutants = tested.chain(dismissed).filter(|(mutant, ..)| mutant.path == file.path).filter_map(
        |(mutant, status, reason)| {
            let mut entry = json!({
                "id": mutant.id,
                "mutatorName": mutant.operator,
                "replacement": mutant.replacement,
                "location": location(mutant.start_byte, mutant.end_byte)?,
                "status": status,
            });
            reason.into_iter().for_each(|reason| entry["statusReason"] = reason.into());
            Some(entry)
        },
    );
    let arid =
        report.suppressed.iter().enumerate().filter(|(_, span)| span.path == file.path).filter_map(|(number, span)| {
            Some(json!({
                "id": format!("arid-{number}"),
                "mutatorName": "arid",
                "location": location(span.start_byte, span.end_byte)?,
                "status": "Ignored",
                "statusReason": span.rules.join(", "),
            }))
        });
    let source = text::display(&file.source);
    json!({"language": file.language, "source": source.trim_start_matches('\u{feff}'), "mutants": Value::from_iter(mutants.chain(arid))})
}

pub fn stryker(report: &Report) -> Value {
    json!({
        "schemaVersion": "2",
        "thresholds": {"high": 80, "low": 60},
        "framework": {"name": "xeric", "version": env!("CARGO_PKG_VERSION")},
        "files": Map::from_iter(report.files.iter().map(|own| (own.path.to_string(), file(report, own)))),
    })
}
