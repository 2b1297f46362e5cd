//! Coverage reports that the user gives.

use crate::project::{CHECK, Project, SHIPPING, utf16};

const SOURCE: &str = "a = x + 1\nb = x + 2\nc.d = f(\n    x + 3,\n)\n";
const LCOV: &str = "TN:\nSF:/ci/build/src/pkg/m.py\nDA:1,3,c2hh\nDA:2,0\nDA:3,0\nend_of_record\n";

fn statuses(report: &[u8]) -> Vec<String> {
    let project = Project::new(&[("src/pkg/m.py", SOURCE), ("src/other/m.py", "")]);
    project.write("report", report);
    project.report("mutants --all --coverage report", &[]).each("status")
}

#[test]
fn each_format_is_told_by_its_content_and_matched_to_the_tree() {
    let cobertura = r#"<?xml version="1.0"?><coverage><sources><source>C:\ci\src\pkg</source></sources><packages><package>
        <classes><class filename="m.py"><lines><line number="1" hits="1"/><line number="2" hits="0"/>
        <line number="3" hits="0"/></lines></class></classes></package></packages></coverage>"#;
    let jacoco = r#"<!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd"><report name="r"><package name="pkg">
        <sourcefile name="m.py"><line nr="1" mi="1" ci="2"/><line nr="2" mi="3" ci="0"/><line nr="3" mi="1" ci="0"/>
        </sourcefile></package></report>"#;
    let go = "mode: set\nexample.com/x/pkg/m.py:1.1,1.9 1 1\nexample.com/x/pkg/m.py:2.1,3.7 2 0\n";
    // Line 4 has no record, and takes that of its statement.
    let expected = ["pending", "not_covered", "not_covered", "not_covered"];
    for report in [LCOV, cobertura, jacoco, go] {
        assert_eq!(statuses(report.as_bytes()), expected, "{report}");
        assert_eq!(statuses(&utf16(report)), expected, "{report}");
    }
}

#[test]
fn reports_are_merged_and_a_line_without_a_record_is_not_uncovered() {
    let project =
        Project::new(&[("m.py", SOURCE), ("one", "SF:m.py\nDA:1,0\nDA:2,0\n"), ("two", "SF:./m.py\nDA:2,1\n")]);
    let report = project.report("mutants --all --coverage one --coverage two", &[]);
    assert_eq!(report.each("status"), ["not_covered", "pending", "pending", "pending"]);
}

#[test]
fn a_report_that_matches_nothing_is_called_out() {
    let project = Project::new(&[("app/m.py", SOURCE), ("report", LCOV)]);
    let answer =
        project.xeric("mutants --all --coverage report --format json").exits(0).says("matches nothing for app/m.py");
    assert!(answer.report().each("status").iter().all(|status| status == "pending"));
}

#[test]
fn a_damaged_or_foreign_report_is_refused_with_its_place() {
    let project = Project::new(&[("m.py", SOURCE)]);
    for (text, message) in [
        ("SF:m.py\nDA:1,1\nDA:two\n", "report:3: expected `DA:line,count`"),
        ("<coverage>\n<class filename=\"m.py\">", "report:2: the file ends before"),
        ("{\"meta\": {}}", "not a coverage report"),
        ("", "not a coverage report"),
    ] {
        project.write("report", text);
        project.xeric("mutants --all --coverage report").exits(2).says(message);
    }
    project.xeric("mutants --all --coverage absent").exits(2).says("cannot read absent");
}

#[test]
fn a_report_that_is_cut_short_or_stale_is_not_taken_in_silence() {
    let project = Project::new(&[("src/pkg/m.py", SOURCE)]);
    for end in LCOV.find("DA:").unwrap()..LCOV.len() - 1 {
        let error = xeric_coverage::Report::parse(&LCOV.as_bytes()[..end], "report").unwrap_err();
        assert!(error.to_string().starts_with("report:"), "{error}");
    }
    for (text, code, message) in [
        (&LCOV[..LCOV.find("DA:3").unwrap()], 2, "report:4: the report ends before the `end_of_record`"),
        (&LCOV.replace("DA:3", "DA:300"), 2, "report is stale: it has a record of line 300 of src/pkg/m.py"),
        ("SF:src/pkg/m.py\nDA:1,1\n", 0, "report may be cut short"),
        ("mode: set\nsrc/pkg/m.py:1.1,1.9 1 1", 0, "report may be cut short"),
    ] {
        project.write("report", text);
        project.xeric("mutants --all --coverage report").exits(code).says(message);
    }
}

#[test]
fn coverage_that_cannot_be_had_is_called_unknown() {
    let project = Project::new(&SHIPPING);
    let test = "--test-cmd=env -i \"$(command -v python3)\" check.py";
    project.xeric_with("run shop.py --all", &[test]).exits(0).prints("2 changed lines → coverage unknown");
    assert_eq!(project.report("run shop.py --all", &[test]).list("without_coverage"), ["shop.py"]);
    project.xeric_with("run shop.py --all", &[CHECK]).exits(0).prints("2 changed lines → 2 covered");
}

#[test]
fn a_given_report_is_enough_where_it_leaves_nothing_to_test() {
    let project = Project::new(&SHIPPING);
    project.write("report", "SF:shop.py\nDA:1,1\nDA:2,0\n");
    let report = project.report("run shop.py --all --coverage report --test-cmd false", &[]);
    assert_eq!(report.each("status"), ["not_covered"]);
    assert!(report.0["warnings"].to_string().contains("only the coverage report says that no test runs shop.py"));
    assert_eq!(project.report("run shop.py --all --coverage report", &[]).each("status"), ["not_covered"]);
    assert_eq!(project.report("run shop.py --all", &[CHECK]).0["funnel"]["mutants"], 1);
}
