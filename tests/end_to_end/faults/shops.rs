//! One tiny project in each ecosystem. Each has `total > 50` in a source file, and a test that misses the boundary.

use crate::project::{Project, Report};
use crate::toolchains::{jvm, node};

pub const ALL: &str = "run --all --select all";

/// Leaves two mutants of `total > 50`, since each costs a run of real tools.
pub const FEW: (&str, &str) = (
    ".xeric/rules/few.arid",
    "rule test.few {
  category redundant
  match comparison into \"<=\", \"true\", \"false\"
  match statement or number or identifier or call operators SBR, UOI, RVR
}
",
);

pub const PYTHON: &str = "def is_free(total):\n    return total > 50\n";
pub const PYTHON_TEST: &str =
    "from shop import is_free\n\ndef test_free():\n    assert is_free(60) and not is_free(10)\n";

pub const GO: &str = "package shop\n\nfunc IsFree(total int) bool { return total > 50 }\n";
pub const GO_TEST: &str = "package shop\n\nimport \"testing\"\n\nfunc TestFree(t *testing.T) {\n\tif !IsFree(60) || IsFree(10) {\n\t\tt.Fail()\n\t}\n}\n";

pub const RUST: &str = "pub fn is_free(total: i32) -> bool { total > 50 }\n";
pub const RUST_TEST: &str = "#[test]\nfn free() { assert!(shop::is_free(60) && !shop::is_free(10)); }\n";
pub const CARGO: &str = "[package]\nname = \"shop\"\nedition = \"2021\"\n";

pub const NODE: &str = "exports.isFree = (total) => total > 50\n";
pub const NODE_TEST: &str =
    "const { isFree } = require('../shop')\nit('free', () => require('assert').ok(isFree(60) && !isFree(10)))\n";

pub const JAVA: &str =
    "package shop;\npublic class Shop {\n    public static boolean isFree(int total) { return total > 50; }\n}\n";
pub const JAVA_TEST: &str = "package shop;\npublic class ShopTest {\n    @org.junit.Test public void free() { org.junit.Assert.assertTrue(Shop.isFree(60) && !Shop.isFree(10)); }\n}\n";
pub const JAVA_PATH: &str = "src/main/java/shop/Shop.java";

pub fn shop(files: &[(&str, &str)]) -> Project {
    Project::new(&[files, &[FEW]].concat())
}

pub fn python(source: &str, test: &str) -> Project {
    shop(&[("shop.py", source), ("test_shop.py", test)])
}

pub fn go(source: &str, test: &str) -> Project {
    shop(&[("go.mod", "module example.com/shop\n\ngo 1.21\n"), ("shop.go", source), ("shop_test.go", test)])
}

pub fn rust(source: &str, test: &str) -> Project {
    shop(&[("Cargo.toml", CARGO), ("src/lib.rs", source), ("tests/shop.rs", test)])
}

pub fn node(script: &str, source: &str, test: &str) -> Project {
    node::package(script, &[FEW, ("shop.js", source), ("test/shop.test.js", test)])
}

pub fn java(source: &str, test: &str) -> Project {
    shop(&[("pom.xml", jvm::POM), (JAVA_PATH, source), ("src/test/java/shop/ShopTest.java", test)])
}

pub fn c(source: &str) -> Project {
    let test = "int is_free(int);\nint main(void) { return !is_free(60) || is_free(10); }\n";
    shop(&[
        ("Makefile", "check: test_shop\n\t./test_shop\ntest_shop: test_shop.o shop.o\n"),
        ("test_shop.c", test),
        ("shop.c", source),
    ])
}

#[track_caller]
pub fn assert_only_the_boundary_survives(report: &Report) {
    let statuses = ["total >= 50", "total < 50"].map(|mutant| report.status_of(mutant));
    assert_eq!(statuses, ["survived", "killed"], "{:?}", report.0["warnings"]);
}
