//! What a test command's end does and does not show.

use super::shops::*;
use crate::project::{Answer, CHECK, Project, SHIPPING};

#[test]
fn a_red_suite_cannot_measure_in_any_ecosystem() {
    let red = |test: &str| test.replace("60", "6");
    let projects = [
        go(GO, &red(GO_TEST)),
        rust(RUST, &red(RUST_TEST)),
        node("jest", NODE, &red(NODE_TEST)),
        java(JAVA, &red(JAVA_TEST)),
        c("int is_free(int total) { return total > 500; }\n"),
    ];
    for project in projects {
        let report = project.xeric("run --all --format json").exits(3).says("without any mutant").report();
        assert_eq!(report.each("status"), ["pending"]);
    }
}

#[test]
fn a_threshold_in_a_given_command_is_no_failure() {
    let unused = "exports.unused = () => {\n  console.log()\n}\n";
    let project = node("jest", &format!("{NODE}{unused}"), NODE_TEST);
    let demand = r#"--test-cmd=jest --coverage --coverageThreshold='{"global":{"lines":100}}'"#;
    assert_only_the_boundary_survives(&project.report(ALL, &[demand]));
    // It does not keep the tests after it from running either.
    let report = project.report(ALL, &[&format!("{demand} && jest")]);
    assert_eq!(report.list("suites")[0]["tests"], 2);

    let project = python(&format!("{PYTHON}def unused():\n    print()\n"), PYTHON_TEST);
    assert_only_the_boundary_survives(
        &project.report(ALL, &["--test-cmd=coverage run -m pytest && coverage report --fail-under=100"]),
    );
}

#[test]
fn a_filter_that_matches_no_test_is_no_verdict_in_any_ecosystem() {
    let vitest = format!("import {{ it }} from 'vitest'\n{NODE_TEST}");
    for (project, command) in [
        (python(PYTHON, PYTHON_TEST), "pytest -k absent"),
        (python(PYTHON, &format!("import pytest\npytestmark = pytest.mark.skip\n{PYTHON_TEST}")), "pytest"),
        (rust(RUST, RUST_TEST), "cargo test absent"),
        (node("jest", NODE, NODE_TEST), "jest -t absent"),
        (node("mocha", NODE, NODE_TEST), "mocha --grep absent"),
        (node("vitest", NODE, &vitest), "vitest run -t absent"),
        (java(JAVA, JAVA_TEST), "mvn -B test -DskipTests"),
    ] {
        project.xeric_with("run --all", &[&format!("--test-cmd={command}")]).exits(3).says("runs no tests");
    }
}

#[test]
fn a_mutant_under_which_no_test_runs_has_no_verdict() {
    let test = "import pytest\nfrom shop import is_free\n\n@pytest.mark.skipif(is_free(50), reason='')\ndef test_free():\n    assert is_free(60)\n";
    assert_eq!(python(PYTHON, test).report(ALL, &[]).status_of("total >= 50"), "error");
}

#[test]
fn a_crash_while_loading_or_setting_up_is_a_kill() {
    let unittest = "import unittest, shop\nclass T(unittest.TestCase):\n    @classmethod\n    def setUpClass(cls):\n        assert shop.is_free(60)\n    def test(self):\n        pass\n";
    let go_test = "package shop\n\nimport \"testing\"\n\nfunc init() {\n\tif !IsFree(60) {\n\t\tpanic(0)\n\t}\n}\nfunc TestNothing(*testing.T) {}\n";
    let node_test = "if (!require('../shop').isFree(60)) throw Error()\nit('nothing', () => {})\n";
    let java_test = "package shop;\npublic class ShopTest {\n    static { if (!Shop.isFree(60)) throw new Error(); }\n    @org.junit.Test public void nothing() {}\n}\n";
    for (project, more) in [
        (python(PYTHON, unittest), &[][..]),
        (python(PYTHON, unittest), &["--test-cmd=python3 -m unittest"]),
        (python(PYTHON, "import shop\nassert shop.is_free(60)\ndef test(): pass\n"), &[]),
        (go(GO, go_test), &[]),
        (node("jest", NODE, node_test), &[]),
        (java(JAVA, java_test), &[]),
    ] {
        let report = project.report(ALL, more);
        assert_eq!(["total < 50", "total >= 50"].map(|mutant| report.status_of(mutant)), ["killed", "survived"]);
    }
}

