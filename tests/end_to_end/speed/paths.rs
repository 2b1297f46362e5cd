//! Each ecosystem's fast path gives the verdicts that the plain command gives.

use super::effort;
use crate::faults::shops::{self, CARGO};
use crate::project::{Project, Report};
use crate::toolchains::{jvm, node};

/// A test that would hang may come after one that fails, so the two ways of being noticed count as one.
fn verdicts(report: &Report) -> Vec<String> {
    let [lines, replacements, statuses] = ["line", "replacement", "status"].map(|field| report.each(field));
    (0..lines.len())
        .map(|at| format!("{} {} {}", lines[at], replacements[at], statuses[at].replace("timeout", "killed")))
        .collect()
}

#[track_caller]
fn assert_same_as_plain(project: &Project, flags: &str) -> Report {
    let quick = project.report(&format!("run --all --no-cache {flags}"), &[]);
    assert_eq!(quick.0["warnings"], serde_json::json!([]));
    assert!(effort(&quick, "quick") > 2 * effort(&quick, "plain"), "{}", quick.0["effort"]);
    assert_eq!((effort(&quick, "refuted"), effort(&quick, "confirmed") > 0), (0, true));
    let plain = project.report(&format!("run --all --no-cache --plain --retries 0 {flags}"), &[]);
    assert_eq!(effort(&plain, "quick"), 0);
    assert_eq!(verdicts(&quick), verdicts(&plain));
    assert!(quick.each("status").contains(&"killed".to_owned()));
    quick
}

#[test]
fn python_swaps_functions_methods_and_what_decorators_hold_and_imports_anew() {
    let source = "import functools

RATE = 3 * 2


@functools.cache
def fee(count):
    return count * RATE


class Cart:
    @property
    def is_big(self):
        return self.count > 5

    def steps(self):
        while self.count:
            self.count = self.count // 2
            yield 1
";
    let test = "from shop import Cart, fee

def test_fee():
    assert fee(3) == 18

def test_cart():
    cart = Cart()
    cart.count = 9
    assert cart.is_big
    assert sum(cart.steps()) == 4
";
    let project = Project::new(&[("shop.py", source), ("test_shop.py", test)]);
    assert_same_as_plain(&project, "--select random");
    let all = project.report("run --all --select all", &[]);
    assert_eq!(
        [all.status_of("3 + 2"), all.status_of("count + RATE"), all.status_of("self.count >= 5")],
        ["killed", "killed", "survived"]
    );
    assert!(all.each("status").contains(&"timeout".to_owned()));
}

#[test]
fn python_sees_each_edit_of_code_that_runs_at_import_even_if_that_was_read_early() {
    let conftest = "import pytest

early = {}
exec(open('rates.py').read(), early)

@pytest.fixture
def rate():
    return early['RATE']
";
    let test = "import limits, rates\n\ndef test_both(rate):\n    assert (rate, limits.LIMIT) == (6, 4)\n";
    let files = [
        ("limits.py", "SPARE = True\nLIMIT = 2 + 2\n"),
        ("rates.py", "SPARE = True\nRATE = 3 * 2\n"),
        ("conftest.py", conftest),
        ("test_shop.py", test),
    ];
    let report = assert_same_as_plain(&Project::new(&files), "limits.py rates.py --select all --no-suppress --jobs 1");
    assert_eq!(["2 * 2", "2 - 2", "3 + 2"].map(|mutant| report.status_of(mutant)), ["survived", "killed", "killed"]);
}

#[test]
fn go_switches_the_mutants_of_a_table_that_only_another_package_tests() {
    let source = "package rates\n\nvar All = []struct {\n\tLow, High int\n}{{3 * 2, 5 + 4}}\n";
    let test = "package shop\nimport (\"testing\"; \"example.com/shop/rates\")\nfunc TestLow(t *testing.T) { if rates.All[0].Low != 6 { t.Fail() } }\n";
    let files =
        [("go.mod", "module example.com/shop\n\ngo 1.16\n"), ("rates/rates.go", source), ("shop_test.go", test)];
    let report = assert_same_as_plain(&Project::new(&files), "--select all --no-suppress");
    assert_eq!(["3 + 2", "5 * 4"].map(|mutant| report.status_of(mutant)), ["killed", "survived"]);
}

#[test]
fn go_builds_a_constant_anew_for_each_package_whose_tests_it_meets() {
    let test = |package: &str, condition: &str| {
        format!(
            "package {package}\nimport \"testing\"\nfunc TestIt(t *testing.T) {{ if {condition} {{ t.Fail() }} }}\n"
        )
    };
    let files = [
        ("go.mod", "module example.com/shop\n\ngo 1.21\n"),
        ("shop.go", "package shop\n\nconst Rate = 2 + 4\n\nfunc IsFree(total int) bool { return total > Rate }\n"),
        ("shop_test.go", &test("shop", "!IsFree(8) || IsFree(1)")),
        ("till/till.go", "package till\n\nimport \"example.com/shop\"\n\nvar rate uint = shop.Rate - 1\n"),
        ("till/till_test.go", &test("till", "rate < 5")),
    ];
    let report = assert_same_as_plain(&Project::new(&files), "shop.go --select all --no-suppress");
    let statuses = ["2 * 4", "(2 - 1)", "2 / 4", "(2 + 1)"].map(|mutant| report.status_of(mutant));
    assert_eq!(
        (statuses, effort(&report, "plain")),
        (["killed", "killed", "unviable", "survived"].map(String::from), 0)
    );
}

