//! Each language's real tools take a change to its findings.

mod bazel;
mod builds;
mod c;
mod components;
mod declared;
pub mod jvm;
pub mod node;
mod others;
mod rust;

use serde_json::Value;

use crate::project::{Project, Report};

/// Adds a file to a committed project and runs xeric with no flags. A line that ends in the name of a status must have
/// a mutant with that status; one that ends in `arid` must be suppressed.
#[track_caller]
fn run_on_new_file(project: &Project, path: &str, source: &str) -> Report {
    project.write(path, source);
    let before = project.fingerprint();
    let answer = project.xeric("run --format json").exits(0);
    assert_eq!(answer.complaints(), "");
    assert!(before == project.fingerprint(), "the user's tree was written");
    let report = answer.report();
    assert_as_marked(&report, path, source);
    report
}

#[track_caller]
fn assert_as_marked(report: &Report, path: &str, source: &str) {
    for (line, text) in (1..).zip(source.lines()) {
        let mut own = report.list("mutants").iter().filter(|mutant| mutant["path"] == path && mutant["line"] == line);
        let found = own.next();
        match text.rsplit(' ').next().unwrap() {
            "arid" => {
                let covers = |span: &Value| {
                    span["path"] == path && (span["line"].as_u64()..=span["end_line"].as_u64()).contains(&Some(line))
                };
                assert!(found.is_none() && report.list("suppressed").iter().any(covers), "{text}");
            }
            status @ ("killed" | "survived" | "not_covered") => {
                let mutant = found.unwrap_or_else(|| panic!("no mutant: {text}"));
                assert_eq!(mutant["status"], status, "{text}: {mutant}");
                assert_eq!(mutant["surfaced"], status == "survived", "{text}");
            }
            _ => {}
        }
    }
}

/// The packages of `tests/package.json`.
pub fn node_modules() -> String {
    let tsc = Project::new(&[]).shell("command -v tsc");
    tsc.trim().strip_suffix("/.bin/tsc").expect("tests/setup.sh puts the test's packages on PATH").to_owned()
}
