//! From a finding to its fix.

mod checking;
mod clients;
mod missing;
mod staged;
mod watch;

use serde_json::Value;

use crate::faults::shops::{PYTHON, PYTHON_TEST, python};
use crate::project::{Project, Report, plain};

/// A test that kills the one finding of [`shop_with_finding`].
const BOUNDARY_TEST: &str = "from shop import is_free\n\ndef test_boundary():\n    assert not is_free(50)\n";

#[track_caller]
fn findings(report: &Report) -> Vec<&Value> {
    let findings = Vec::from_iter(report.list("mutants").iter().filter(|mutant| mutant["surfaced"] == true));
    assert!(!findings.is_empty(), "{report:?}");
    findings
}

/// A committed project that has had a run, and the id of its finding.
fn shop_with_finding() -> (Project, String) {
    let project = python(PYTHON, PYTHON_TEST);
    project.git("init --quiet --initial-branch=main");
    project.commit();
    let id = plain(&findings(&project.report("run --all", &[]))[0]["id"]);
    (project, id)
}
