//! The default selection: each line's targeted mutant, and then its others while they are cheap.

use super::{findings, lines, survivors};
use crate::project::Project;

/// Only `True`, which is seldom a line's first choice, survives these tests.
const SOURCE: &str = "def is_open(a, b):\n    return a == b\n\ndef is_free(total):\n    return total > 50\n";
const TESTS: &str = "from shop import *\n\ndef test_open():\n    assert is_open(1, 1)\n\n\
                     def test_free():\n    assert is_free(51) and not is_free(50) and not is_free(49)\n";

fn shop() -> Project {
    Project::new(&[("shop.py", SOURCE), ("test_shop.py", TESTS)])
}

#[test]
fn a_line_gets_its_other_mutants_on_a_fast_path_and_a_second_run_tests_no_more() {
    let project = shop();
    let first = project.report("run --all", &[]);
    assert_eq!(first.each("id"), project.report("mutants --all --select thorough", &[]).each("id"));
    assert_eq!(lines(&findings(&first)), [2]);
    assert_eq!(findings(&first)[0]["confirmed"], true);

    let again = project.report("run --all", &[]);
    assert_eq!(again.0["mutants"], first.0["mutants"]);
    assert_eq!(again.0["effort"]["reused"], first.0["funnel"]["mutants"]);

    // The saved verdicts of the others are not its own, and the line keeps its finding.
    let targeted = project.report("run --all --select targeted", &[]);
    assert_eq!(lines(&Vec::from_iter(targeted.list("mutants"))), [2, 5]);
    assert_eq!(findings(&targeted)[0]["id"], findings(&first)[0]["id"]);
}

#[test]
fn a_line_stays_at_one_mutant_where_each_costs_the_whole_command() {
    let project = shop();
    let report = project.report("run --all --plain", &[]);
    assert_eq!(report.each("id").len(), 2);
    assert_eq!(report.0["partial"], false);
    let all = project.report("mutants --all --select all", &[]).each("id").len();
    assert_eq!(report.0["unshown"]["untried"], all - 2);
    project.xeric("run --all --plain").exits(0).prints(&format!("{} too slow to try", all - 2));
}

#[test]
fn the_setting_can_keep_a_run_at_one_mutant_a_line() {
    let project = shop();
    project.write("xeric.yaml", "select: targeted\n");
    assert_eq!(project.report("run --all", &[]).each("id").len(), 2);
    assert!(project.report("run --all --select thorough", &[]).each("id").len() > 2);
}

#[test]
fn a_result_that_no_test_checks_is_a_finding_in_a_line_without_any_operator() {
    let source = "package enc\n\nimport \"strings\"\n\nfunc IsZip(name string) bool {\n\treturn strings.HasSuffix(name, \".zip\")\n}\n";
    let test = "package enc\n\nimport \"testing\"\n\nfunc TestIsZip(t *testing.T) { IsZip(\"a.zip\") }\n";
    let project =
        Project::new(&[("go.mod", "module example.com/enc\n\ngo 1.21\n"), ("enc.go", source), ("enc_test.go", test)]);
    let report = project.report("run --all", &[]);
    assert_eq!((survivors(&report).len(), lines(&findings(&report))), (3, vec![6]));
    assert_eq!(report.0["effort"]["plain"], 0);
}

#[test]
fn a_switch_within_an_optional_chain_keeps_its_receiver_and_its_short_cut() {
    let source =
        "exports.name = (user) => user?.profile.name.trim().toString()\nexports.size = (cart) => [cart?.size()]\n";
    let test = "const shop = require('../shop')\ntest('all', () => {\n  expect(shop.name()).toBe(undefined)\n  \
                expect(shop.name({ profile: { name: 'a' } })).toBe('a')\n  \
                expect(shop.size({ n: 2, size() { return this.n } })).toEqual([2])\n})\n";
    let report = crate::faults::shops::node("jest", source, test).report("run --all --no-suppress --select all", &[]);
    let statuses = ["user.profile", "user?.profile.name", "cart.size"].map(|mutant| report.status_of(mutant));
    assert_eq!(statuses, ["killed", "survived", "survived"]);
    assert_eq!((&report.0["effort"]["plain"], &report.0["warnings"]), (&0.into(), &serde_json::json!([])));
}
