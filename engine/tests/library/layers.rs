//! The sources keep to their layers: no files import each other in a circle, and none imports from a layer above.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use crate::imports::{self, Imports};

/// The top-level modules of the `xeric` library, from the bottom. Feedback lies below `select`, which learns from it.
const ENGINE_LAYERS: &[&str] = &[
    "error",
    "version",
    "wording",
    "files",
    "yaml",
    "http",
    "settings",
    "project",
    "snapshot",
    "coverage",
    "context",
    "propose",
    "mutant",
    "feedback",
    "select",
    "weigh",
    "surface",
    "report",
    "submission",
    "open_findings",
    "team",
    "review",
    "stats",
    "run",
    "curate",
    "packs",
    "conformance",
    "doctor",
    "serve",
    "fixing",
    "lsp",
    "mcp",
    "lib",
];

/// The top-level modules of `xeric-trial`, from the bottom.
const TRIAL_LAYERS: &[&str] = &["error", "platform", "workspace", "exec", "runner", "runners", "verdict", "lab", "lib"];

/// Verdicts know a runner only by its interface, so that they can be tested with a fake one.
const TRIAL_FORBIDDEN: &[(&str, &str)] = &[("verdict", "runners")];

fn imports_of(root: &str) -> Imports {
    imports::of_crate(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root))
}

/// The shortest circle through each file that is in one, as in `a.rs -> b.rs -> a.rs`.
fn circles(imports: &Imports) -> Vec<String> {
    let mut found = BTreeMap::new();
    for circle in imports.keys().filter_map(|file| shortest_circle(imports, file)) {
        found.entry(BTreeSet::from_iter(circle.clone())).or_insert(circle.join(" -> "));
    }
    found.into_values().collect()
}

fn shortest_circle<'a>(imports: &'a Imports, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut routes, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(route) = routes.pop_front() {
        for next in &imports[*route.last()?] {
            let longer = [&route[..], &[next.as_str()]].concat();
            if next == start {
                return Some(longer);
            }
            if seen.insert(next) {
                routes.push_back(longer);
            }
        }
    }
    None
}

/// Each import that goes up or is forbidden, and each file that is in no layer.
fn layer_faults(imports: &Imports, layers: &[&str], forbidden: &[(&str, &str)]) -> Vec<String> {
    let height = |file: &str| layers.iter().position(|layer| file.split(['/', '.']).next() == Some(layer));
    let mut faults = Vec::new();
    for (file, sources) in imports {
        let Some(own) = height(file) else {
            faults.push(format!("{file} is in none of the layers"));
            continue;
        };
        for source in sources {
            if height(source).is_some_and(|other| other > own || forbidden.contains(&(layers[own], layers[other]))) {
                faults.push(format!("{file} must not import {source}"));
            }
        }
    }
    faults
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn the_library_has_no_circle_of_imports() {
    assert_none(&circles(&imports_of("src/lib.rs")));
}

#[test]
fn the_command_line_has_no_circle_of_imports() {
    assert_none(&circles(&imports_of("src/cli/main.rs")));
}

#[test]
fn each_step_of_the_pipeline_imports_only_earlier_steps() {
    assert_none(&layer_faults(&imports_of("src/lib.rs"), ENGINE_LAYERS, &[]));
}

#[test]
fn the_trial_crate_has_no_circle_of_imports() {
    assert_none(&circles(&imports_of("crates/trial/src/lib.rs")));
}

#[test]
fn each_layer_of_the_trial_crate_imports_only_those_below() {
    assert_none(&layer_faults(&imports_of("crates/trial/src/lib.rs"), TRIAL_LAYERS, TRIAL_FORBIDDEN));
}

fn imports_among(files: &[(&str, &str)]) -> Imports {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    imports::of_crate(&folder.path().join("lib.rs"))
}

#[test]
fn the_check_finds_circles_through_re_exports_macros_and_parents_but_not_through_tests() {
    let imports = imports_among(&[
        ("lib.rs", "mod a; mod b; mod c; mod d; pub use b::Renamed;"),
        ("a.rs", "use crate::{Renamed, d}; pub fn f() { d::g() }"),
        ("b/mod.rs", "mod inner; pub use self::inner::B as Renamed;"),
        ("b/inner.rs", "pub struct B; fn show() { println!(\"{:?}\", super::super::a::f()) }"),
        ("c/mod.rs", "mod child; struct Parent;"),
        ("c/child.rs", "impl super::Parent {}"),
        ("d.rs", "pub fn g() {} #[cfg(test)] mod checks { use crate::a::f; }"),
    ]);
    assert_eq!(circles(&imports), ["a.rs -> b/inner.rs -> a.rs", "c/child.rs -> c/mod.rs -> c/child.rs"]);
}

#[test]
fn the_check_finds_upward_and_forbidden_imports_and_modules_in_no_layer() {
    let imports = imports_among(&[
        ("lib.rs", "mod low; mod middle; mod high; mod stray;"),
        ("low.rs", "use crate::high; pub fn f() { high::g() }"),
        ("middle.rs", "use crate::low::f; pub struct Middle;"),
        ("high.rs", "use crate::middle::*; pub fn g() {}"),
        ("stray.rs", ""),
    ]);
    assert_eq!(
        layer_faults(&imports, &["low", "middle", "high", "lib"], &[("high", "middle")]),
        ["high.rs must not import middle.rs", "low.rs must not import high.rs", "stray.rs is in none of the layers"]
    );
}
