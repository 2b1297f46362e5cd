//! One finding for one gap, the best first.

use serde_json::Value;

use super::{findings, lines, survivors};
use crate::project::{Project, Report};

const SOURCE: &str = r#"from typing import Iterable, Union

Chunks = Iterable[Union[bytes, str]]


def note(order, notes):
    if order.is_gift:
        notes.wrap(order)
        order.ribbons = 2
    return order.name


def render(order, out):
    out.append(order.name)
    order.is_printed = order.name > "a"
    margin = len(order.name) + 2
    out.append(margin)
    out.append(order.name)
"#;

const TESTS: &str = r#"from unittest.mock import Mock
from shop import *

def test_all():
    order = Mock()
    order.name = "tea"
    assert note(order, Mock()) == "tea"
    render(order, [])
"#;

fn shop() -> Project {
    Project::new(&[("shop.py", SOURCE), ("test_shop.py", TESTS)])
}

/// The lines of each finding's gap.
fn gaps(report: &Report) -> Vec<Vec<u64>> {
    let gap = |finding: &&Value| {
        let mut members = survivors(report);
        members.retain(|other| other["id"] == finding["id"] || other["grouped_with"] == finding["id"]);
        let mut lines = lines(&members);
        lines.dedup();
        lines
    };
    let mut all = Vec::from_iter(findings(report).iter().map(gap));
    all.sort();
    all
}

#[test]
fn a_block_and_its_statements_are_one_finding_and_so_is_all_that_goes_into_one_output() {
    let project = shop();
    let report = project.report("run --all", &[]);
    assert_eq!(gaps(&report), [vec![7, 8, 9], vec![14, 16, 17, 18], vec![15]]);
    assert_eq!(report.0["unshown"]["grouped"], survivors(&report).len() - 3);

    let mut ranked = findings(&report);
    ranked.sort_by_key(|finding| finding["rank"].as_u64().unwrap());
    assert!(ranked.is_sorted_by_key(|finding| std::cmp::Reverse(finding["usefulness"].as_u64().unwrap())));
    let text =
        project.xeric("run --all").exits(0).prints("The same gap shows on lines").prints("in the same gaps").stdout;
    assert!(ranked.iter().map(|finding| text.find(finding["id"].as_str().unwrap()).unwrap()).is_sorted());
}

#[test]
fn a_function_whose_result_no_test_checks_is_one_finding() {
    let source = r#"def report(order):
    rows = [order.name]
    if order.count > 1:
        rows = rows + ["many"]
    total = order.price * 3
    return [*rows, total]
"#;
    let run = |check: &str| {
        let tests = format!("from unittest.mock import Mock\nfrom shop import *\n\ndef test_it():\n    {check}\n");
        gaps(&Project::new(&[("shop.py", source), ("test_shop.py", &tests)]).report("run --all", &[]))
    };
    let unchecked = run("report(Mock(count=2, price=5))");
    assert!(matches!(&unchecked[..], [gap] if gap.contains(&3) && gap.contains(&5)), "{unchecked:?}");
    let half_checked = run("assert report(Mock(count=2, price=5))");
    assert!(half_checked.len() > 1, "{half_checked:?}");
}

#[test]
fn the_rest_of_a_gap_stays_out_of_sight_once_its_finding_is_answered_as_not_useful() {
    let project = shop();
    let first = project.report("run --all", &[]);
    let id = findings(&first).into_iter().find(|finding| finding["line"].as_u64() < Some(10)).unwrap()["id"]
        .as_str()
        .unwrap();
    project.xeric(&format!("feedback add {id} not-useful --by ada")).exits(0);
    assert_eq!(gaps(&project.report("run --all", &[])), gaps(&first)[1..]);
}

#[test]
fn merged_shards_have_the_groups_and_ranks_of_one_run() {
    let project = shop();
    for shard in 1..=3 {
        let report = shop().report(&format!("run --all --shard {shard}/3"), &[]);
        project.write(&format!("../{shard}.json"), report.0.to_string());
    }
    let (merged, whole) =
        (project.report("merge ../1.json ../2.json ../3.json", &[]), project.report("run --all", &[]));
    for field in ["id", "surfaced", "grouped_with", "rank"] {
        assert_eq!(merged.each(field), whole.each(field), "{field}");
    }
    assert_eq!(merged.0["unshown"], whole.0["unshown"]);
}