#[test]
fn a_mutant_that_does_not_compile_is_unviable_in_rust_java_and_typescript() {
    let source = format!(
        "{RUST}const fn is_over(a: i32) -> bool {{ a > 9 }}\nconst _: () = assert!(!is_over(9));\n#[test]\nfn t() {{ is_over(0); }}\n"
    );
    for more in [&[][..], &["--test-cmd=cargo test"]] {
        assert_eq!(rust(&source, RUST_TEST).report(ALL, more).status_of("a >= 9"), "unviable");
    }

    let source = JAVA.replace("{\n", "{\n    static byte most;\n    static { most = 127 + (2 > 2 ? 1 : 0); }\n");
    let report = java(&source, JAVA_TEST).report(ALL, &[]);
    assert_eq!(report.status_of("2 >= 2"), "unviable");
    assert_only_the_boundary_survives(&report);

    let project = node("tsc && mocha", "", NODE_TEST);
    project.write("tsconfig.json", r#"{"compilerOptions": {"strict": true, "types": [], "lib": ["es5"], "skipLibCheck": true}, "files": ["shop.ts"]}"#);
    project.write("shop.ts", "const id = (n: 50) => n\nexport const isFree = (total: number) => total > id(\n  50)\n");
    assert_eq!(project.report("run --all shop.ts --no-suppress", &[]).statuses_on(3), ["unviable"]);
}

#[test]
fn code_for_another_platform_or_feature_is_not_covered() {
    let source = "pub fn is_free(total: i32) -> bool {\n    #[cfg(feature = \"sale\")]\n    let total = total * 2;\n    total > 50\n}\n#[cfg(windows)]\npub fn half(total: i32) -> i32 { total / 2 }\n";
    let report = rust(source, RUST_TEST).report("run --all --no-suppress", &[]);
    assert_eq!([3, 7].map(|line| report.statuses_on(line)), [["not_covered"]; 2]);

    let source = "int is_free(int total) {\n    if (total) {\n#ifdef _WIN32\n        total = total * 2;\n#endif\n    }\n    return total > 50;\n}\n";
    for more in [&[][..], &["--test-cmd=make check CC=/usr/bin/cc"]] {
        let report = c(source).report(&format!("{ALL} --no-suppress"), more);
        assert_eq!(report.statuses_on(4), ["not_covered"]);
        assert_only_the_boundary_survives(&report);
    }
}

#[test]
fn tests_that_reach_the_original_through_an_alias_give_no_survivor() {
    let project = node("jest", NODE, NODE_TEST);
    let mapper = serde_json::json!({ "moduleNameMapper": { "/shop$": project.root().join("shop.js") } });
    project.write("jest.config.json", mapper.to_string());
    let report = project.xeric(&format!("{ALL} --format json")).report();
    assert_eq!(report.statuses_on(1), ["not_covered"]);
}

#[test]
fn a_test_that_fails_for_a_full_disk_kills_nothing() {
    let report = Project::new(&SHIPPING)
        .report("run shop.py --all --select all", &[&format!("{CHECK} || cat shop.py > /dev/full")]);
    assert_eq!(report.status_of("total < 50"), "error");
}

#[test]
fn a_baseline_that_fails_only_in_the_copy_is_told_from_a_red_one() {
    let project = Project::new(&[
        SHIPPING[0],
        ("data/rates", ""),
        ("xeric.yaml", "copy_exclude: data/\ntest_cmd: cat data/rates\n"),
    ]);
    Answer::of(project.prepare("run --all", &[]).env("GH_TOKEN", "secret"))
        .exits(3)
        .says("- it lacks data\n")
        .says("- the tests do not get GH_TOKEN")
        .says("xeric doctor --test");
    project.git("init --quiet");
    project.xeric("doctor --test").exits(2).prints("but only in the copy of the project").prints("it lacks data");
    project.shell("rm data/rates");
    project.xeric("doctor --test").exits(2).prints("both in the project and in a copy");
    project.write("xeric.yaml", "test_cmd: 'true'\n");
    project.xeric("doctor --test").exits(0).prints("passes in a copy");
}
