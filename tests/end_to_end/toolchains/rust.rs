//! Rust, under cargo.

use super::run_on_new_file;
use crate::project::Project;

const PRICE: &str = "#![deny(warnings)]
pub fn price(count: i32, last: &mut i32) -> i32 {
    eprintln!(\"pricing {}\", count + 1); // arid
    *last = count + 2; // survived
    count * 7 // killed
}
pub fn unused(count: i32) -> i32 {
    count - 1 // not_covered
}
#[cfg(test)]
mod tests {
    #[test]
    fn prices() {
        let count = 1 + 2; // arid
        assert_eq!(super::price(count, &mut 0), 21);
    }
}
";

#[test]
fn a_member_of_a_workspace_is_tested_with_coverage_whatever_warnings_it_denies() {
    let project = Project::in_git(&[
        ("Cargo.toml", "[workspace]\nresolver = \"2\"\nmembers = [\"price\"]\n"),
        ("price/Cargo.toml", "[package]\nname = \"price\"\nedition = \"2021\"\n"),
    ]);
    run_on_new_file(&project, "price/src/lib.rs", PRICE);
    assert_eq!(project.report("run --select all", &[]).statuses_on(4), ["survived"]);
}

#[test]
fn an_endless_loop_in_a_constant_does_not_build() {
    let source = "pub const DONE: bool = { let mut done = false; while !done {
    done = true;
} done };
#[test]
fn done() { assert!(DONE); }
";
    let project = Project::new(&[
        ("Cargo.toml", "[package]\nname = \"done\"\nedition = \"2021\"\n[lib]\ndoctest = false\n"),
        ("src/lib.rs", source),
        ("change.diff", "--- a/src/lib.rs\n+++ b/src/lib.rs\n@@ -1,0 +2 @@\n+    done = true;\n"),
    ]);
    assert_eq!(project.report("run --diff change.diff", &[]).statuses_on(2), ["unviable"]);
}

#[test]
fn a_generic_function_that_only_a_doctest_runs_is_covered() {
    let source = "/// ```
/// assert!(sizes::is_long(&[1, 2, 3]));
/// ```
pub fn is_long<T>(items: &[T]) -> bool {
    !items.is_empty()
}
pub fn is_short<T>(items: &[T]) -> bool {
    !items.is_empty()
}
";
    let manifest = "[package]\nname = \"sizes\"\nedition = \"2021\"\n";
    let report = Project::new(&[("Cargo.toml", manifest), ("src/lib.rs", source)]).report("run --all", &[]);
    assert_eq!([5, 8].map(|line| report.statuses_on(line)), [["killed"], ["not_covered"]]);
}
