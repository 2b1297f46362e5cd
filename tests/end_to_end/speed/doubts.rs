//! Where a fast path could be wrong, the plain command has the last word.

use super::effort;
use crate::faults::shops::{self, ALL};
use crate::project::Project;
use crate::toolchains::jvm;

#[test]
fn a_survivor_that_a_test_notices_without_running_it_is_not_shown() {
    let reads = "\ndef test_text():\n    assert '>=' not in open('shop.py').read()\n";
    let project = shops::python(shops::PYTHON, &format!("{}{reads}", shops::PYTHON_TEST));
    let run = project.xeric(&format!("{ALL} --format json")).exits(0);
    let report = run.says("to confirm 1 survivor: failed in test_shop.py::test_text").report();
    assert_eq!((report.status_of("total >= 50"), effort(&report, "refuted")), ("killed".to_owned(), 1));
}

#[test]
fn confirmations_that_clash_are_repeated_one_at_a_time_and_not_judged_anew() {
    let lock = tempfile::NamedTempFile::new().unwrap();
    // Two survivors of one statement cannot share a run.
    let source = "def is_over(total, weight):\n    return [total > 50, weight > 9]\n";
    let test =
        "from shop import is_over\n\ndef test_over():\n    assert all(is_over(60, 20)) and not any(is_over(1, 1))\n";
    let command = format!("--test-cmd=python3 -m pytest && flock --nonblock {} sleep 3", lock.path().display());
    let project = shops::python(source, test);
    let run = project.xeric_with(ALL, &["--jobs=2", "--format=json", &command]).exits(0);
    let report = run.says("to confirm 1 survivor: failed").says("one at a time").report();
    assert_eq!(["confirmed", "refuted", "plain"].map(|way| effort(&report, way)), [2, 0, 0]);
}

#[test]
fn a_test_that_needs_the_one_before_it_kills_nothing_by_running_alone() {
    let test = "from shop import is_free
seen = []

def test_first():
    seen.append(1)

def test_second():
    assert is_free(60) and not is_free(10) and seen
";
    shops::assert_only_the_boundary_survives(&shops::python(shops::PYTHON, test).report(ALL, &[]));
}

#[test]
fn a_mutant_that_breaks_the_shared_build_falls_back_by_itself() {
    let source = "pub fn is_free(total: i32) -> bool { total > 50 }\npub fn scale(size: std::time::Duration, count: u32) -> std::time::Duration { size * count }\n";
    let test = format!("{}#[test]\nfn scale() {{ shop::scale(Default::default(), 2); }}\n", shops::RUST_TEST);
    let report = shops::rust(source, &test).report(ALL, &[]);
    shops::assert_only_the_boundary_survives(&report);
    assert!(report.statuses_on(2).contains(&"unviable".to_owned()), "{:?}", report.each("status"));
    assert!(effort(&report, "quick") >= 2, "{}", report.0["effort"]);
}

#[test]
fn a_rust_mutant_that_builds_only_beside_the_original_is_unviable() {
    let source = "pub fn half(size: usize) -> usize { (size | 11).rotate_right(1) }
pub fn range(size: usize) -> usize {
    let half = size / 12;
    half.saturating_sub(1)
}
pub fn next(size: usize) -> usize { size + 13 }
";
    let test = "#[test]\nfn all() { assert_eq!([shop::half(4) & 7, shop::range(36), shop::next(1)], [7, 2, 14]); }\n";
    let report = shops::rust(source, test).report(ALL, &[]);
    assert_eq!(["11", "12", "13"].map(|mutant| report.status_of(mutant)), ["unviable", "unviable", "killed"]);
}

#[test]
fn a_go_constant_that_is_not_built_here_does_not_survive() {
    let project = shops::go(shops::GO, shops::GO_TEST);
    project.write("shop_plan9.go", "package shop\n\nconst rate = 3 * 2\n");
    project.write("lines.lcov", "SF:shop.go\nDA:3,1\nend_of_record\nSF:shop_plan9.go\nDA:1,1\nend_of_record\n");
    assert_eq!(project.report(ALL, &["--coverage=lines.lcov"]).status_of("3 + 2"), "not_covered");
}

/// Each of its two comparisons has a survivor.
const GO_RANGE: &str =
    "package shop\n\nfunc Within(n int) bool {\n\tlow := n > 1\n\thigh := 9 > n\n\treturn low && high\n}\n";

