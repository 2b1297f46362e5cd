//! SARIF 2.1.0, as GitHub's code scanning reads it.

use std::collections::{BTreeSet, HashMap};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use xeric_trial::TestPlace;

use super::finding::{message, placed};
use super::line_hash::line_hashes;
use crate::report::AnyReport;

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
const HELP: &str = "The tests run this code, and pass with it changed. Add a test that fails with the change, or simplify the \
    code. If nobody would write that test, answer the finding as not useful.";

fn rule(operator: &str) -> Value {
    let what = match operator {
        "AOR" => "an arithmetic operator is changed",
        "LCR" => "a logical connector is changed",
        "ROR" => "a comparison is changed",
        "UOI" => "a value is stepped or negated",
        "SBR" => "a statement is removed",
        _ => "this code is changed",
    };
    json!({
        "id": operator,
        "shortDescription": {"text": format!("No test fails when {what}")},
        "fullDescription": {"text": format!("A mutant of the operator {operator} survived: no test fails when {what}.")},
        "help": {"text": HELP},
    })
}

fn related_location(test: &TestPlace, id: usize) -> Option<Value> {
    let uri = utf8_percent_encode(test.path.as_ref()?.as_str(), IN_PATH).to_string();
    Some(json!({
        "id": id,
        "message": {"text": test.short_name().replace('[', "\\[").replace(']', "\\]")},
        "physicalLocation": {"artifactLocation": {"uri": uri, "uriBaseId": "%SRCROOT%"}, "region": {"startLine": test.line?}},
    }))
}

pub fn sarif(any: &impl AnyReport) -> Value {
    let report = any.report();
    let operators = BTreeSet::from_iter(report.findings().map(|mutant| mutant.operator.as_str()));
    let paths = BTreeSet::from_iter(report.findings().map(|mutant| &mutant.path));
    let at_hand = report.files.iter().filter(|file| paths.contains(&file.path) && !file.source.is_empty());
    let hashes: HashMap<_, _> = at_hand.map(|file| (&file.path, line_hashes(&file.source))).collect();
    let results = placed(report).into_iter().map(|(mutant, span)| {
        // An alert shows on a pull request only if all its lines are in the diff, and only the first surely is.
        let mut region = json!({"startLine": mutant.line});
        if let Some((start, end)) = span {
            region["startColumn"] = start.utf16.into();
            if end.line == start.line {
                region["endColumn"] = end.utf16.into();
            }
        }
        let uri = utf8_percent_encode(mutant.path.as_str(), IN_PATH).to_string();
        let mut result = json!({
            "ruleId": mutant.operator,
            "level": "warning",
            // Brackets would make a link.
            "message": {"text": message(any, mutant).replace('[', "\\[").replace(']', "\\]")},
            "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri, "uriBaseId": "%SRCROOT%"}, "region": region}}],
            "partialFingerprints": {"xericMutantId/v1": mutant.id},
        });
        if let Some(hash) = hashes.get(&mutant.path).and_then(|lines| lines.get(mutant.line.checked_sub(1)? as usize)) {
            result["partialFingerprints"]["primaryLocationLineHash"] = hash.as_str().into();
        }
        let tests = any.details(mutant).into_iter().flat_map(|details| &details.nearest_tests);
        let related = Vec::from_iter(tests.zip(1..).filter_map(|(test, id)| related_location(test, id)));
        if !related.is_empty() {
            result["relatedLocations"] = related.into();
        }
        result
    });
    let driver = json!({"name": "xeric", "version": env!("CARGO_PKG_VERSION"), "rules": Value::from_iter(operators.into_iter().map(rule))});
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{"tool": {"driver": driver}, "columnKind": "utf16CodeUnits", "results": Value::from_iter(results)}],
    })
}
