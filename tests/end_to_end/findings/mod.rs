//! From survivors to findings: which mutants are tried, which survivors are hidden, and which are shown as one.

mod evidence;
mod gaps;
mod reverts;
mod thorough;
mod types;

use serde_json::Value;

use crate::project::Report;

fn survivors(report: &Report) -> Vec<&Value> {
    report.list("mutants").iter().filter(|mutant| mutant["status"] == "survived").collect()
}

fn findings(report: &Report) -> Vec<&Value> {
    report.list("mutants").iter().filter(|mutant| mutant["surfaced"] == true).collect()
}

fn lines(mutants: &[&Value]) -> Vec<u64> {
    mutants.iter().map(|mutant| mutant["line"].as_u64().unwrap()).collect()
}

fn hidden(report: &Report) -> Vec<&Value> {
    report.list("mutants").iter().filter(|mutant| mutant["hidden_by"].is_array()).collect()
}