/// Its test reads the source, and does this with the number of mutants that it finds there as plain edits.
fn go_that_counts_edits(statement: &str) -> Project {
    let test = format!(
        r#"package shop

import ("os"; "strings"; "testing")

func TestWithin(t *testing.T) {{
	if !Within(5) || Within(0) || Within(10) {{
		t.Fail()
	}}
}}

func TestSource(t *testing.T) {{
	if source, _ := os.ReadFile("shop.go"); !strings.Contains(string(source), "xericAt") {{
		edits := strings.Count(string(source), ">=")
		{statement}
	}}
}}
"#
    );
    let project = shops::go(GO_RANGE, &test);
    project
        .write(".xeric/rules/more.arid", "rule test.more {\n  category redundant\n  match logical operators LCR\n}\n");
    project
}

#[test]
fn the_findings_of_one_function_share_one_build_and_run() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let project = go_that_counts_edits(&format!(
        "log, _ := os.OpenFile({:?}, os.O_APPEND|os.O_WRONLY, 0); log.Write([]byte{{'0' + byte(edits)}})",
        log.path()
    ));
    // The code that records values would be counted as edits too.
    assert_eq!(effort(&project.report(ALL, &["--values=off"]), "confirmed"), 2);
    assert_eq!(std::fs::read_to_string(log).unwrap(), "2");
}

#[test]
fn survivors_that_hide_each_other_are_parted_once_the_suite_has_noticed_another() {
    let project = go_that_counts_edits("if edits == 1 { t.Fail() }");
    project.write("shop.go", GO_RANGE.replace("low := n > 1", "low := n > 1 && n > 2"));
    let report = project.report(ALL, &[]);
    assert_eq!(["n >= 1", "n >= 2", "9 >= n"].map(|mutant| report.status_of(mutant)), ["killed"; 3]);
}

#[test]
fn findings_of_a_method_that_are_noticed_only_together_are_parted_before_maven_runs() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let source = "package shop;
class Shop {
    static boolean[] answers(int x) {
        boolean a = x > 5;
        boolean b = x > 5;
        boolean c = x > 5;
        return new boolean[] {a, b, c};
    }
}
";
    let test = format!(
        "package shop;
import java.io.*;
import static org.junit.Assert.*;
import static shop.Shop.*;
public class ShopTest {{
    @org.junit.Test public void big() throws IOException {{
        try (Writer log = new FileWriter({:?}, true)) {{
            log.write(ShopTest.class.getClassLoader().getClass().getName() + \"\\n\");
        }}
        assertArrayEquals(new boolean[] {{true, true, true}}, answers(9));
        assertArrayEquals(new boolean[3], answers(0));
        assertFalse(answers(5)[0] & answers(5)[1]);
    }}
}}
",
        log.path()
    );
    let project = shops::java(source, &test);
    // An older one cannot be told to leave tests out.
    project.write("pom.xml", jvm::with_surefire(jvm::POM, "3.5.4"));
    assert_eq!(effort(&project.report(&format!("{ALL} --jobs 1"), &[]), "confirmed"), 3);
    // One for coverage, one for `a` and `c`, and one for `b`.
    let whole_runs =
        || std::fs::read_to_string(&log).unwrap().lines().filter(|loader| *loader != "xeric.Loader").count();
    assert_eq!(whole_runs(), 3);

    // The fast path now has only the new test, and could not part them again.
    let new_test = "package shop;\npublic class NewTest { @org.junit.Test public void runs() {} }\n";
    project.write("src/test/java/shop/NewTest.java", new_test);
    assert_eq!(effort(&project.report(&format!("{ALL} --jobs 1"), &[]), "confirmed"), 3);
    assert_eq!(whole_runs(), 5);
}

#[test]
fn a_mutant_that_only_makes_a_test_wait_longer_is_no_timeout() {
    let test = format!("import time\n{}    time.sleep(2 if is_free(50) else 0)\n", shops::PYTHON_TEST);
    shops::assert_only_the_boundary_survives(&shops::python(shops::PYTHON, &test).report(ALL, &[]));

    let sleeps = "{\n\tif IsFree(50) {\n\t\ttime.Sleep(2 * time.Second)\n\t}\n\tif";
    let test = shops::GO_TEST.replace("\"testing\"", "(\"testing\"; \"time\")").replace("{\n\tif", sleeps);
    shops::assert_only_the_boundary_survives(&shops::go(shops::GO, &test).report(ALL, &[]));
}
