//! A project's own plugins, well-behaved and not.

use crate::fake_plugin::{FakePlugin, list_of, mutant, store};
use crate::project::{Answer, Project};

const SOURCE: &str = "x = 7 # é\n";

fn with_plugin(wasm: &[u8]) -> Project {
    let project = Project::new(&[("a.toy", SOURCE), ("b.py", SOURCE)]);
    project.write(".xeric/plugins/toy.wasm", wasm);
    project
}

#[track_caller]
fn is_refused(wasm: &[u8], cause: &str) -> Answer {
    with_plugin(wasm).xeric("mutants --all").exits(2).says("plugin .xeric/plugins/toy.wasm").says(cause)
}

#[test]
fn a_new_plugin_adds_a_language_or_replaces_a_bundled_one() {
    let propose = &list_of(1, &mutant(4, 5));
    let project = with_plugin(&FakePlugin { propose, ..FakePlugin::default() }.build());
    let report = project.report("mutants --all", &[]);
    assert_eq!(
        (report.places(), &report.each("replacement")[0]),
        (vec!["a.toy:1".into(), "b.py:1".into()], &"0".into())
    );

    let manifest = "{language: python, grammar: python, extensions: [py]}";
    project.write(".xeric/plugins/toy.wasm", FakePlugin { manifest, propose, ..FakePlugin::default() }.build());
    assert_eq!(project.report("mutants --all --select all", &[]).each("change"), ["zero"]);
}

#[test]
fn a_plugin_that_runs_away_or_crashes_is_stopped_and_named() {
    for (propose, cause) in [
        ("(loop (br 0)) unreachable", "ran past its limit"),
        ("(loop (drop (memory.grow (i32.const 1000))) (br 0)) unreachable", "MiB of memory"),
        ("(call $recurse)", "overflowed its stack"),
        ("unreachable", "crashed"),
        ("(i32.const -8)", "crashed"),
        (&format!("{} (i32.const 256)", store(256, &[1, 20, 4])), "it failed: zero"),
    ] {
        is_refused(&FakePlugin { propose, ..FakePlugin::default() }.build(), cause).says("propose(a.toy)");
    }
}

#[test]
fn every_edit_is_checked() {
    let changed = |at: usize, word: u32| {
        let mut words = mutant(4, 5);
        words[at] = word;
        list_of(1, &words)
    };
    // Each of a thousand mutants has the same 4 MB as its replacement.
    let huge = [0, 4, 5, 0, 4_000_000, 17, 3, 20, 4].repeat(1000);
    for (propose, cause) in [
        (list_of(1, &mutant(4, 500)), "is not a range of the file"),
        (list_of(1, &mutant(5, 4)), "is not a range of the file"),
        (list_of(1, &mutant(8, 9)), "splits a character"),
        (changed(0, 9999), "a node that does not exist"),
        (changed(0, 3), "outside the node"),
        (changed(6, 2), "an operator that its manifest does not list"),
        (list_of(1, &[0, 4, 4, 16, 0, 17, 3, 20, 4]), "changes nothing"),
        (list_of(20_000, &[]), "returned 20000 mutants"),
        (list_of(1000, &huge), "returned more than the limit"),
    ] {
        is_refused(&FakePlugin { propose: &propose, ..FakePlugin::default() }.build(), cause);
    }
}

#[test]
fn a_carried_parser_is_used_and_its_tree_is_checked() {
    let manifest = "{language: toy, extensions: [toy]}";
    let propose = &list_of(1, &mutant(4, 5));
    let node = |end, parent, after, kind| [0, 0, 0, end, parent, after, kind, 0];
    let good = FakePlugin { manifest, propose, parse: &list_of(1, &node(11, 0, 1, 0)), ..FakePlugin::default() };
    assert_eq!(with_plugin(&good.build()).report("mutants --all a.toy", &[]).each("original"), ["7"]);

    let circle = [node(11, 0, 2, 0), node(5, 1, 2, 0)].concat();
    for parse in [list_of(0, &[]), list_of(1, &node(99, 0, 1, 0)), list_of(1, &node(11, 0, 1, 7)), list_of(2, &circle)]
    {
        is_refused(&FakePlugin { parse: &parse, ..good }.build(), "its tree is malformed");
    }
}

#[test]
fn what_is_not_a_fitting_component_is_refused_with_the_remedy() {
    is_refused(b"#!/bin/sh", "not wasm at all");
    is_refused(&wat::parse_str("(module)").unwrap(), "core module");
    is_refused(&wat::parse_str("(component)").unwrap(), "does not export `xeric:plugin/mutator`");
    let wasi = r#"(component (import "wasi:cli/environment@0.2.0" (instance (export "f" (func)))))"#;
    is_refused(&wat::parse_str(wasi).unwrap(), "imports `wasi:cli/environment@0.2.0`");
    is_refused(&FakePlugin { version: "2.0.0", ..FakePlugin::default() }.build(), "upgrade xeric");
    is_refused(&FakePlugin { version: "0.9.0", ..FakePlugin::default() }.build(), "upgrade the plugin");
    let manifest = "{language: toy, grammar: python, extensions: [toy], roles: {call: [cal]}}";
    is_refused(&FakePlugin { manifest, ..FakePlugin::default() }.build(), "no kind `cal`; did you mean `call`?");
}

#[test]
fn compiled_plugins_are_cached_outside_the_project_and_damage_there_is_harmless() {
    let project = Project::new(&[("b.py", SOURCE)]);
    let list = |cache| Answer::of(project.prepare("mutants --all", &[]).env("XDG_CACHE_HOME", cache)).exits(0).stdout;
    let first = list(project.outside("cache"));
    let cached: Vec<_> =
        project.outside("cache/xeric/plugins").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!cached.is_empty());
    for path in cached {
        let mut bytes = std::fs::read(&path).unwrap();
        bytes[5000..9000].fill(0xcc);
        std::fs::write(path, bytes).unwrap();
    }
    assert_eq!(list(project.outside("cache")), first);

    assert_eq!(list(project.root().join(".cache")), first);
    assert!(!project.root().join(".cache").exists());
}
