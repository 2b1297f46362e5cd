//! JavaScript and TypeScript, under each usual runner.

use super::{assert_as_marked, node_modules, run_on_new_file};
use crate::project::Project;

const PRICE: &str = "let last = 0
function price(count) {
  console.log('pricing', count + 1) // arid
  last = count + 2 // survived
  return count * 7 // killed
}
function unused(count) {
  return count - 1 // not_covered
}
module.exports = { price, unused }
";
const USE: &str = "const assert = require('assert')\nconst { price } = require('../src/price')\n";
const CASE: &str = "('prices', () => assert.equal(price(3), 21))\n";

fn typed() -> String {
    PRICE
        .replace("function", "export function")
        .replace("(count)", "(count: number)")
        .replace("module.exports = { price, unused }\n", "")
}

/// The linter that the script names does not exist, so the script passes only if that is switched off.
pub fn package(test: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write("package.json", format!(r#"{{"scripts": {{"test": "lint-it && {test}"}}}}"#));
    project.shell(&format!("ln -s '{}' node_modules && git init --quiet --initial-branch=main", node_modules()));
    project.commit();
    project
}

#[test]
fn node_test_runs_with_the_coverage_of_v8() {
    let test = format!("{USE}require('node:test').test{CASE}");
    // A character of two UTF-16 units must not shift the ranges.
    run_on_new_file(
        &package("node --test", &[("test/price.js", &test)]),
        "src/price.js",
        &format!("// {}\n{PRICE}", "💰".repeat(40)),
    );
}

#[test]
fn mocha_runs_without_the_coverage_tool_around_it() {
    run_on_new_file(
        &package("nyc --check-coverage mocha", &[("test/price.js", &format!("{USE}it{CASE}"))]),
        "src/price.js",
        PRICE,
    );
}

#[test]
fn jest_runs_whatever_coverage_the_project_demands() {
    let config = "module.exports = { collectCoverage: true, coverageThreshold: { global: { lines: 100 } } }";
    let files = [("test/price.test.js", &*format!("{USE}test{CASE}")), ("jest.config.js", config)];
    run_on_new_file(&package("jest", &files), "src/price.js", PRICE);
}

#[test]
fn vitest_runs_typescript_whatever_coverage_the_project_demands() {
    let test = "import { expect, test } from 'vitest'\nimport { price } from './price'\ntest('prices', () => expect(price(3)).toBe(21))\n";
    let config = "export default { test: { coverage: { enabled: true, thresholds: { lines: 100 } } } }";
    let files = [("src/price.test.ts", test), ("vitest.config.mjs", config)];
    run_on_new_file(&package("vitest run --coverage", &files), "src/price.ts", &typed());
}

#[test]
fn typescript_that_is_compiled_first_gets_its_coverage_through_source_maps() {
    let config = r#"{"compilerOptions": {"outDir": "dist", "sourceMap": true, "strict": true, "types": [], "skipLibCheck": true}, "include": ["src"]}"#;
    let test = format!("{}it{CASE}", USE.replace("src", "dist"));
    let files = [("test/price.js", &*test), ("tsconfig.json", config)];
    run_on_new_file(&package("tsc && mocha", &files), "src/price.ts", &typed());
}

#[test]
fn a_workspace_package_is_loaded_from_the_copy_by_the_tests_of_another() {
    let test = format!("{}require('node:test').test{CASE}", USE.replace("../src/price", "@shop/price"));
    let project = Project::new(&[
        ("package.json", r#"{"scripts": {"test": "node --test"}}"#),
        ("packages/price/package.json", r#"{"name": "@shop/price"}"#),
        ("test/price.js", &test),
        ("packages/price/index.js", PRICE),
    ]);
    project.shell("mkdir -p node_modules/@shop && ln -s ../../packages/price node_modules/@shop/price");
    assert_as_marked(&project.report("run --all", &[]), "packages/price/index.js", PRICE);
}
