//! What a run prints.

use serde_json::json;

use crate::project::{Answer, CHECK, Project, SHIPPING};

/// Twenty lines that run, and that nothing checks.
fn unchecked() -> Project {
    let source: String = (0..20).map(|n| format!("v{n} = {n} + 2\n")).collect();
    Project::new(&[("shop.py", &source), ("more.py", "w = 1 + 2\n"), ("check.py", "import shop, more\n")])
}

#[test]
fn the_json_has_the_fields_of_the_contract() {
    let source = "import logging\n\n\ndef is_free(total):\n    if total:\n        logging.info('%d', total + 1)\n    return total > 50\n";
    let project = Project::new(&[("shop.py", source), SHIPPING[1], ("api_pb2.py", "")]);
    let report = project.report("run shop.py api_pb2.py --all --select all", &[CHECK]);
    assert_eq!(report.0["version"], 1);
    assert_eq!(report.0["snapshot"].as_str().unwrap().len(), 16);
    assert_eq!(report.0["skipped"], json!([{"path": "api_pb2.py", "reason": "generated"}]));

    let mutant = report.list("mutants").iter().find(|mutant| mutant["replacement"] == "total >= 50").unwrap();
    let start = source.find("total > 50").unwrap();
    let expected = json!({"path": "shop.py", "line": 7, "start_byte": start, "end_byte": start + 10, "operator": "ROR",
                          "original": "total > 50", "status": "survived", "surfaced": true});
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&mutant[key], value, "{key}"));
    let expected = json!({"path": "shop.py", "line": 5, "end_line": 6, "rules": ["logging.call"]});
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&report.list("suppressed")[0][key], value, "{key}"));
}

#[test]
fn a_finding_is_a_diff_and_a_sentence_and_a_pipe_gets_no_colour_or_progress() {
    let project = Project::new(&SHIPPING);
    let answer = project.xeric_with("run shop.py --all --select all", &[CHECK]).exits(0);
    assert!(!answer.stdout.contains('\x1b') && answer.complaints().is_empty(), "{answer:?}");
    answer
        .prints("  2 - return total > 50\n  2 + return total >= 50\n  No test fails when `total > 50` becomes `total >= 50`.\n")
        .prints("2 changed lines → 2 covered → 2 not arid → 9 mutants → 4 killed → 1 shown (4 in the same gaps)\n");
    Answer::of(project.prepare("run shop.py --all --select all", &[CHECK]).env("CLICOLOR_FORCE", "1"))
        .prints("\x1b[31m");
}

#[test]
fn at_most_seven_findings_a_file_are_shown_in_total() {
    let project = unchecked();
    let shown = |words: &str| {
        let report = project.report(words, &[CHECK]);
        let surfaced = report.list("mutants").iter().filter(|mutant| mutant["surfaced"] == true);
        assert!(surfaced.clone().all(|mutant| mutant["status"] == "survived"));
        surfaced.map(|mutant| mutant["path"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(shown("run shop.py --all").len(), 7);
    let both = shown("run shop.py more.py --all");
    assert_eq!((both.len(), both[0].as_str()), (14, "more.py"));
    project.write("xeric.yaml", "findings_per_file: 2\n");
    assert_eq!(shown("run shop.py --all").len(), 2);
}

#[test]
fn findings_fail_a_run_only_on_request() {
    let project = unchecked();
    project.xeric_with("run more.py --all", &[CHECK]).exits(0);
    project.xeric_with("run --fail-on-findings more.py --all", &[CHECK]).exits(1).prints("1 shown");
    project.write("check.py", "import more\nassert more.w == 3\n");
    project.write("more.py", "w = 3\n");
    project.xeric_with("run --fail-on-findings more.py --all", &[CHECK]).exits(0);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_test_runs() {
    let project = Project::new(&SHIPPING);
    project
        .xeric("run --all --test-cmd false --output absent/report.json")
        .exits(2)
        .says("cannot write absent/report.json");
}
