//! Go, Rust and Java: the project's own flags count, and each worker has programs of its own.

use super::{assert_all_is_well, assert_on_fast_path, suite};
use crate::faults::shops::{self, ALL, CARGO, GO, GO_TEST, JAVA, JAVA_PATH, JAVA_TEST, RUST, RUST_TEST, shop};
use crate::project::Project;
use crate::toolchains::jvm::{POM, junit_5_pom};

#[test]
fn go_s_build_tags_come_from_the_makefile_or_the_arguments_and_are_named_when_they_are_missing() {
    let project = shops::go(GO, &format!("//go:build unit\n\n{GO_TEST}"));
    project.xeric(ALL).exits(3).says("runs no tests").says("--test-args '-tags unit'");
    assert_all_is_well(&project.report(ALL, &["--test-args=-tags unit"]), "go");
    project.write("Makefile", "test:\n\tgo vet ./...\n\tgo test -tags unit ./...\n");
    let answer = project.xeric(&format!("{ALL} --format json")).exits(0).says("-tags=unit is taken from the Makefile");
    assert_all_is_well(&answer.report(), "go");
    assert_all_is_well(&project.report(ALL, &["--test-cmd=test -z \"$(gofmt -l shop.go)\" && make test"]), "go");
}

#[test]
fn a_go_test_that_waits_for_an_earlier_one_does_not_hang_the_run() {
    let test = GO_TEST.replace(
        "func Test",
        "var ready = make(chan bool, 1)\n\nfunc TestFirst(*testing.T) { ready <- true }\n\nfunc Test",
    );
    let project = shops::go(
        GO,
        &test
            .replace("\tif", "\t<-ready\n\tif")
            .replace("import \"testing\"", "import (\n\t\"testing\"\n\t_ \"net\"\n)"),
    );
    assert_all_is_well(&project.report(ALL, &["--timeout=5"]), "go");
}

#[test]
fn a_path_that_is_built_into_a_program_is_that_of_its_own_copy() {
    let check = "assert_eq!(std::env::current_dir().unwrap(), std::path::Path::new(env!(\"CARGO_MANIFEST_DIR\")));";
    let tests = String::from_iter(
        (0..8).map(|number| format!("#[test]\nfn place{number}() {{ {check} shop::is_free(1); }}\n")),
    );
    assert_all_is_well(&shops::rust(RUST, &format!("{RUST_TEST}{tests}")).report(ALL, &["--jobs=2"]), "cargo");

    let check = "_, file, _, _ := runtime.Caller(0); here, _ := os.Getwd(); IsFree(1); if file != here+\"/shop_test.go\" { t.Fail() }";
    let tests = String::from_iter((0..8).map(|number| format!("func TestPlace{number}(t *testing.T) {{ {check} }}\n")));
    let test = GO_TEST.replace("import", "import \"os\"\nimport \"runtime\"\nimport") + &tests;
    assert_all_is_well(&shops::go(GO, &test).report(ALL, &["--jobs=2"]), "go");
}

#[test]
fn cargo_s_features_and_filters_are_kept_on_the_fast_path() {
    let test =
        format!("#![cfg(feature = \"sale\")]\n{RUST_TEST}#[test]\nfn edge() {{ assert!(!shop::is_free(50)); }}\n");
    let project = shops::rust(RUST, &test);
    project.write("Cargo.toml", format!("{CARGO}[features]\nsale = []\n"));
    assert_all_is_well(&project.report(ALL, &["--test-cmd=cargo test -q --features sale -- --skip edge"]), "cargo");
}

#[test]
fn nextest_is_taken_where_a_project_has_settings_for_it_and_each_test_keeps_a_process_of_its_own() {
    let once = "static HAS_RUN: std::sync::Mutex<bool> = std::sync::Mutex::new(false);\n\
                fn once() { assert!(!std::mem::replace(&mut *HAS_RUN.lock().unwrap(), true)); shop::is_free(1); }\n\
                #[test]\nfn first() { once() }\n#[test]\nfn second() { once() }\n";
    let project = shops::rust(RUST, &format!("{RUST_TEST}{once}")).with_tools(&["conda/bin/cargo-nextest"]);
    project.write(".config/nextest.toml", "");
    let answer = project.xeric(&format!("{ALL} --format json")).exits(0).says("set `runner: cargo`");
    assert_all_is_well(&answer.report(), "nextest");
    assert_eq!(suite(&answer.report())["tests"], 3);
}

#[test]
fn the_code_of_a_procedural_macro_is_judged_by_what_it_expands_to() {
    let source = "fn is_free(total: i32) -> bool { total > 50 }\n#[proc_macro]\npub fn free(input: proc_macro::TokenStream) -> proc_macro::TokenStream {\n    \
                  is_free(input.to_string().parse().unwrap()).to_string().parse().unwrap()\n}\n";
    let project =
        shops::rust(source, "#[test]\nfn free() { assert_eq!([shop::free!(60), shop::free!(10)], [true, false]); }\n");
    project.write("Cargo.toml", format!("{CARGO}[lib]\nproc-macro = true\n"));
    shops::assert_only_the_boundary_survives(&project.report(ALL, &[]));
}

