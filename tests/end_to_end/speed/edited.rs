//! After an edit of test files alone, mutants meet only the edited tests. The verdicts must be those of a fresh run.

use super::effort;
use crate::faults::shops::{self, ALL};
use crate::project::{Project, Report};

const NARROWED: &str = "only tests have changed";

/// Adds a test of the boundary after a first run. Returns how many verdicts were reused.
#[track_caller]
fn add_a_test_that_kills_the_survivor(project: &Project, path: &str, test: &str) -> usize {
    shops::assert_only_the_boundary_survives(&project.report(ALL, &[]));
    project.write(path, test);
    let report = project.xeric_with(ALL, &["--format=json", "-v"]).exits(0).says(NARROWED).report();
    assert_eq!(report.each("status"), ["killed", "killed"]);
    effort(&report, "reused")
}

fn python_test(name: &str, condition: &str) -> String {
    format!("from shop import is_free\n\ndef test_{name}():\n    assert {condition}\n")
}

/// Notes each run of its one test outside the project.
fn noting_shop(source: &str) -> Project {
    let project = shops::python(source, "");
    let note = format!("    open({:?}, 'a').write('x')\n", project.outside("log"));
    project.write("test_shop.py", shops::PYTHON_TEST.replace("    assert", &format!("{note}    assert")));
    project
}

fn runs_of_the_old_test(project: &Project) -> (Report, usize) {
    std::fs::write(project.outside("log"), "").unwrap();
    (project.report(ALL, &[]), std::fs::read(project.outside("log")).unwrap().len())
}

#[test]
fn the_other_tests_run_only_to_confirm_a_finding() {
    let project = noting_shop(shops::PYTHON);
    project.report(ALL, &[]);
    project.write("test_more.py", python_test("large", "is_free(1000)"));
    let (report, runs) = runs_of_the_old_test(&project);
    shops::assert_only_the_boundary_survives(&report);
    assert_eq!((runs, effort(&report, "confirmed")), (1, 1));

    project.write("test_more.py", python_test("large", "is_free(1000) and not is_free(50)"));
    let (report, runs) = runs_of_the_old_test(&project);
    assert_eq!((report.status_of("total >= 50"), runs), ("killed".to_owned(), 0));
}

#[test]
fn a_kill_is_void_once_its_test_is_weakened_or_gone_unless_another_test_notices() {
    let project = shops::python(shops::PYTHON, shops::PYTHON_TEST);
    let edge = python_test("edge", "not is_free(50) and is_free(51)");
    for weaken in ["echo 'def test_edge(): pass' > test_edge.py", "rm test_edge.py"] {
        project.write("test_edge.py", &edge);
        assert_eq!(project.report(ALL, &[]).each("status"), ["killed", "killed"]);
        project.shell(weaken);
        shops::assert_only_the_boundary_survives(&project.report(ALL, &[]));
    }
}

#[test]
fn a_new_test_covers_what_none_did() {
    let project =
        shops::python(&format!("{}\ndef is_big(count):\n    return count > 9\n", shops::PYTHON), shops::PYTHON_TEST);
    assert_eq!(project.report(ALL, &[]).status_of("count >= 9"), "not_covered");
    project.write("test_big.py", "from shop import is_big\n\ndef test_big():\n    assert is_big(20)\n");
    let report = project.report(ALL, &[]);
    assert_eq!(["count >= 9", "count < 9"].map(|mutant| report.status_of(mutant)), ["survived", "killed"]);
}

#[test]
fn an_edit_of_a_file_that_other_tests_import_is_an_edit_of_them_all() {
    let test = "from shop import is_free\nfrom test_data import LOW\n\ndef test_free():\n    assert is_free(60) and not is_free(LOW)\n";
    let project = shops::python(shops::PYTHON, test);
    project.write("test_data.py", "LOW = 50\n\ndef test_low(): pass\n");
    assert_eq!(project.report(ALL, &[]).status_of("total >= 50"), "killed");
    project.write("test_data.py", "LOW = 10\n\ndef test_low(): pass\n");
    shops::assert_only_the_boundary_survives(&project.report(ALL, &[]));
}

#[test]
fn a_new_test_that_fails_is_an_error_as_ever() {
    let project = shops::python(shops::PYTHON, shops::PYTHON_TEST);
    project.report(ALL, &[]);
    project.write("test_red.py", python_test("red", "is_free(1)"));
    project.xeric(ALL).exits(3).says("test_red");
}

/// No kill stands, since the test files of a package share all their names.
#[test]
fn in_a_go_module_that_another_uses() {
    let project = shops::go(shops::GO, shops::GO_TEST);
    project.write(
        "till/go.mod",
        "module till\n\ngo 1.21\n\nrequire example.com/shop v0.0.0\n\nreplace example.com/shop => ../\n",
    );
    let other = "package till\nimport (\"example.com/shop\"; \"testing\")\nfunc TestLarge(t *testing.T) { shop.IsFree(1000) }\n";
    project.write("till/till_test.go", other);
    let test = "package shop\nimport \"testing\"\nfunc TestEdge(t *testing.T) { if IsFree(50) { t.Fail() } }\n";
    assert_eq!(add_a_test_that_kills_the_survivor(&project, "edge_test.go", test), 0);
}

#[test]
fn in_rust() {
    let test = "#[test]\nfn edge() { assert!(!shop::is_free(50)); }\n";
    assert_eq!(
        add_a_test_that_kills_the_survivor(&shops::rust(shops::RUST, shops::RUST_TEST), "tests/edge.rs", test),
        1
    );
}

#[test]
fn under_mocha() {
    let test = shops::NODE_TEST.replace("isFree(60) && !isFree(10)", "!isFree(50)");
    assert_eq!(
        add_a_test_that_kills_the_survivor(&shops::node("mocha", shops::NODE, shops::NODE_TEST), "test/edge.js", &test),
        1
    );
}
