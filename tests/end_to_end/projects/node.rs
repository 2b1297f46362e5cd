//! Node: a package's script runs as it is, wherever its tests are.

use super::{assert_all_is_well, assert_on_fast_path, suite};
use crate::faults::shops::{self, ALL, FEW, NODE, NODE_TEST};
use crate::toolchains::node::package;

const VITEST_TEST: &str = "import { describe, expect, it } from 'vitest'\nimport { isFree } from '../shop'\n\
                           describe('shop', () => { it('free', () => expect([isFree(60), isFree(10)]).toEqual([true, false])) })\n";
const MODULE: &str = "export const isFree = (total) => total > 50\n";

#[test]
fn a_script_s_build_step_runs_and_the_tests_of_what_it_builds_are_on_the_fast_path() {
    let build = "require('fs').cpSync('src', 'dist', { recursive: true })\n";
    let test = NODE_TEST.replace("../shop", "../dist/shop");
    let project = package(
        "node build.js && jest",
        &[FEW, ("build.js", build), ("src/shop.js", NODE), ("test/shop.test.js", &test)],
    );
    project.shell("node build.js");
    assert_all_is_well(&project.report("run src --all --select all", &[]), "jest");
}

#[test]
fn a_test_that_reads_the_code_costs_the_survivors_no_run_of_the_whole_command() {
    let size = |most: usize| {
        format!(
            "import fs from 'fs'\nimport {{ expect, it }} from 'vitest'\n\
                 it('is small', () => expect(fs.statSync('shop.js').size).toBeLessThanOrEqual({most}))\n"
        )
    };
    let project = package("vitest run", &[FEW, ("shop.js", MODULE), ("test/shop.test.js", VITEST_TEST)]);
    project.write("test/size.test.js", size(MODULE.len() + 1));
    assert_all_is_well(&project.report(ALL, &[]), "vitest");

    project.write("test/size.test.js", size(MODULE.len()));
    let report = project.report(ALL, &[]);
    assert_eq!((report.status_of("total >= 50"), &report.0["effort"]["refuted"]), ("killed".to_owned(), &0.into()));
}

#[test]
fn a_script_keeps_its_cd_and_its_linter_is_no_test() {
    let project = package(
        "eslint --no-config-lookup --rule 'no-undef: 2' lib && cd lib && c8 --99 --check-coverage mocha",
        &[FEW, ("lib/shop.js", NODE), ("lib/test/shop.js", NODE_TEST)],
    );
    let report = project.report(ALL, &[]);
    assert_all_is_well(&report, "mocha");
}

#[test]
fn a_script_that_replaces_node_options_is_still_hooked_and_gets_the_test_arguments() {
    let test = format!("{NODE_TEST}it('edge', () => expect(isFree(50)).toBe(false))\n");
    let project = shops::node("NODE_OPTIONS=--no-warnings jest && echo done", NODE, &test);
    assert_all_is_well(&project.report(ALL, &["--test-args=-t free"]), "jest");
}

#[test]
fn a_package_s_own_script_does_not_hide_the_tests_at_the_root() {
    let files = [
        FEW,
        (
            "packages/shop/package.json",
            r#"{"name": "shop", "type": "module", "scripts": {"test": "node --check shop.js"}}"#,
        ),
        ("packages/shop/shop.js", MODULE),
        ("packages/shop/test/shop.test.js", VITEST_TEST),
    ];
    let project = package("vitest", &files);
    let report = project.report(ALL, &[]);
    shops::assert_only_the_boundary_survives(&report);
    assert_eq!((&suite(&report)["runner"], report.list("suites").len()), (&"vitest".into(), 2));

    project.write("xeric.yaml", "suites:\n  - files: packages/shop/\n    folder: .\n");
    let report = project.report(ALL, &[]);
    assert_all_is_well(&report, "vitest");
    assert_eq!(report.list("suites").len(), 1);
}

#[test]
fn jest_gives_coverage_wherever_its_settings_are_and_whatever_they_leave_out() {
    let config = "module.exports = { collectCoverageFrom: ['!**'], projects: [{ rootDir: '.', roots: ['<rootDir>/test', '<rootDir>'] }] }";
    let project = shops::node(
        "jest --config config/jest.config.js",
        &format!("{NODE}exports.unused = (a) => {{\n  return a > 1\n}}\n"),
        NODE_TEST,
    );
    project.write("config/jest.config.js", config);
    let report = project.report("run shop.js --all --select all", &[]);
    assert_all_is_well(&report, "jest");
    assert_eq!(report.list("files")[0]["uncovered"], serde_json::json!([[3, 3]]));
}

#[test]
fn a_title_that_changes_and_a_global_setup_cost_jest_no_fast_path() {
    let test = NODE_TEST.replace("'free'", "`free ${Math.random()}`").replace("ok(", "ok(process.env.IS_SET_UP && ");
    let project = shops::node("jest --globalSetup ./setup.js", NODE, &test);
    project.write("setup.js", "module.exports = () => { process.env.IS_SET_UP = '1' }\n");
    assert_on_fast_path(&project.report("run shop.js --all --select all", &[]), "jest");
}

/// With a switch in the code the whole file fails, and a plain edit reaches it only through the build.
#[test]
fn a_test_that_reads_the_built_code_is_not_trusted_with_a_plain_edit_and_no_build() {
    let built = NODE_TEST.replace("../shop", "../built");
    let test = format!(
        "{built}it('is small', () => expect(require('fs').readFileSync('built.js').length).toBeLessThan(50))\n"
    );
    let project = shops::node("cp shop.js built.js && jest", NODE, &test);
    project.write("test/other.test.js", built.replace("require('assert').ok", "void "));
    let report = project.report(ALL, &["--findings-per-file=1"]);
    shops::assert_only_the_boundary_survives(&report);
    assert_eq!(report.0["effort"]["refuted"], 0);
}

#[test]
fn a_subtest_that_nobody_awaits_is_not_cancelled_by_the_hook() {
    let test = "const { test } = require('node:test')
const { isFree } = require('../shop')
test('shop', async (t) => {
  t.test('free', async () => require('assert').ok(isFree(60) && !isFree(10)))
})
";
    assert_all_is_well(&shops::node("node --test", NODE, test).report(ALL, &[]), "node");
}
