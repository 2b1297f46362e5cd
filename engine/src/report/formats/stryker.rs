//! The report that mutation-testing-elements and the Stryker dashboard show.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value, json};
use xeric_base::{Status, text};

use crate::report::{AnyReport, File};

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

/// A test's name is its id too. Each file of tests has those that a mutant names, as far as their files are known.
fn test_files(any: &impl AnyReport) -> Value {
    let all = || any.additions().details.values();
    let places = BTreeMap::from_iter(all().flat_map(|own| &own.nearest_tests).map(|test| (&test.name, test)));
    let mut files: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
    for name in BTreeSet::from_iter(all().flat_map(|own| own.covered_by.iter().chain(&own.killed_by))) {
        let (place, mut test) = (places.get(name), json!({"id": name, "name": name}));
        if let Some(line) = place.and_then(|place| place.line) {
            test["location"] = json!({"start": {"line": line, "column": 1}});
        }
        files
            .entry(place.and_then(|place| place.path.as_ref()).map_or("", |path| path.as_str()))
            .or_default()
            .push(test);
    }
    files.into_iter().map(|(path, tests)| (path, json!({"tests": tests}))).collect()
}

fn file(any: &impl AnyReport, file: &File) -> Value {
    let (report, places) = (any.report(), file.places());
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
            let tests = any.details(mutant).map(|own| [("coveredBy", &own.covered_by), ("killedBy", &own.killed_by)]);
            for (key, names) in tests.into_iter().flatten().filter(|(_, names)| !names.is_empty()) {
                entry[key] = json!(names);
            }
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

pub fn stryker(any: &impl AnyReport) -> Value {
    let report = any.report();
    json!({
        "schemaVersion": "2",
        "thresholds": {"high": 80, "low": 60},
        "framework": {"name": "xeric", "version": env!("CARGO_PKG_VERSION")},
        "files": Map::from_iter(report.files.iter().map(|own| (own.path.as_str().to_owned(), file(any, own)))),
        "testFiles": test_files(any),
    })
}
