//! Go's switch, and how it gets into each package.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::error::TrialError;
use crate::runner::programs::reach_log::outside_log;
use crate::runner::schemata::{Dialect, Schema};
use crate::runner::{Worker, helper_text};

pub const DIALECT: Dialect<'_> = Dialect { switch: "xericAt", preamble: "" };

/// The package clause of a file. `None` for one that is never built with the rest of its folder.
pub fn package_clause(source: &str) -> Option<&str> {
    static CLAUSE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"\A(?:[ \t\r\n\x{feff}]|//[^\n]*\n|/\*(?s:.*?)\*/)*(package[ \t]+[^ \t\r\n;/]+)").ok()
    });
    let clause = CLAUSE.as_ref()?.captures(source)?.get(1)?;
    (!source[..clause.start()].contains("//go:build ignore")).then_some(clause.as_str())
}

/// Puts the woven files into a copy, and the switch into each of their packages.
pub fn write(worker: &mut Worker<'_>, schema: &Schema) -> Result<(), TrialError> {
    let switch = helper_text("go/switch.go")
        .replace("xericSites = 1", &format!("xericSites = {}", schema.places.len().max(1)))
        .replace("\"outside\"", &serde_json::json!(outside_log(worker.folders())).to_string());
    let mut done = BTreeSet::new();
    for file in &schema.files {
        let path = Path::new(file.path.as_str()).with_file_name("xeric_switch.go");
        if let Some(clause) = package_clause(&String::from_utf8_lossy(&file.text))
            && done.insert(path.clone())
        {
            worker.workspace.add_and_adopt(&path, &switch.replace("package woven", clause))?;
        }
    }
    schema.write_to(worker)
}
