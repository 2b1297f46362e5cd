//! The test that kills a mutant is in another package. In each project the package's own test runs the line and checks
//! nothing, or there is none.

use super::shops::*;
use crate::project::Project;
use crate::toolchains::jvm::POM;

#[test]
fn in_a_cargo_workspace() {
    let user = |name: &str, used: &str| {
        format!("{}[dependencies]\n{used} = {{ path = \"../{used}\" }}\n", CARGO.replace("shop", name))
    };
    let project = shop(&[
        ("Cargo.toml", "[workspace]\nresolver = \"2\"\nmembers = [\"shop\", \"till\", \"app\"]\n"),
        ("shop/Cargo.toml", CARGO),
        ("shop/src/lib.rs", RUST),
        ("till/Cargo.toml", &user("till", "shop")),
        ("till/src/lib.rs", "pub use shop::is_free;\n"),
        ("app/Cargo.toml", &user("app", "till")),
        ("app/src/lib.rs", &RUST_TEST.replace("shop", "till")),
    ]);
    assert_only_the_boundary_survives(&project.report(ALL, &[]));
}

#[test]
fn in_a_go_workspace() {
    let test = GO_TEST.replace("shop", "app").replace("import", "import . \"example.com/shop\"\nimport");
    let project = shop(&[
        ("go.work", "go 1.21\n\nuse (\n\t./shop\n\t./app\n)\n"),
        ("shop/go.mod", "module example.com/shop\n\ngo 1.21\n"),
        ("shop/shop.go", GO),
        ("shop/shop_test.go", &GO_TEST.replace("t.Fail()", "")),
        ("app/go.mod", "module example.com/app\n\ngo 1.21\n"),
        ("app/app_test.go", &test),
    ]);
    assert_only_the_boundary_survives(&project.report(ALL, &[]));
}

#[test]
fn in_a_node_workspace() {
    let test = format!("const {{ it }} = require('node:test')\n{NODE_TEST}");
    let project = shop(&[
        ("shop/package.json", r#"{"name": "shop", "main": "shop.js", "scripts": {"test": "node --test"}}"#),
        ("shop/shop.js", NODE),
        ("shop/test/shop.js", &test.replace("require('assert').ok", "")),
        ("app/package.json", r#"{"dependencies": {"shop": "*"}, "scripts": {"test": "node --test"}}"#),
        ("app/test/app.js", &test.replace("../shop", "shop")),
    ]);
    project.shell("mkdir node_modules && ln -s ../shop node_modules/shop");
    assert_only_the_boundary_survives(&project.report(ALL, &[]));
}

fn python_monorepo(test_of_app: &str) -> Project {
    shop(&[
        ("shop/pyproject.toml", "[project]\nname = \"acme_shop\"\n"),
        ("shop/shop.py", PYTHON),
        ("shop/test_shop.py", &PYTHON_TEST.replace("assert", "_ =")),
        ("app/pyproject.toml", "[project]\nname = \"app\"\ndependencies = [\"Acme-Shop>=1\"]\n"),
        ("app/test_app.py", test_of_app),
    ])
}

#[test]
fn in_a_python_monorepo() {
    assert_only_the_boundary_survives(&python_monorepo(PYTHON_TEST).report(ALL, &[]));
}

#[test]
fn in_a_maven_build() {
    let module = |name: &str| POM.replace(">price<", &format!(">{name}<"));
    let uses = "<dependencies><dependency><groupId>shop</groupId><artifactId>shop</artifactId><version>1</version></dependency>";
    let modules = "<packaging>pom</packaging><modules><module>shop</module><module>app</module></modules><properties>";
    let project = shop(&[
        ("pom.xml", &POM.replace("<properties>", modules)),
        ("shop/pom.xml", &module("shop")),
        (&format!("shop/{JAVA_PATH}"), JAVA),
        ("app/pom.xml", &module("app").replace("<dependencies>", uses)),
        ("app/src/test/java/shop/ShopTest.java", JAVA_TEST),
    ]);
    assert_only_the_boundary_survives(&project.report(ALL, &[]));
}

#[test]
fn a_red_suite_in_the_other_package_is_called_out_and_kills_nothing() {
    let answer = python_monorepo("def test():\n    assert False\n").xeric(&format!("{ALL} --format json"));
    let report = answer.exits(0).says("fails without any mutant in app, which uses shop").report();
    assert_eq!(report.status_of("total < 50"), "survived");
}

#[test]
fn a_project_beside_the_tree_is_found_by_its_relative_path() {
    let project = shop(&crate::project::SHIPPING);
    project.write("../rates/pyproject.toml", "");
    assert_only_the_boundary_survives(
        &project.report("run shop.py --all --select all", &["--test-cmd=test -d ../rates && python3 check.py"]),
    );
}

#[test]
fn under_a_package_that_only_has_a_setup_py() {
    let project = python_monorepo(PYTHON_TEST);
    project.shell("rm shop/pyproject.toml");
    project.write("shop/setup.py", "from setuptools import setup\nsetup(\n    name=\"acme_shop\",\n)\n");
    assert_only_the_boundary_survives(&project.report(ALL, &["shop/shop.py"]));
}

/// The suite of `app` runs twice under one command: for its own mutants, and for those of the package that it uses.
#[test]
fn a_suite_that_serves_two_packages_keeps_their_mutants_apart() {
    let test =
        format!("{PYTHON_TEST}def test_dear():\n    import app\n    assert app.is_dear(80) and not app.is_dear(70)\n");
    let project = python_monorepo(&test);
    project.write("app/pytest.ini", "[pytest]\npythonpath = ../shop\n");
    project.write("app/app.py", "\n\n\ndef is_dear(total):\n    return total > 70\n");
    let report = project.report(ALL, &["--findings-per-file=1"]);
    assert_only_the_boundary_survives(&report);
    assert_eq!(report.statuses_on(5), ["killed"]);
}
