//! Python projects, under pytest and unittest.

use crate::project::{CHECK, Project, SHIPPING};

const SHOP: &str = "def is_free(total):\n    return total > 50\n\n\ndef unused(a):\n    return a - 1\n";
const PYTEST: &str = "from shop import is_free\n\n\ndef test_free():\n    assert is_free(60) and not is_free(10)\n";
const UNITTEST: &str = "import unittest\nfrom shop import is_free\n\n\nclass T(unittest.TestCase):\n    def test_free(self):\n        self.assertEqual([is_free(60), is_free(10)], [True, False])\n";

#[track_caller]
fn finds_the_boundary(project: &Project, more: &[&str]) {
    let answer = project.xeric_with("run --all --select all --format json", more).exits(0);
    let report = answer.report();
    assert_eq!(report.status_of("total >= 50"), "survived");
    assert_eq!(report.status_of("total < 50"), "killed");
    assert_eq!(report.statuses_on(6), ["not_covered"]);
    assert_eq!(answer.complaints(), "");
}

/// Gives the project a virtual environment with nothing in it, and returns its site-packages.
fn bare_environment(project: &Project) -> String {
    project.shell("python3 -m venv --without-pip .venv");
    project.shell("echo .venv/lib/*/site-packages").trim().to_owned()
}

#[test]
fn pytest_is_detected_in_a_src_layout_and_its_coverage_threshold_is_no_failure() {
    let settings = "[tool.pytest.ini_options]\naddopts = \"--cov=shop --cov-fail-under=100\"\n";
    let project = Project::new(&[("src/shop.py", SHOP), ("tests/test_shop.py", PYTEST), ("pyproject.toml", settings)]);
    finds_the_boundary(&project, &[]);
}

#[test]
fn unittest_is_detected_without_pytest_and_the_copy_wins_over_an_editable_install() {
    let project = Project::new(&[("code/shop.py", SHOP), ("tests/test_shop.py", UNITTEST)]);
    let site = bare_environment(&project);
    project.write(&format!("{site}/shop.pth"), project.root().join("code").to_str().unwrap());
    let before = project.fingerprint();
    finds_the_boundary(&project, &[]);
    assert_eq!(project.fingerprint(), before);
}

#[test]
fn the_copy_wins_over_an_installed_wheel() {
    let project = Project::new(&[("python/shop/__init__.py", SHOP), ("test_shop.py", UNITTEST)]);
    project.write(&format!("{}/shop/__init__.py", bare_environment(&project)), SHOP);
    finds_the_boundary(&project, &[]);
}

#[test]
fn code_run_only_in_a_thread_or_a_child_process_is_covered() {
    let test = "import subprocess, sys\nchild = 'import threading, shop; threading.Thread(target=lambda: print(shop.is_free(60), shop.is_free(10))).start()'\nassert subprocess.check_output([sys.executable, '-c', child]).split() == [b'True', b'False']\n";
    finds_the_boundary(
        &Project::new(&[("shop.py", SHOP), ("test_shop.py", test)]),
        &["--test-cmd=python3 test_shop.py"],
    );
}

#[test]
fn tests_that_load_the_original_give_no_survivor() {
    let project = Project::new(&[("shop.py", SHOP)]);
    project.write("test_shop.py", format!("import sys\nsys.path.insert(0, {:?})\n{PYTEST}", project.root()));
    let answer = project.xeric("run --all --format json").exits(3).says("never load the mutated code");
    assert_eq!(answer.report().each("status"), ["not_covered", "not_covered"]);
}

#[test]
fn a_file_that_no_test_imports_is_not_covered() {
    let project = Project::new(&[("shop.py", SHOP), ("test_shop.py", PYTEST), ("new.py", "A = B + 1\n")]);
    project.xeric("run --all new.py").exits(0).prints("0 covered").prints("no test runs the changed lines");
}

#[test]
fn where_coverage_cannot_be_had_the_run_says_so_and_goes_on() {
    let project = Project::new(&SHIPPING);
    let answer =
        project.xeric_with("run shop.py --all --select all --format json", &["--test-cmd=python3 -E check.py"]);
    assert_eq!(answer.exits(0).says("going on without coverage").report().status_of("total >= 50"), "survived");
}

#[test]
fn a_red_or_empty_suite_cannot_measure() {
    let project = Project::new(&[("shop.py", SHOP), ("test_shop.py", &PYTEST.replace("60", "6"))]);
    project.xeric("run --all").exits(3).says("without any mutant").says("assert is_free(6)");
    project.write("test_shop.py", "import shop\n");
    project.xeric("run --all").exits(3).says("runs no tests");
    project.shell("rm test_shop.py");
    project.xeric("run --all").exits(2).says("--test-cmd");
}

#[test]
fn a_mutant_that_does_not_compile_is_unviable_and_one_that_crashes_at_import_is_killed() {
    let source =
        "SCALE = 10 // 1\n\n\ndef counter():\n    n = None\n\n    def step():\n        nonlocal n\n\n    return step\n";
    let project = Project::new(&[("shop.py", source), ("check.py", "import shop\nshop.counter()\n")]);
    let report = project.report("run shop.py --all --select all --no-suppress", &[CHECK]);
    assert_eq!(report.status_of("(1 - 1)"), "killed");
    assert_eq!(report.statuses_on(5), ["unviable"]);
}

#[test]
fn an_edit_lands_on_the_right_bytes_whatever_the_encoding() {
    let latin1 = b"# coding: latin-1, caf\xe9\r\ndef is_free(total):\r\n    return '\xe9' and total > 50\r\n".to_vec();
    let marked = "\u{feff}# é\r\ndef is_free(total):\r\n    return 'é' and total > 50\r\n".as_bytes().to_vec();
    for source in [latin1, marked] {
        let project = Project::new(&SHIPPING);
        project.write("shop.py", &source);
        let report = project.report("run shop.py --all --select all", &[CHECK]);
        assert_eq!(report.status_of("total >= 50"), "survived");
        assert_eq!(report.status_of("'é' or total > 50"), "killed");
        let mutant = report.list("mutants").iter().find(|mutant| mutant["replacement"] == "total >= 50").unwrap();
        let range = mutant["start_byte"].as_u64().unwrap() as usize..mutant["end_byte"].as_u64().unwrap() as usize;
        assert_eq!(&source[range], b"total > 50");
    }
}