#[test]
fn go_s_fast_path_leaves_out_a_package_that_cannot_reach_the_change() {
    let project = shops::go(shops::GO, shops::GO_TEST);
    let log = project.outside("log");
    let note =
        format!("log, _ := os.OpenFile({log:?}, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0600); log.WriteString(\"x\")");
    project.write(
        "till/till_test.go",
        format!("package till\nimport (\"os\"; \"testing\")\nfunc TestTill(t *testing.T) {{ {note} }}\n"),
    );
    shops::assert_only_the_boundary_survives(&project.report(shops::ALL, &[]));
    // In the baseline and the confirmation.
    assert_eq!(std::fs::read_to_string(log).unwrap(), "xx");
}

#[test]
fn go_switches_mutants_in_one_build() {
    let source = "package shop

var rate = 3 * 2

func Fee(count int) int {
	total := count * rate
	if total > 50 && count != 0 {
		total -= 5
	}
	return total
}
";
    let test = "package shop\nimport \"testing\"\nfunc TestSmall(t *testing.T) { if Fee(3) != 18 { t.Fail() } }\nfunc TestBig(t *testing.T) { Fee(10) }\n";
    let files = [("go.mod", "module example.com/shop\n\ngo 1.21\n"), ("shop.go", source), ("shop_test.go", test)];
    assert_same_as_plain(&Project::new(&files), "--select random");
}

#[test]
fn rust_switches_mutants_in_one_build_and_doctests_kill() {
    let source = "const RATE: u32 = 3 * 2;

/// ```
/// assert_eq!([8, 9].map(shop::half), [4, 4]);
/// ```
pub fn half(count: u32) -> u32 {
    count / 2
}

pub fn fee(count: u32) -> u32 {
    let mut total = count * RATE;
    if total > 50 && count != 0 {
        total -= 5;
    }
    total
}
";
    let test = "#[test]\nfn fee() { assert_eq!(shop::fee(3), 18); shop::fee(10); }\n";
    let project = Project::new(&[("Cargo.toml", CARGO), ("src/lib.rs", source), ("tests/shop.rs", test)]);
    assert_eq!(assert_same_as_plain(&project, "--select random").statuses_on(7), ["killed"]);
}

const C: &str = "int fee(int count) {
    int total = count * 6;
    if (total > 50 && count != 0)
        total -= 5;
    return total;
}
";
const C_TEST: &str = "int fee(int);\nint main(void) { fee(10); return fee(3) != 18; }\n";

#[test]
fn c_switches_mutants_under_make() {
    let make = "check: test_shop\n\t./test_shop\ntest_shop: test_shop.o shop.o\n";
    assert_same_as_plain(&Project::new(&[("Makefile", make), ("shop.c", C), ("test_shop.c", C_TEST)]), "--select all");
}

#[test]
fn cpp_switches_mutants_under_cmake() {
    let lists = "cmake_minimum_required(VERSION 3.20)\nproject(shop CXX)\nenable_testing()
add_executable(check tests/check.cpp shop.cpp)\nadd_test(NAME check COMMAND check)\n";
    let files = [("CMakeLists.txt", lists), ("shop.cpp", C), ("tests/check.cpp", C_TEST)];
    assert_same_as_plain(&Project::new(&files), "--select random");
}

const SCRIPT: &str = "const rate = 3 * 2
function fee(count) {
  let total = count * rate
  count += 1
  return total
}
";
const SCRIPT_TEST: &str = "describe('fee', () => {\n  it('is (small)', () => expect(fee(3)).toBe(18))\n  it('is big', () => { fee(10) })\n})\n";

#[test]
fn jest_stays_warm() {
    let (source, test) =
        (format!("{SCRIPT}exports.fee = fee\n"), format!("const {{ fee }} = require('./shop')\n{SCRIPT_TEST}"));
    assert_same_as_plain(&node::package("jest", &[("shop.js", &source), ("shop.test.js", &test)]), "--select random");
}

#[test]
fn vitest_stays_warm() {
    let source = SCRIPT.replace("function fee(count)", "export function fee(count: number)");
    let test =
        format!("import {{ describe, expect, it }} from 'vitest'\nimport {{ fee }} from './shop'\n{SCRIPT_TEST}");
    assert_same_as_plain(
        &node::package("vitest run", &[("shop.ts", &source), ("shop.test.ts", &test)]),
        "--select random",
    );
}

