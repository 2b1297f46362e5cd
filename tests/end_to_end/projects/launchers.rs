//! The tools that start a project's tests, and that must leave the user's tree and environment as they were.

use super::{assert_all_is_well, suite};
use crate::faults::shops::{self, ALL, NODE, NODE_TEST, PYTHON, PYTHON_TEST, shop};
use crate::project::{Project, Report};

const PYPROJECT: &str = "[project]\nname = \"shop\"\nversion = \"1\"\nrequires-python = \">=3.10\"\n";
const BACKEND: &str = "[build-system]\nrequires = [\"flit_core\"]\nbuild-backend = \"flit_core.buildapi\"\n";
const DEV_GROUP: &str = "[dependency-groups]\ndev = [\"pytest==9.2.0\"]\n";

fn python_package(tool: &str, settings: &str) -> Project {
    let manifest = format!("{PYPROJECT}description = \"\"\n{BACKEND}{settings}");
    shop(&[("pyproject.toml", &manifest), ("src/shop/__init__.py", PYTHON), ("tests/test_shop.py", PYTHON_TEST)])
        .with_tools(&[&format!("managers/bin/{tool}")])
        .with_variable("UV_PYTHON_DOWNLOADS", "never")
        .with_variable("PDM_CHECK_UPDATE", "false")
}

#[track_caller]
fn run_and_change_nothing(project: &Project, more: &[&str]) -> Report {
    let before = project.fingerprint();
    let report = project.report(ALL, more);
    let after = project.fingerprint();
    let changed =
        Vec::from_iter(before.keys().chain(after.keys()).filter(|path| before.get(*path) != after.get(*path)));
    assert!(changed.is_empty(), "{changed:?}");
    report
}

#[test]
fn uv_starts_the_tests_and_its_editable_install_stays_the_user_s() {
    let project = python_package("uv", DEV_GROUP);
    project.shell("uv sync --quiet");
    let report = run_and_change_nothing(&project, &[]);
    assert_all_is_well(&report, "pytest");
    assert_eq!(suite(&report)["command"], "uv run pytest");
    let reinstalling = "--test-cmd=uv sync --reinstall-package shop && PYTHONPATH= uv run pytest";
    assert_all_is_well(&run_and_change_nothing(&project, &[reinstalling]), "pytest");
}

#[test]
fn poetry_s_environment_is_found_outside_the_tree_and_left_as_it_was() {
    let project = python_package("poetry", DEV_GROUP);
    let environments = project.outside("environments");
    let project = project.with_variable("POETRY_VIRTUALENVS_PATH", environments.to_str().unwrap());
    project.shell("poetry install --quiet");
    let listing = || project.shell("find ../environments -type f -printf '%p %s %T@\\n' | sort");
    let before = listing();
    let report = run_and_change_nothing(&project, &[]);
    assert_all_is_well(&report, "pytest");
    assert_eq!(suite(&report)["command"], "poetry run pytest");
    assert_all_is_well(
        &run_and_change_nothing(&project, &["--test-cmd=poetry install && poetry run pytest"]),
        "pytest",
    );
    let after = listing();
    let changed = Vec::from_iter(after.lines().filter(|line| !before.contains(line)));
    assert!(changed.is_empty() && before.len() == after.len(), "{changed:?}");
}

#[test]
fn pdm_starts_the_tests() {
    let project = python_package("pdm", DEV_GROUP);
    project.shell("pdm install --quiet");
    let report = run_and_change_nothing(&project, &[]);
    assert_all_is_well(&report, "pytest");
    assert_eq!(suite(&report)["command"], "pdm run pytest");
}

#[test]
fn hatch_starts_the_tests_where_no_environment_has_pytest() {
    let settings = "[tool.hatch.envs.default]\ninstaller = \"uv\"\ndependencies = [\"pytest==9.2.0\"]\nscripts.test = \"pytest\"\n";
    let project = python_package("hatch", settings);
    project.shell("python3 -m venv --without-pip .venv");
    let report = run_and_change_nothing(&project, &["--jobs=1"]);
    assert_all_is_well(&report, "pytest");
    assert_eq!(suite(&report)["command"], "hatch run test");
}

#[test]
fn tox_makes_its_environment_once() {
    let project = python_package("tox", "");
    let log = project.outside("log");
    let install = format!("sh -c 'echo >> {}; python -m pip install \"$@\"' pip {{opts}} {{packages}}", log.display());
    project.write("tox.ini", format!("[testenv]\nskip_install = true\ndeps = pytest==9.2.0\nallowlist_externals = sh\ninstall_command = {install}\ncommands = pytest\n"));
    assert_all_is_well(&run_and_change_nothing(&project, &["--test-cmd=tox", "--jobs=1"]), "pytest");
    assert_eq!(std::fs::read_to_string(log).unwrap(), "\n");
}

#[test]
fn a_command_that_writes_to_node_modules_writes_to_a_copy() {
    let project = shop(&[("package.json", "{}"), ("shop.js", NODE), ("node_modules/left/index.js", "")]);
    project
        .write("check.js", "const { isFree } = require('./shop')\nrequire('assert').ok(isFree(60) && !isFree(10))\n");
    let before = project.fingerprint();
    let report = project.report(
        "run shop.js --all --select all",
        &["--test-cmd=echo 1 >> node_modules/left/index.js && node check.js"],
    );
    shops::assert_only_the_boundary_survives(&report);
    assert!(before == project.fingerprint());
}

/// The tests are in a package that uses the one with the mutants.
fn workspace(root_manifest: &str, tool: &str) -> Project {
    let user = r#"{"name": "app", "scripts": {"test": "jest"}, "dependencies": {"shop": "workspace:*"}, "devDependencies": {"jest": "29.7.0"}}"#;
    shop(&[
        ("package.json", root_manifest),
        ("packages/shop/package.json", r#"{"name": "shop", "version": "1.0.0", "main": "shop.js"}"#),
        ("packages/shop/shop.js", NODE),
        ("packages/app/package.json", user),
        ("packages/app/app.test.js", &NODE_TEST.replace("../shop", "shop")),
    ])
    .with_tools(&[&format!("managers/node_modules/.bin/{tool}")])
}

#[test]
fn pnpm_runs_the_tests_of_every_package() {
    let project = workspace(r#"{"private": true, "scripts": {"test": "pnpm -r test"}}"#, "pnpm");
    project.write("pnpm-workspace.yaml", "packages: [packages/*]\n");
    project.shell("pnpm install --silent");
    let report = run_and_change_nothing(&project, &[]);
    assert_all_is_well(&report, "jest");
    assert_eq!(suite(&report)["command"], "pnpm test");
}

#[test]
fn yarn_runs_jest_without_any_node_modules() {
    let project = workspace(r#"{"private": true, "workspaces": ["packages/*"]}"#, "yarn");
    let registry = project.shell("npm config get registry");
    let project = project
        .with_variable("YARN_NPM_REGISTRY_SERVER", registry.trim())
        .with_variable("YARN_ENABLE_TELEMETRY", "0")
        .with_variable("YARN_ENABLE_IMMUTABLE_INSTALLS", "false");
    project.shell("touch yarn.lock && yarn install >&2 && test -f .pnp.cjs");
    let report = run_and_change_nothing(&project, &[]);
    assert_all_is_well(&report, "jest");
    assert_eq!([&suite(&report)["command"], &suite(&report)["folder"]], ["yarn test", "packages/app"]);
}
