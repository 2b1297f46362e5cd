//! What only one format has.

use xeric_base::RepoPath;
use xeric_coverage::v8::Dump;
use xeric_coverage::{Layout, Report};

fn read(text: &str) -> Report {
    Report::parse(text.as_bytes(), "report").unwrap()
}

#[test]
fn a_flaw_is_named_with_its_line() {
    let long = "a".repeat(4097);
    for text in [
        "TN:\nSF:a\nDA:one,1\n".to_owned(),
        "SF:a\nend_of_record\nDA:1,1\n".to_owned(),
        format!("TN:\n\nSF:{long}\n"),
        "mode: set\n\na.go:1.1 1 1\n".to_owned(),
        "mode: set\na.go:1.1,900000.1 1 1\na.go:1.1,900000.1 1 1\n".to_owned(),
        format!("mode: set\n\n{long}:1.1,1.2 1 1\n"),
        "-: 0:Graph:a\n\n1: 1:x\n".to_owned(),
        format!("-: 0:Graph:a\n\n-: 0:Source:{long}\n"),
        "<coverage>\n\n<line number='1' hits='1'/>\n</coverage>".to_owned(),
    ] {
        let error = Report::parse(text.as_bytes(), "report").unwrap_err().to_string();
        assert!(error.starts_with("report:3:"), "{error} for {text:.80}");
    }
}

#[test]
fn a_report_with_no_record_is_told_from_some_other_file() {
    assert_eq!(read("TN:\n").paths().count(), 0);
    assert!(Report::parse(b"hello\n", "report").is_err());
}

#[test]
fn gcov_says_nothing_of_a_line_without_code_and_a_count_of_zero_is_a_miss() {
    let report = read("-: 0:Source:a.c\n-: 1:// note\n0: 2:f();\n");
    assert_eq!([1, 2].map(|line| report.get("a.c").unwrap().ran(line)), [None, Some(false)]);
}

#[test]
fn a_go_block_that_did_not_run_begins_at_its_column_and_spans_its_lines() {
    let report = read("mode: set\na.go:2.9,4.2 1 0\n");
    let file = report.get("a.go").unwrap();
    assert_eq!([7, 8].map(|column| file.ran_at(2, column)), [None, Some(false)]);
    assert_eq!([1, 3, 4, 5].map(|line| file.ran_at(line, 0)), [None, Some(false), Some(false), None]);
}

#[test]
fn cobertura_s_sources_tell_namesakes_apart() {
    let class = |name| format!("<class filename='{name}'>\n<line number='1' hits='1'/></class>");
    let text = format!("<coverage><sources><source>/ci/b</source></sources>{}{}</coverage>", class("x"), class("m.py"));
    let files = ["a/m.py", "b/m.py"].map(|path| RepoPath::new(path).unwrap());
    let found = read(&text).resolve(&Layout::new("/absent".as_ref(), &files));
    assert_eq!(Vec::from_iter(found.into_keys()), files[1..]);
}

#[test]
fn jacoco_s_package_need_not_be_the_file_s_folder() {
    let text =
        "<report><package name='shop'><sourcefile name='A.kt'><line nr='1' ci='1'/></sourcefile></package></report>";
    let files = [RepoPath::new("src/A.kt").unwrap()];
    assert_eq!(read(text).resolve(&Layout::new("/absent".as_ref(), &files)).len(), 1);
}

#[test]
fn a_source_map_leads_each_piece_of_a_script_to_its_own_file_and_line() {
    let ranges = r#"{"startOffset": 6, "endOffset": 7, "count": 0}, {"startOffset": 0, "endOffset": 8, "count": 1}"#;
    let script = format!(r#"{{"url": "file:///all.js", "functions": [{{"ranges": [{ranges}]}}]}}"#);
    let data = r#"{"sources": ["file:///a.ts", "file:///b.ts"], "mappings": "ACAA;AACA,EACA,ADCA"}"#;
    let maps = format!(r#"{{"file:///all.js": {{"lineLengths": [3, 3], "data": {data}}}}}"#);
    let dump = Dump::parse(format!(r#"{{"result": [{script}], "source-map-cache": {maps}}}"#).as_bytes()).unwrap();
    let found = dump.of("/b.ts".as_ref(), "").remove(0).unwrap();
    assert_eq!([1, 2, 3, 4].map(|line| found.ran(line)), [Some(true), Some(true), Some(false), None]);
    assert_eq!(dump.of("/c.ts".as_ref(), ""), []);
}
