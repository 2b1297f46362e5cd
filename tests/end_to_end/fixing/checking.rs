//! `xeric show`, `--mutant`, and findings that are fixed.

use serde_json::json;

use super::{BOUNDARY_TEST, findings, shop_with_finding};
use crate::faults::shops::{PYTHON, PYTHON_TEST, python};
use crate::project::{CHECK, Project, SHIPPING, plain};

#[test]
fn one_mutant_is_tested_again_until_a_new_test_fixes_it() {
    let (project, id) = shop_with_finding();
    let again = format!("run --mutant {}", &id[..6]);
    let before = project.report(&again, &[]);
    assert_eq!(
        (before.each("id"), before.each("status"), &before.0["fixed"]),
        (vec![id.clone()], vec!["survived".to_owned()], &json!([]))
    );

    project.xeric(&again).exits(0).prints(&format!("Not fixed: shop.py:2 ROR {} is not killed\n", &id[..8]));

    project.write("test_more.py", BOUNDARY_TEST);
    let fixed = format!("Fixed: shop.py:2 ROR {} is killed by test_more.py::test_boundary", &id[..8]);
    project.xeric(&again).exits(0).prints(&fixed).says("only tests have changed");
    project.xeric(&format!("show {id}")).exits(0).prints("It is killed by test_more.py::test_boundary");
    // It is told of once, and what was saved of the whole run is still there.
    let whole = project.xeric("run --all --format json").exits(0).says("only tests have changed").report();
    assert_eq!(whole.0["fixed"], json!([]));
}

#[test]
fn a_mutant_is_found_in_the_tree_without_a_run_and_a_wrong_id_says_what_to_do() {
    let project = python(PYTHON, PYTHON_TEST);
    let ids = project.report("mutants --all --select all", &[]).each("id");
    assert_eq!(project.report("run", &["--mutant", &ids[0], &ids[1], &ids[0]]).each("id").len(), 2);
    project.xeric("run --mutant 0123456789").exits(2).says("no mutant has the id");
    project.xeric("show xyz").exits(2).says("not a mutant's id");
    project.write("shop.py", PYTHON.replace("50", "70"));
    project.xeric(&format!("run --mutant {}", ids[0])).exits(2).says("its line has changed");
    project.xeric(&format!("show {}", ids[0])).exits(0).prints("Its line has changed");
    project.xeric(&format!("show {} --patch", ids[0])).exits(2);
}

#[test]
fn a_mutant_is_shown_in_its_function_of_which_a_long_one_keeps_its_first_line() {
    let source = format!("import os\ndef f(a):\n{}    return a + 2\nprint(f(1))\n", "    pass\n".repeat(30));
    let project = Project::in_git(&[("shop.py", &source)]);
    let report = project.report("mutants --all", &[]);
    let mutant = report.list("mutants").iter().find(|mutant| mutant["line"] == 33).unwrap();
    let shown = project.xeric(&format!("show {}", plain(&mutant["id"]))).exits(0);
    shown
        .prints("  Its code\n     2   def f(a):\n     …\n    13       pass\n")
        .prints("    33 >     return a + 2\n  To make");
}

#[test]
fn git_applies_the_patch_of_every_mutant_to_the_file_as_it_now_is() {
    let source = b"# caf\xe9\r\ndef f(a):\r\n    if a > 1:\r\n        g(a)\r\n    return a + 2";
    let (path, project) = ("my code/\u{e9}.py", Project::in_git(&[]));
    project.write(path, source);
    project.commit();
    for mutant in project.report("mutants --all --select all", &[]).list("mutants").iter().step_by(3) {
        let moved = [b"import os\r\n", &source[..]].concat();
        project.write(path, &moved);
        let patch = project.prepare("show --patch", &[&plain(&mutant["id"])]).output().unwrap().stdout;
        project.write("../patch", patch);
        project.git("apply ../patch");
        let [start, end] = ["start_byte", "end_byte"].map(|key| mutant[key].as_u64().unwrap() as usize + 11);
        let expected = [&moved[..start], plain(&mutant["replacement"]).as_bytes(), &moved[end..]].concat();
        assert_eq!(std::fs::read(project.root().join(path)).unwrap(), expected);
    }
}

#[test]
fn a_mutant_that_undoes_a_change_is_found_again_after_that_is_committed_and_has_moved() {
    let project = Project::in_git(&SHIPPING);
    project.write("shop.py", "def is_free(total):\n    return total > 42\n");
    let report = project.report("run --select all", &[CHECK]);
    let revert = report.list("mutants").iter().find(|mutant| mutant["operator"] == "REV").unwrap();
    project.write("shop.py", format!("import os\n{}", project.read("shop.py")));
    project.commit();
    let again = project.report("run", &[CHECK, "--mutant", &plain(&revert["id"])]);
    assert_eq!((again.places(), again.each("replacement")), (vec!["shop.py:3".to_owned()], vec!["50".to_owned()]));
}

#[test]
fn a_change_of_tests_alone_tries_the_open_findings_and_counts_those_that_were_asked_for() {
    let (project, id) = shop_with_finding();
    project.xeric(&format!("feedback add {id} please-fix")).exits(0);
    project.xeric("feedback list").exits(0).prints("Fixed: 0 of 1 please-fix finding");
    project.write("test_other.py", "def test_other():\n    pass\n");
    assert_eq!(findings(&project.report("run", &[]))[0]["id"], id);

    project.write("test_more.py", BOUNDARY_TEST);
    assert_eq!(project.report("run", &[]).0["fixed"], json!([id]));
    project.xeric("feedback list").exits(0).prints("(fixed)").prints("Fixed: 1 of 1 please-fix finding");
    project.xeric("stats").exits(0).prints("Fixed: 1 of 1 please-fix finding");
    assert_eq!(project.xeric("stats --format json").exits(0).json()["fixed"], 1);
    project.xeric("run").exits(0).prints("every changed source file was skipped");
}

#[test]
fn the_findings_of_a_store_from_before_open_findings_were_kept_are_open() {
    let (project, id) = shop_with_finding();
    std::fs::remove_file(project.root().join(".xeric/state/findings.json")).unwrap();
    project.write("test_more.py", BOUNDARY_TEST);
    assert_eq!(project.report("run", &[]).0["fixed"], json!([id]));
}
