//! `xeric doctor`.

use crate::project::Project;

#[test]
fn it_shows_each_command_and_what_is_lacking_and_writes_nothing() {
    let project = Project::in_git(&[
        ("svc/go.mod", "module example.com/shop\n"),
        ("svc/price.go", "package shop\n"),
        ("web/package.json", r#"{"scripts": {"test": "vitest"}}"#),
        ("web/node_modules/vitest/package.json", "{}"),
        ("web/cart.ts", ""),
        ("report.sql", "SELECT 1;\n"),
    ]);
    let before = project.fingerprint();
    (project.xeric("doctor").exits(0))
        .prints("✓ base       main; 0 changed files")
        .prints("`go test ./...` in svc, for go (1 file)")
        .prints("! coverage   vitest needs a package for it; add @vitest/coverage-v8")
        .prints("! tests      none for report.sql");
    assert!(before == project.fingerprint());
}

#[test]
fn it_names_every_fault_that_would_stop_a_run() {
    let project = Project::new(&[
        ("report.sql", "SELECT 1;\n"),
        (".xeric/feedback.jsonl", "{\n"),
        ("xeric.yaml", "coverage: lost.lcov\n"),
    ]);
    let checks = project.xeric("doctor --format json").exits(2).json();
    let broken = checks["checks"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|check| check["health"] == "broken" && check["remedy"].is_string());
    assert_eq!(
        broken.map(|check| check["topic"].as_str().unwrap()).collect::<Vec<_>>(),
        ["base", "feedback", "coverage", "tests"]
    );
}