const ASSERTING_TEST: &str = "describe('fee', () => {\n  it('is (small)', () => assert.equal(fee(3), 18))\n  it('is big', () => { fee(10) })\n})\n";

#[test]
fn mocha_stays_warm_with_what_it_requires_and_the_hooks_of_other_files() {
    let source = format!("{SCRIPT}exports.fee = fee\n");
    let files = [
        (".mocharc.json", r#"{"require": "./globals.js"}"#),
        ("globals.js", "global.assert = require('assert')\n"),
        ("shop.js", &source),
        ("test/hooks.js", "before(() => { global.fee = require('../shop').fee })\n"),
        ("test/shop.js", ASSERTING_TEST),
    ];
    assert_same_as_plain(&node::package("mocha", &files), "shop.js --select random");
}

#[test]
fn mocha_loads_es_modules_anew() {
    let test = format!("import assert from 'assert'\nimport {{ fee }} from '../shop.mjs'\n{ASSERTING_TEST}");
    let files = [("shop.mjs", &*SCRIPT.replace("function", "export function")), ("test/shop.mjs", &test)];
    let report = node::package("mocha", &files).report("run --all --select all --findings-per-file 1", &[]);
    assert_eq!((report.status_of("3 + 2"), effort(&report, "plain")), ("killed".to_owned(), 0));
}

#[test]
fn node_s_own_runner_runs_only_the_files_that_reach_a_mutant() {
    let imports = "const assert = require('assert')\nconst { describe, it } = require('node:test')\n";
    let test = format!("{imports}const {{ fee }} = require('../shop')\n{ASSERTING_TEST}");
    let project = node::package("node --test", &[("shop.js", &format!("{SCRIPT}exports.fee = fee\n"))]);
    let log = project.outside("log");
    project.write("test/shop.js", test);
    project.write("test/other.js", format!("{imports}it('logs', () => require('fs').appendFileSync({log:?}, 'x'))\n"));
    let report = project.report("run --all --select all --findings-per-file 1", &[]);
    assert_eq!(["3 + 2", "count -= 1"].map(|mutant| report.status_of(mutant)), ["killed", "survived"]);
    // In the baseline and the confirmation.
    assert_eq!(std::fs::read_to_string(log).unwrap(), "xx");
}

#[test]
fn a_jvm_stays_warm_for_junit_5() {
    let source = "package shop;
class Shop {
    private static final int TWO = 1 + 1;
    static int rate = 3 * TWO;
    static int fee(int count) {
        int total = count * rate;
        if (total > 50) total -= 5;
        return total;
    }
}
";
    let test = "package shop;
class ShopTest {
    @org.junit.jupiter.api.Test void small() { org.junit.jupiter.api.Assertions.assertEquals(18, Shop.fee(3)); }
    @org.junit.jupiter.api.Test void big() { Shop.fee(10); }
    @org.junit.jupiter.api.Test void rates() { ClassLoader.getSystemResource(\"rates\").getPath(); }
}
";
    let pom = jvm::junit_5_pom("5.10.1", "3.2.5");
    let files = [
        ("pom.xml", &*pom),
        ("src/main/java/shop/Shop.java", source),
        ("src/test/java/shop/ShopTest.java", test),
        ("src/test/resources/rates", ""),
    ];
    // Each plain run would start Maven, so these verdicts are worked out from the source.
    let report = Project::new(&files).report("run --all --select all --findings-per-file 1", &[]);
    assert_eq!((effort(&report, "plain"), effort(&report, "confirmed"), report.list("warnings").len()), (0, 1, 0));
    let statuses =
        ["1 * 1", "3 + TWO", "count + rate", "total < 50", "total >= 50"].map(|mutant| report.status_of(mutant));
    assert_eq!(statuses, ["killed", "killed", "killed", "killed", "survived"]);
}

#[test]
fn a_jvm_stays_warm_for_testng_and_runs_what_a_test_depends_on() {
    let pom = jvm::POM.replace(
        "junit</groupId><artifactId>junit</artifactId><version>4.13.2",
        "org.testng</groupId><artifactId>testng</artifactId><version>7.11.0",
    );
    let test = "package shop;
public class ShopTest {
    int total;
    @org.testng.annotations.Test public void fills() { total = 60; }
    @org.testng.annotations.Test(dependsOnMethods = \"fills\") public void free() { assert Shop.isFree(total); }
}
";
    let files = [
        ("pom.xml", &*jvm::with_surefire(&pom, "3.2.5")),
        (shops::JAVA_PATH, shops::JAVA),
        ("src/test/java/shop/ShopTest.java", test),
        (
            "src/test/java/shop/TillTest.java",
            "package shop;\npublic class TillTest { @org.testng.annotations.Test public void opens() {} }\n",
        ),
    ];
    let report = shops::shop(&files).report(shops::ALL, &[]);
    shops::assert_only_the_boundary_survives(&report);
    assert_eq!((effort(&report, "plain"), report.list("warnings").len()), (0, 0));
}
