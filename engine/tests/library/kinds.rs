//! The names of node kinds and fields belong to the plugins. The engine asks by roles and by named selectors.

use std::collections::BTreeSet;
use std::path::Path;

use xeric_parse::{Named, NativeParser, Parser, Role};

use crate::harness::{BUNDLED, parse};
use crate::imports;

/// These may read a node's kind or field, to hash it, show it, store it or compare it with another node's.
const NEUTRAL_READERS: &[&str] = &[
    "src/context.rs",
    "src/curate/explain/explanation.rs",
    "src/feedback/case.rs",
    "src/propose/revert/edits.rs",
    "src/propose/revert/pairing.rs",
];

/// The kinds of the linked grammars that are too long to be common words, and are not the names of roles too.
fn telling_kinds() -> BTreeSet<String> {
    let kinds = NativeParser::names().flat_map(|name| NativeParser::named(name).unwrap().grammar().kinds);
    let names = kinds.filter(|kind| kind.is_named).map(|kind| kind.name);
    names.filter(|name| name.contains('_') && Role::named(name).is_none()).collect()
}

/// The lines of a file, before its tests, that depend on a grammar.
fn faults(file: &str, source: &str, kinds: &BTreeSet<String>) -> Vec<String> {
    let code = source.split("\nmod tests {").next().unwrap();
    let is_faulty = |line: &str| {
        // Errors have kinds too.
        let line = line.replace("error.kind()", "").replace("cause.kind()", "");
        let reads = [".kind()", ".field()", "Node::kind", "Node::field"].iter().any(|call| line.contains(call));
        let has_name = line.contains('"') || line.contains("match ");
        reads && (has_name || !NEUTRAL_READERS.contains(&file)) || line.split('"').any(|text| kinds.contains(text))
    };
    let lines = (1..).zip(code.lines()).filter(|(_, line)| is_faulty(line));
    lines.map(|(number, line)| format!("{file}:{number}: {}", line.trim())).collect()
}

#[test]
fn the_engine_and_the_trial_crate_name_no_node_kind() {
    let (engine, kinds, mut found) = (Path::new(env!("CARGO_MANIFEST_DIR")), telling_kinds(), Vec::new());
    for (folder, root) in [("src", "lib.rs"), ("src/cli", "main.rs"), ("crates/trial/src", "lib.rs")] {
        for file in imports::of_crate(&engine.join(folder).join(root)).keys().map(|file| format!("{folder}/{file}")) {
            found.extend(faults(&file, &std::fs::read_to_string(engine.join(&file)).unwrap(), &kinds));
        }
    }
    assert!(found.is_empty(), "use a role, or a selector of `Named`:\n{}\n", found.join("\n"));
}

#[test]
fn the_check_finds_kinds_and_fields_but_not_in_errors_or_tests() {
    let source = "a.kind() == b.kind()\na.kind() == \"regex\"\na.field() == Some(\"body\")\nlet own = \"mod_item\";\n\
        error.kind() == NotFound\nmod tests {\na.kind() == \"regex\"";
    let count = |file| faults(file, source, &telling_kinds()).len();
    assert_eq!([count("src/other.rs"), count(NEUTRAL_READERS[0])], [4, 3]);
}

#[test]
fn the_bundled_selectors_find_their_nodes() {
    let java = "class A { A() { this('c'); out: for (;;) {} f(a instanceof B b, a instanceof C); } }";
    let rust = "mod m { const A: i32 = 1; const fn f() {} async fn g() { if let B = (C { d }) {} } }";
    let script =
        "#!node\nexport const f = (a, b = c, {d}, ...e) => { var g = /h/; let i }\nexport { f }\nexports.j = k => 1";
    let cases: &[(&str, &str, Named, &[&str])] = &[
        ("A.java", java, Named::Pinned, &["this('c');", "out", "for (;;) {}"]),
        ("A.java", java, Named::Binding, &["a instanceof B b"]),
        ("A.java", java, Named::OtherLiteral, &["'c'"]),
        ("a.rs", rust, Named::Constant, &["const A: i32 = 1;", "const fn f() {}"]),
        ("a.rs", rust, Named::Binding, &["let B = (C { d })"]),
        ("a.rs", rust, Named::Shorthand, &["d"]),
        ("a.rs", rust, Named::InlineModule, &[rust]),
        ("a.go", "package a\nconst b = 1\n", Named::Preamble, &["package a"]),
        ("a.py", "match a:\n  case -1: pass\n", Named::Constant, &["-1"]),
        ("a.cpp", "char a = 'b';", Named::OtherLiteral, &["'b'"]),
        ("a.js", script, Named::Preamble, &["#!node"]),
        ("a.js", script, Named::ExportList, &["export { f }", "exports.j = k => 1"]),
        ("a.js", script, Named::WholeParameter, &["a", "b", "...e", "k"]),
        ("a.ts", script, Named::WholeParameter, &["a", "b", "...e", "k"]),
        ("a.tsx", script, Named::HoistedName, &["g"]),
    ];
    for (path, source, named, expected) in cases {
        let tree = parse(&BUNDLED, path, source);
        let found = tree.nodes().filter(|node| node.is_part() && node.fits(*named));
        let texts = Vec::from_iter(found.map(|node| String::from_utf8_lossy(node.text())));
        assert_eq!(texts, *expected, "{named:?} in {path}");
    }
}
