//! What keeps a change to one run of its tests to learn from, and one to confirm.

use super::effort;
use crate::faults::shops::{self, ALL};
use crate::project::Project;

fn count_of_notes(project: &Project) -> usize {
    std::fs::read(project.outside("log")).unwrap().len()
}

#[test]
fn one_build_of_rust_gives_coverage_and_the_fast_path() {
    let source = format!("{}pub fn is_big(count: i32) -> bool {{ count > 9 }}\n", shops::RUST);
    let project = shops::rust(&source, shops::RUST_TEST);
    let open = format!("std::fs::File::options().append(true).create(true).open({:?})", project.outside("log"));
    let note = format!("std::io::Write::write(&mut {open}.unwrap(), b\"x\").unwrap();");
    project.write("tests/notes.rs", format!("#[test]\nfn notes() {{ {note} }}\n"));
    let report = project.report(ALL, &[]);
    shops::assert_only_the_boundary_survives(&report);
    assert_eq!((report.status_of("count >= 9"), count_of_notes(&project)), ("not_covered".to_owned(), 2));
}

#[test]
fn tests_that_fail_on_woven_code_get_a_baseline_without() {
    let check = "func TestSource(t *testing.T) {
	if text, _ := os.ReadFile(\"shop.go\"); len(text) > 100 { t.Fail() }
}
";
    let test = shops::GO_TEST.replace("import \"testing\"", "import (\"os\"; \"testing\")") + check;
    let project = shops::go(shops::GO, &test);
    let answer = project.xeric_with(ALL, &["--format=json", "-v"]).exits(0).says("so the baseline runs without");
    shops::assert_only_the_boundary_survives(&answer.report());
}

/// Under this time limit, only a count of hits lets the run end.
#[test]
fn an_endless_loop_is_told_by_its_hits_and_not_by_the_clock() {
    let go = "package shop\n\nfunc Steps(count int) (steps int) {\n\tfor count > 0 {\n\t\tcount /= 2\n\t\tsteps++\n\t}\n\treturn\n}\n";
    let go_test = "package shop\nimport \"testing\"\nfunc TestSteps(t *testing.T) { if Steps(4) != 3 { t.Fail() } }\n";
    let python = "def steps(count):\n    while count > 0:\n        count = divmod(count, 2)[0]\n    return count\n";
    let python_test = "from shop import steps\n\ndef test_steps():\n    assert steps(4) == 0\n";
    let node = "exports.steps = (count) => { while (count > 0) count >>= 1; return count }\n";
    let node_test = "it('steps', () => require('assert').equal(require('../shop').steps(4), 0))\n";
    for project in [shops::go(go, go_test), shops::python(python, python_test), shops::node("mocha", node, node_test)] {
        assert_eq!(project.report(ALL, &["--timeout=1h"]).status_of("count >= 0"), "timeout");
    }
}

#[test]
fn a_line_s_further_mutants_get_the_time_that_the_user_gives_them() {
    let project = Project::new(&[("shop.py", shops::PYTHON), ("test_shop.py", shops::PYTHON_TEST)]);
    let tested = |time| effort(&project.report("run --all --no-cache", &["--extra-time", time]), "quick");
    assert_eq!(tested("0.001"), 1);
    assert!(tested("1m") > 3);
    project.xeric("run --all --extra-time soon").exits(2).says("as in 5m");
}

#[test]
fn what_must_come_first_in_a_python_file_is_seen_to_run() {
    let source = format!("\"\"\"A shop.\"\"\"\nfrom __future__ import annotations\n{}", shops::PYTHON);
    let project = Project::new(&[("shop.py", &source), ("test_shop.py", shops::PYTHON_TEST)]);
    let report = project.report("run --all --select all --no-suppress", &[]);
    assert!(report.each("line").contains(&"1".to_owned()));
    assert_eq!(effort(&report, "plain"), 0);
}
