//! Tests that fail without any mutant.

use super::{assert_on_fast_path, suite};
use crate::faults::shops::*;
use crate::project::{Project, Report};

/// Without the flag the error names them all, and with it they are set aside and named.
#[track_caller]
fn set_aside(project: &Project, names: &[&str]) -> Report {
    let mut answer = project.xeric(ALL).exits(3).says("--skip-failing-tests");
    for name in names {
        answer = answer.says(&format!("\n- {name}\n"));
    }
    let report = project.report(ALL, &["--skip-failing-tests"]);
    let mut skipped: Vec<&str> =
        suite(&report)["skipped_tests"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    skipped.sort_unstable();
    assert_eq!(skipped, names);
    assert_only_the_boundary_survives(&report);
    report
}

#[test]
fn in_pytest_a_failure_a_crash_and_a_file_that_does_not_load() {
    let test =
        format!("import os\ndef test_exits():\n    os._exit(1)\ndef test_red():\n    assert False\n{PYTHON_TEST}");
    let project = python(PYTHON, &test);
    project.write("test_absent.py", "import absent\n");
    project.write("pytest.ini", "[pytest]\naddopts = -x\n");
    let names = ["test_absent.py", "test_shop.py::test_exits", "test_shop.py::test_red"];
    assert_on_fast_path(&set_aside(&project, &names), "pytest");
}

#[test]
fn in_unittest_a_failure_a_crash_and_a_class_that_cannot_be_set_up() {
    let test = "import os, unittest, shop\nclass A(unittest.TestCase):\n    setUpClass = classmethod(lambda _: 1 / 0)\n    def test(self): pass\n\
                class B(unittest.TestCase):\n    def test_exits(self): os.abort()\n    def test_red(self): self.fail()\n    \
                def test_free(self): assert shop.is_free(60) and not shop.is_free(10)\n";
    let project = python(PYTHON, test);
    project.write("xeric.yaml", "runner: unittest\n");
    assert_on_fast_path(
        &set_aside(&project, &["test_shop.A", "test_shop.B.test_exits", "test_shop.B.test_red"]),
        "unittest",
    );
}

#[test]
fn in_go_a_subtest_a_crash_and_a_package_that_does_not_build() {
    let more = "func TestExits(*testing.T) { os.Exit(3) }\nfunc TestTable(t *testing.T) {\n\tt.Run(\"fine\", func(*testing.T) {})\n\t\
                t.Run(\"is red\", func(t *testing.T) { t.Fail() })\n}\n";
    let project = go(GO, &(GO_TEST.replace("import", "import \"os\"\nimport") + more));
    project.write("web/web_test.go", "package web\n\nvar _ = absent\n");
    let names = [". > TestExits", ". > TestTable/is_red", "package example.com/shop/web"];
    assert_on_fast_path(&set_aside(&project, &names), "go");
}

#[test]
fn in_cargo_a_failure_a_crash_and_a_doctest() {
    let source = format!("/// ```\n/// panic!();\n/// ```\n{RUST}#[test]\nfn free_or_not() {{ panic!() }}\n");
    let project = rust(&source, &format!("{RUST_TEST}#[test]\nfn fre() {{ std::process::abort() }}\n"));
    assert_on_fast_path(&set_aside(&project, &["doctests > is_free", "shop > fre", "shop > free_or_not"]), "cargo");
}

#[test]
fn in_jest_a_failure_a_crash_and_a_file_that_does_not_load() {
    let more = "describe('old', () => { it('is red', () => { throw 0 }) })\nit('exits', () => process.exit(1))\n";
    let project = node("jest --runInBand", NODE, &format!("{NODE_TEST}{more}"));
    project.write("test/absent.test.js", "require('absent')\n");
    let names = ["test/absent.test.js", "test/shop.test.js > exits", "test/shop.test.js > old is red"];
    assert_on_fast_path(&set_aside(&project, &names), "jest");
}

#[test]
fn in_vitest_a_failure_a_crash_and_a_file_that_does_not_load() {
    let test = "import { describe, expect, it } from 'vitest'\nimport { isFree } from '../shop'\n\
                it('free', () => expect([isFree(60), isFree(10)]).toEqual([true, false]))\n\
                describe('old', () => { it('is red', () => { throw 0 }) })\nit('exits', () => process.kill(process.pid, 'SIGKILL'))\n";
    let project = node("vitest", "export const isFree = (total) => total > 50\n", test);
    project.write("test/absent.test.js", "import 'absent'\n");
    let names = ["test/absent.test.js", "test/shop.test.js > exits", "test/shop.test.js > old > is red"];
    assert_on_fast_path(&set_aside(&project, &names), "vitest");
}

#[test]
fn in_mocha_and_node_s_own_runner() {
    let red = "it('is red', () => { throw Error() })\n";
    let project = node("mocha", NODE, &format!("{NODE_TEST}it('exits', () => process.exit(1))\n{red}"));
    set_aside(&project, &["test/shop.test.js > exits", "test/shop.test.js > is red"]);

    let project = node("node --test", NODE, &format!("const {{ it }} = require('node:test')\n{NODE_TEST}{red}"));
    project.write("test/exits.test.js", "process.exit(1)\n");
    set_aside(&project, &["test/exits.test.js", "test/shop.test.js > is red"]);
}

#[test]
fn in_maven_a_failure_and_a_class_that_ends_its_jvm() {
    let project =
        java(JAVA, &JAVA_TEST.replace("{\n", "{\n    @org.junit.Test public void red() { throw new Error(); }\n"));
    project.write("pom.xml", crate::toolchains::jvm::with_surefire(crate::toolchains::jvm::POM, "3.5.4"));
    let exits =
        "package shop;\npublic class ExitTest {\n    @org.junit.Test public void exits() { System.exit(1); }\n}\n";
    project.write("src/test/java/shop/ExitTest.java", exits);
    let report = project.report(ALL, &["--skip-failing-tests"]);
    assert_on_fast_path(&report, "maven");
    assert_eq!(suite(&report)["skipped_tests"].as_array().unwrap().len(), 2, "{}", suite(&report));
}

#[test]
fn with_no_test_left_there_is_nothing_to_measure() {
    let project = python(PYTHON, &PYTHON_TEST.replace("60", "6"));
    project.xeric("init").exits(0);
    project.xeric(ALL).exits(3).says("runs no tests").says("had been set aside:\n- test_shop.py::test_free");
}

#[test]
fn one_flaky_failure_costs_neither_the_test_nor_coverage_nor_the_fast_path() {
    let project = python(&format!("{PYTHON}def unused(a):\n    return a > 1\n"), "");
    let once = format!(
        "    if not os.path.exists({0:?}):\n        os.mkdir({0:?})\n        assert False\n",
        project.outside("seen")
    );
    project.write("test_shop.py", format!("import os\n{PYTHON_TEST}{once}"));
    let report = project.xeric(&format!("{ALL} --format json --skip-failing-tests")).exits(0).says("is flaky").report();
    assert_on_fast_path(&report, "pytest");
    assert_eq!(
        (report.statuses_on(4), &suite(&report)["skipped_tests"]),
        (vec!["not_covered".to_owned()], &serde_json::json!([]))
    );
}
