//! Where a fast path could be wrong, the plain command has the last word.

use super::effort;
use crate::faults::shops::{self, ALL};
use crate::toolchains::node;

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
    let source = format!("{}def is_heavy(weight):\n    return weight > 9\n", shops::PYTHON);
    let test = format!(
        "{}def test_heavy():\n    from shop import is_heavy\n    assert is_heavy(20) and not is_heavy(1)\n",
        shops::PYTHON_TEST
    );
    let command = format!("--test-cmd=python3 -m pytest && flock --nonblock {} sleep 3", lock.path().display());
    let project = shops::python(&source, &test);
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

/// The test writes down the code that it ran.
fn assert_each_finding_is_tried_alone(script: &str, export: &str, import: &str) {
    let log = tempfile::NamedTempFile::new().unwrap();
    let source =
        format!("const a = (x) => x > 1\nconst b = (x) => x > 2\nconst c = (x) => x > 3\n{export} {{ a, b, c }}\n");
    let test = format!(
        "{import}
it('is big', () => {{
  fs.appendFileSync({:?}, JSON.stringify([a, b, c].join()) + '\\n')
  for (const isBig of [a, b, c]) expect([isBig(9), isBig(0)]).toEqual([true, false])
}})
",
        log.path()
    );
    let project = node::package(script, &[shops::FEW, ("shop.js", &source), ("shop.test.js", &test)]);
    assert_eq!(effort(&project.report(&format!("{ALL} --jobs 1"), &[]), "confirmed"), 3);
    let log = std::fs::read_to_string(log).unwrap();
    let plain = log.lines().filter(|code| !code.contains("xericAt"));
    let edits = plain.map(|code| Vec::from_iter((1..=3).filter(|bound| code.contains(&format!("x >= {bound}")))));
    assert_eq!(Vec::from_iter(edits.filter(|edits| !edits.is_empty())), [&[1][..], &[2], &[3], &[1, 2, 3]]);
}

#[test]
fn findings_that_share_a_run_have_each_passed_alone_in_a_warm_jest() {
    let import = "const fs = require('fs')\nconst { a, b, c } = require('./shop')";
    assert_each_finding_is_tried_alone("jest", "module.exports =", import);
}

#[test]
fn findings_that_share_a_run_have_each_passed_alone_in_a_warm_vitest() {
    let import = "import fs from 'fs'\nimport { expect, it } from 'vitest'\nimport { a, b, c } from './shop'";
    assert_each_finding_is_tried_alone("vitest run", "export", import);
}

#[test]
fn findings_that_are_noticed_only_together_are_parted_before_maven_runs() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let methods =
        ["a", "b", "c"].map(|name| format!("    static boolean {name}(int x) {{ return x > 5; }}\n")).concat();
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
        assertTrue(a(9) & b(9) & c(9));
        assertFalse(a(0) | b(0) | c(0) | a(5) & b(5));
    }}
}}
",
        log.path()
    );
    let project = shops::java(&format!("package shop;\nclass Shop {{\n{methods}}}\n"), &test);
    assert_eq!(effort(&project.report(&format!("{ALL} --jobs 1"), &[]), "confirmed"), 3);
    // One for coverage, one for `a` and `c`, and one for `b`.
    assert_eq!(std::fs::read_to_string(log).unwrap().lines().filter(|loader| *loader != "xeric.Loader").count(), 3);
}

#[test]
fn a_mutant_that_only_makes_a_test_wait_longer_is_no_timeout() {
    let test = format!("import time\n{}    time.sleep(2 if is_free(50) else 0)\n", shops::PYTHON_TEST);
    shops::assert_only_the_boundary_survives(&shops::python(shops::PYTHON, &test).report(ALL, &[]));

    let sleeps = "{\n\tif IsFree(50) {\n\t\ttime.Sleep(2 * time.Second)\n\t}\n\tif";
    let test = shops::GO_TEST.replace("\"testing\"", "(\"testing\"; \"time\")").replace("{\n\tif", sleeps);
    shops::assert_only_the_boundary_survives(&shops::go(shops::GO, &test).report(ALL, &[]));
}
