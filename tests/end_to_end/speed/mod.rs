//! What makes a run quick must change no verdict.

mod doubts;
mod edited;
mod few_runs;
mod launch;
mod paths;
mod reuse;
mod shards;

use crate::project::Report;

fn effort(report: &Report, way: &str) -> usize {
    report.0["effort"][way].as_u64().unwrap() as usize
}
