//! Projects as people have them: their own commands and launchers, tests that already fail, and other versions of runners.

mod compiled;
mod failing;
mod launchers;
mod log;
mod node;
mod python;
mod versions;

use serde_json::Value;

use crate::faults::shops::assert_only_the_boundary_survives;
use crate::project::Report;

/// The first of a report's suites.
fn suite(report: &Report) -> &Value {
    &report.list("suites")[0]
}

/// For the projects of `shops`: both verdicts are right, and a fast path gave them under this runner.
#[track_caller]
fn assert_on_fast_path(report: &Report, runner: &str) {
    assert_only_the_boundary_survives(report);
    let found = (&suite(report)["runner"], &suite(report)["fast_path"], &report.0["effort"]["plain"]);
    assert_eq!(found, (&runner.into(), &true.into(), &0.into()), "{} {}", report.0["suites"], report.0["warnings"]);
    assert_eq!(report.0["effort"]["refuted"], 0);
}

/// The same, with nothing to warn of.
#[track_caller]
fn assert_all_is_well(report: &Report, runner: &str) {
    assert_on_fast_path(report, runner);
    assert_eq!(report.0["warnings"], serde_json::json!([]));
}