#[test]
fn a_test_that_the_build_leaves_out_is_never_run() {
    let test = "package shop;\nimport org.junit.jupiter.api.*;\nclass ShopTest {\n    \
                @Test void free() { Assertions.assertTrue(Shop.isFree(60) && !Shop.isFree(10)); }\n    \
                @Test @Tag(\"live\") void edge() { Assertions.assertFalse(Shop.isFree(50)); }\n}\n";
    let pom = junit_5_pom("6.0.3", "3.5.4").replace(
        "</version></plugin>",
        "</version><configuration><excludedGroups>live</excludedGroups></configuration></plugin>",
    );
    let project = shop(&[("pom.xml", &pom), (JAVA_PATH, JAVA), ("src/test/java/shop/ShopTest.java", test)]);
    assert_all_is_well(&project.report(ALL, &[]), "maven");
}

#[test]
fn a_library_that_names_the_projects_classes_does_not_cost_the_fast_path() {
    // SLF4J 1.7 links to a class of this name, which a logging backend brings.
    let backend = "package org.slf4j.impl;
public class StaticLoggerBinder {
    public static class Factory extends org.slf4j.helpers.NOPLoggerFactory {}
    public static StaticLoggerBinder getSingleton() { return new StaticLoggerBinder(); }
    public org.slf4j.ILoggerFactory getLoggerFactory() { return new Factory(); }
}
";
    let test = "public class BackendTest {
    @org.junit.Test public void isBound() {
        org.junit.Assert.assertEquals(\"Factory\", org.slf4j.LoggerFactory.getILoggerFactory().getClass().getSimpleName());
    }
}
";
    let slf4j = "<groupId>org.slf4j</groupId><artifactId>slf4j-api</artifactId><version>1.7.36</version>";
    let project = shop(&[
        ("pom.xml", &POM.replace("<dependencies>", &format!("<dependencies><dependency>{slf4j}</dependency>"))),
        (JAVA_PATH, JAVA),
        ("src/test/java/shop/ShopTest.java", JAVA_TEST),
        ("src/test/java/org/slf4j/impl/StaticLoggerBinder.java", backend),
        ("src/test/java/BackendTest.java", test),
    ]);
    assert_all_is_well(&project.report(ALL, &[]), "maven");
}

#[test]
fn a_module_that_does_not_build_is_set_aside_and_a_failure_that_maven_ignores_still_kills() {
    let module = |name: &str| POM.replace(">price<", &format!(">{name}<"));
    let modules =
        "<packaging>pom</packaging><modules><module>shop</module><module>extra</module></modules><properties>";
    let ignoring = module("shop")
        .replace("<properties>", "<properties><maven.test.failure.ignore>true</maven.test.failure.ignore>");
    let project: Project = shop(&[
        ("pom.xml", &POM.replace("<properties>", modules)),
        ("shop/pom.xml", &ignoring),
        (&format!("shop/{JAVA_PATH}"), JAVA),
        ("shop/src/test/java/shop/ShopTest.java", JAVA_TEST),
        ("extra/pom.xml", &module("extra")),
        ("extra/src/test/java/ExtraTest.java", "class ExtraTest extends Missing {}\n"),
    ]);
    let report = project.report(ALL, &["--skip-failing-tests", "--plain", "--jobs=1", "--retries=0"]);
    shops::assert_only_the_boundary_survives(&report);
    assert_eq!(suite(&report)["skipped_tests"], serde_json::json!(["module extra"]));
}

#[test]
fn a_given_command_with_ctest_in_it_is_on_the_fast_path() {
    let project = shops::c("int is_free(int total) { return total > 50; }\n");
    let lists = "cmake_minimum_required(VERSION 3.20)\nproject(shop C)\nenable_testing()\nadd_executable(check test_shop.c shop.c)\n\
                 add_test(NAME free COMMAND check)\nadd_test(NAME red COMMAND false)\n";
    project.write("CMakeLists.txt", lists);
    let report = project
        .report(ALL, &["--test-cmd=cmake -B out && cmake --build out && ctest --test-dir out", "--skip-failing-tests"]);
    assert_on_fast_path(&report, "ctest");
    assert_eq!(suite(&report)["skipped_tests"], serde_json::json!(["tests > #2: red"]));
}

#[test]
fn a_generated_go_parser_costs_its_package_no_coverage() {
    let project = shops::go(shops::GO, shops::GO_TEST);
    let parser = "// Code generated by goyacc. DO NOT EDIT.\npackage shop\n\nfunc parse() {\n//line yaccpar:331\n\tprintln()\n//line parser.y:58\n\tprintln()\n}\n";
    project.write("parser.go", parser);
    assert_all_is_well(&project.report(ALL, &[]), "go");
}
