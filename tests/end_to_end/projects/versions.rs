//! The fast paths, on the oldest and the newest version of each runner that the manual names.

use super::assert_all_is_well;
use crate::faults::shops::{self, ALL, JAVA, JAVA_PATH, JAVA_TEST, NODE, NODE_TEST, PYTHON, PYTHON_TEST, shop};
use crate::project::{Project, versions};
use crate::toolchains::jvm::{POM, junit_5_pom};

#[test]
fn pytest() {
    for set in ["oldest", "newest"] {
        let project =
            shops::python(PYTHON, PYTHON_TEST).with_variable("VIRTUAL_ENV", versions().join(set).to_str().unwrap());
        assert_all_is_well(&project.report(ALL, &[]), "pytest");
    }
}

/// One test is set aside, and one of those that are left is in a `describe`.
fn assert_node_runner_works(set: &str, runner: &str, source: &str, header: &str) {
    let free = NODE_TEST
        .split_once('\n')
        .unwrap()
        .1
        .replace("require('assert').ok(", "expect(")
        .replace("(10)))", "(10)).toBe(true))");
    let test = format!(
        "{header}\ndescribe('shop', () => {{ {free} }})\nit('other', () => {{}})\nit('red', () => expect(1).toBe(2))\n"
    );
    let manifest = format!(r#"{{"scripts": {{"test": "{runner}"}}}}"#);
    let project: Project = shop(&[("package.json", &manifest), ("shop.js", source), ("test/shop.test.js", &test)]);
    project.shell(&format!("ln -s {:?} node_modules", versions().join(set).join("node_modules")));
    let project = if set == "newest" { project.with_tools(&["conda/bin/node"]) } else { project };
    let report = project.report(ALL, &["--skip-failing-tests"]);
    super::assert_on_fast_path(&report, runner);
    assert_eq!(report.list("warnings").len(), 1, "{}", report.0["warnings"]);
    assert_eq!(report.list("files")[0]["uncovered"][0][0], 3);
}

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn jest() {
    let source = format!("{NODE}exports.unused = (a) => {{\n  return a > 1\n}}\n");
    for set in ["oldest", "newest"] {
        assert_node_runner_works(set, "jest", &source, "const { isFree } = require('../shop')");
    }
}

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn vitest() {
    let source = "export const isFree = (total) => total > 50\nexport function unused(a) {\n  return a > 1\n}\n";
    for set in ["oldest", "newest"] {
        assert_node_runner_works(
            set,
            "vitest",
            source,
            "import { describe, expect, it } from 'vitest'\nimport { isFree } from '../shop'",
        );
    }
}

const JUPITER_TEST: &str = "package shop;
import org.junit.jupiter.api.*;
import org.junit.jupiter.params.*;
import org.junit.jupiter.params.provider.*;
class ShopTest {
    @Test @DisplayName(\"is not free\") void cheap() { Assertions.assertFalse(Shop.isFree(10) && Shop.isFree(99)); }
    @Nested class Large {
        @ParameterizedTest @ValueSource(ints = {60, 70}) void free(int total) { Assertions.assertTrue(Shop.isFree(total)); }
    }
}
";

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn junit_4_12_under_maven() {
    let project = shops::java(JAVA, JAVA_TEST);
    project.write("pom.xml", POM.replace("4.13.2", "4.12"));
    assert_all_is_well(&project.report(ALL, &[]), "maven");
}

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn junit_5_4_under_maven() {
    let project = shops::java(JAVA, JUPITER_TEST);
    project.write("pom.xml", junit_5_pom("5.4.2", "2.22.2"));
    assert_all_is_well(&project.report(ALL, &[]), "maven");
}

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn junit_6_under_gradle_9() {
    let build = "plugins { java }\nrepositories { mavenCentral() }\ndependencies {\n    testImplementation(\"org.junit.jupiter:junit-jupiter:6.1.3\")\n    \
                 testRuntimeOnly(\"org.junit.platform:junit-platform-launcher\")\n}\ntasks.test { useJUnitPlatform() }\n";
    let files = [
        ("settings.gradle", ""),
        ("build.gradle.kts", build),
        ("gradle.properties", "org.gradle.configuration-cache=true\n"),
    ];
    let project =
        shop(&[&files[..], &[(JAVA_PATH, JAVA), ("src/test/java/shop/ShopTest.java", JUPITER_TEST)]].concat());
    assert_all_is_well(&project.with_tools(&["conda/share/gradle-9.3.1/bin/gradle"]).report(ALL, &[]), "gradle");
}
