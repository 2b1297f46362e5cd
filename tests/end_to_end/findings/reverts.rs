//! A change that no test would miss.

use super::findings;
use crate::project::{Project, plain};

#[test]
fn a_fix_without_its_test_is_the_finding_of_its_line_until_the_test_is_written() {
    let source = |result: &str| format!("from html import escape as safe\n\ndef bold(text):\n    return {result}\n");
    let tests = "from page import bold\n\ndef test_bold():\n    assert bold('a') == '<b>a'\n";
    let project = Project::in_git(&[("page.py", &source("'<b>' + text")), ("test_page.py", tests)]);
    project.write("page.py", source("'<b>' + safe(text)"));

    project.xeric("run").exits(0).prints("No test fails when `safe(text)` is changed back to `text`.");
    let id = plain(&findings(&project.report("run", &[]))[0]["id"]);
    assert!(project.report("explain page.py:4", &[]).each("id").contains(&id));

    project.write("test_page.py", format!("{tests}    assert bold('<') == '<b>&lt;'\n"));
    assert_eq!(project.report("run", &[]).status_of("text"), "killed");
}

#[test]
fn undone_edits_are_judged_behind_the_switch_in_go() {
    let source = |base: u8, kinds: &str, trim: &str| {
        format!(
            "package n\n\nimport (\n\t\"strconv\"\n\t\"strings\"\n)\n\nfunc Read(kind, text string) int64 {{\n\
             \ttext = strings.{trim}(strings.TrimLeft(text, \"+\"), \" \")\n\tn, _ := strconv.ParseInt(text, {base}, 64)\n\
             \tswitch kind {{\n\tcase {kinds}:\n\t\tn = -n\n\t}}\n\treturn n\n}}\n"
        )
    };
    let test = "package n\n\nimport \"testing\"\n\n\
                func TestRead(t *testing.T) {\n\tif Read(\"loss\", \"7 \") != -7 {\n\t\tt.Fail()\n\t}\n}\n";
    let project = Project::in_git(&[
        ("go.mod", "module example.com/n\n\ngo 1.21\n"),
        ("n.go", &source(10, "\"debt\"", "TrimLeft")),
        ("n_test.go", test),
    ]);
    project.write("n.go", source(0, "\"debt\", \"loss\"", "Trim"));
    let report = project.report("run --select all", &[]);
    let reverts = report.list("mutants").iter().filter(|mutant| mutant["operator"] == "REV");
    let verdicts = reverts.map(|mutant| format!("{} {}", plain(&mutant["original"]), plain(&mutant["status"])));
    assert_eq!(Vec::from_iter(verdicts), ["Trim killed", "0 survived", ", \"loss\" killed"]);
}
