//! reviewdog's diagnostic format.

use serde_json::{Value, json};

use super::finding::{message, placed};
use crate::report::file::Place;
use crate::report::{AnyReport, Mutant};

/// reviewdog's diagnostic format.
pub fn rdjson(any: &impl AnyReport) -> Value {
    let report = any.report();
    let diagnostic = |(mutant, span): (&Mutant, Option<(Place, Place)>)| {
        let at = |place: Place| json!({"line": place.line, "column": place.utf8});
        let range = span.map_or(
            json!({"start": {"line": mutant.line}}),
            |(start, end)| json!({"start": at(start), "end": at(end)}),
        );
        json!({"message": message(any, mutant), "location": {"path": mutant.path, "range": range}, "code": {"value": mutant.operator}})
    };
    json!({"source": {"name": "xeric"}, "severity": "WARNING", "diagnostics": Value::from_iter(placed(report).into_iter().map(diagnostic))})
}
