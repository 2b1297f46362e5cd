//! Code that the tests run where no coverage tool sees it. It is never called not covered, and code beside it still is.

use super::shops::*;
use crate::project::{CHECK, Project, Report, SHIPPING};

const UNUSED_PYTHON: &str = "def is_dear(total):\n    return total > 70\n";

/// For a shop that also has `total > 70`, in code that nothing runs.
#[track_caller]
fn assert_only_unused_code_is_not_covered(report: &Report) {
    assert_only_the_boundary_survives(report);
    assert_eq!(report.status_of("total < 70"), "not_covered");
    assert_eq!(report.0["warnings"], serde_json::json!([]));
}

#[test]
fn a_python_child_with_an_empty_environment() {
    let test = "import subprocess, sys, shop
def test_free():
    code = 'from shop import is_free; assert is_free(60) and not is_free(10)'
    subprocess.run([sys.executable, '-c', code], env={}, check=True)
";
    assert_only_unused_code_is_not_covered(&python(&format!("{PYTHON}{UNUSED_PYTHON}"), test).report(ALL, &[]));
}

/// Like numba, this compiler takes only plain code. So no probe can leave a mark, and they must crash instead.
#[test]
fn a_python_function_that_is_compiled_at_run_time() {
    let compiler = "import inspect
def compiled(function):
    names = {'__builtins__': {}, 'compiled': lambda same: same}
    exec(inspect.getsource(function), names)
    return names[function.__name__]
";
    let project = python(&format!("from jit import compiled\n@compiled\n{PYTHON}{UNUSED_PYTHON}"), PYTHON_TEST);
    project.write("jit.py", compiler);
    assert_only_unused_code_is_not_covered(&project.report(ALL, &["shop.py"]));
}

#[test]
fn a_python_test_that_replaces_the_tracer_and_the_file_system() {
    let test = "import os, sys, shop
def test_free(monkeypatch):
    monkeypatch.setattr('builtins.open', None)
    monkeypatch.setattr('os.open', None)
    names = {}
    exec(compile(shop.__loader__.get_source('shop'), '<string>', 'exec'), names)
    assert names['is_free'](60) and not names['is_free'](10)
    monkeypatch.undo()
";
    assert_only_unused_code_is_not_covered(&python(&format!("{PYTHON}{UNUSED_PYTHON}"), test).report(ALL, &[]));
}

#[test]
fn a_rust_program_with_an_empty_environment() {
    let test = "#[test]\nfn free() {
    assert!(std::process::Command::new(env!(\"CARGO_BIN_EXE_shop\")).env_clear().status().unwrap().success());
}\n";
    let project = rust(&format!("{RUST}pub fn is_dear(total: i32) -> bool {{ total > 70 }}\n"), test);
    project.write("src/main.rs", "fn main() { assert!(shop::is_free(60) && !shop::is_free(10)); }\n");
    assert_only_unused_code_is_not_covered(&project.report(ALL, &["src/lib.rs"]));
}

#[test]
fn a_go_program_that_a_test_builds() {
    let test = "package shop\n\nimport (\"os/exec\"; \"testing\")\n\nfunc TestFree(t *testing.T) {
	if exec.Command(\"go\", \"run\", \"./check\").Run() != nil { t.Fail() }\n}\n";
    let project = go(&format!("{GO}func IsDear(total int) bool {{ return total > 70 }}\n"), test);
    project.write(
        "check/main.go",
        "package main\n\nimport \"example.com/shop\"\n\nfunc main() {\n\tif !shop.IsFree(60) || shop.IsFree(10) { panic(0) }\n}\n",
    );
    assert_only_unused_code_is_not_covered(&project.report(ALL, &["shop.go"]));
}

#[test]
fn a_child_of_vitest() {
    let test = "import { it } from 'vitest'\nimport { execFileSync } from 'node:child_process'\nimport '../shop'
it('free', () => { execFileSync(process.execPath, ['-e', 'const { isFree } = require(`./shop`); assert(isFree(60) && !isFree(10))']) })
";
    let source = "exports.isFree = (total) => {\n  return total > 50\n}\nexports.isDear = (total) => {\n  return total > 70\n}\n";
    let project = node("vitest run", source, test);
    assert_only_unused_code_is_not_covered(&project.report(ALL, &[]));
}

#[test]
fn a_second_java_machine() {
    let source = JAVA.replace("}\n}", "}\n    public static boolean isDear(int total) { return total > 70; }\n}");
    let test = r#"package shop;
public class ShopTest {
    public static void main(String[] none) { System.exit(Shop.isFree(60) && !Shop.isFree(10) ? 0 : 1); }
    @org.junit.Test public void free() throws Exception {
        var child = new ProcessBuilder("java", "-cp", "target/classes:target/test-classes", "shop.ShopTest");
        child.environment().clear();
        org.junit.Assert.assertEquals(0, child.start().waitFor());
    }
}
"#;
    assert_only_unused_code_is_not_covered(&java(&source, test).report(ALL, &[]));
}

#[test]
fn a_c_program_that_ends_before_its_counts_are_written() {
    let project = c("int is_free(int total) { return total > 50; }\nint is_dear(int total) { return total > 70; }\n");
    let test = "#include <unistd.h>\n#include <sys/wait.h>\nint is_free(int);
int main(void) { int status; if (!fork()) _exit(!is_free(60) || is_free(10)); wait(&status); return status != 0; }\n";
    project.write("test_shop.c", test);
    assert_only_unused_code_is_not_covered(&project.report(ALL, &["shop.c"]));
}

#[test]
fn a_given_report_is_checked_too_and_only_once() {
    let project = shop(&[SHIPPING[1], ("shop.py", &format!("{PYTHON}{UNUSED_PYTHON}"))]);
    project.write("../report", "SF:shop.py\nDA:1,1\nDA:2,0\nDA:3,1\nDA:4,0\nend_of_record\n");
    let test = format!("{CHECK} && echo >> {:?}", project.outside("log"));
    let run = || project.report(ALL, &["shop.py", "--coverage=../report", &test]);
    assert_only_unused_code_is_not_covered(&run());
    project.write("../log", "");
    assert_only_unused_code_is_not_covered(&run());
    assert_eq!(project.read("../log"), "");
}

#[test]
fn where_no_probe_is_let_in_the_report_says_that_nothing_was_checked() {
    let project = Project::new(&SHIPPING);
    project.write("../report", "SF:shop.py\nDA:1,1\nDA:2,0\nend_of_record\n");
    let test = format!("--test-cmd=cmp shop.py {:?}", project.root().join("shop.py"));
    let answer = project.xeric_with("run shop.py --all --coverage ../report", &[&test]);
    answer.exits(0).says("only the coverage report says that no test runs shop.py:2");
}
