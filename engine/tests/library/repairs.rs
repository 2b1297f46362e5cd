//! Valid code that a grammar cannot read is mended by masks, and what stays unreadable is named line by line.

use proptest::prelude::*;
use xeric::propose::{self, Input, Suppression};
use xeric_base::RepoPath;
use xeric_change::ChangedLines;

use crate::harness::{BUNDLED, mutants, parse};
use crate::properties::{program, seeded};

/// Each has `n - 1` in or beside syntax that is newer than its grammar.
const NEWER_SYNTAX: [(&str, &str); 15] = [
    ("a.tsx", "export const E = (n: number) => <a href=\"/p?a=1&b=2\">{n - 1}</a>;\n"),
    ("a.tsx", "export const E = (n: number) => <a>Terms & Conditions {n - 1}</a>;\n"),
    ("a.jsx", "export const E = (n) => <a href=\"?a&b\">Q&A {n - 1}</a>;\n"),
    ("a.ts", "export type * from './b';\nexport function f(n: number) { return g<import('./b').B>(n - 1); }\n"),
    ("A.java", "class A { int f(S s) { return switch (s) { case S.P(int n) -> n - 1; }; } }\n"),
    (
        "A.java",
        "import module java.base;\nclass A extends B {\n  A(int n) {\n    check(n);\n    super(n - 1);\n  }\n}\n",
    ),
    ("a.go", "package a\n\nfunc F(n int) *int {\n\treturn new(n - 1)\n}\n"),
    ("a.py", "def f[T = int](n: T):\n    return n - 1\n"),
    ("a.rs", "unsafe extern \"C\" { pub safe fn g(); }\nfn f(n: i32) -> i32 { n - 1 }\n"),
    ("a.kt", "context(log: Log)\nfun f(n: Int): Int {\n    return g($$\"$a\", n - 1)\n}\n"),
    ("a.c", "API_EXPORT int CALL f(int n) {\n  return n - 1;\n}\n"),
    ("a.c", "int f(int n) {\n  list_for_each(item, all) {\n    g(va_arg(item, const char *), n - 1);\n  }\n}\n"),
    ("a.cpp", "class EXPORT A {\n  int f(int n, B b = {}) GUARDED_BY(lock) { return n - 1; }\n};\n"),
    (
        "a.sql",
        "SELECT * EXCEPT (b), n - 1 AS m,\nFROM `a-b.c.d`\nWHERE DATE(a.b.c.d) > DATE_SUB(@day, INTERVAL 6 DAY)\n",
    ),
    (
        "a.sql",
        "{{ config(\n  meta={'a': 1}\n) }}\n{% if a\n  and b %}\nselect n - 1 from {{ ref('t') }}\n{% endif %}\n",
    ),
];

#[test]
fn syntax_that_is_newer_than_its_grammar_is_mutated() {
    for (path, source) in NEWER_SYNTAX {
        let found = mutants(&BUNDLED, path, source);
        assert!(found.contains(&"n - 1 => n + 1".to_owned()), "{source}: {found:?}");
        assert_eq!(parse(&BUNDLED, path, source).unreadable_lines(), [].into(), "{source}");
    }
}

#[test]
fn a_non_null_assertion_binds_to_its_operand_alone() {
    let found = mutants(&BUNDLED, "a.ts", "export const f = (a: number, b?: B) => g(a === b!.c!.d, a + b!.e! * 2);\n");
    for expected in ["a === b!.c!.d => a !== b!.c!.d", "b!.e! * 2 => b!.e! / 2"] {
        assert!(found.contains(&expected.to_owned()), "{found:?}");
    }
}

fn proposed(path: &str, source: &str) -> propose::Proposed {
    let (tree, path) = (&parse(&BUNDLED, path, source), &RepoPath::new(path).unwrap());
    let input = Input { path, tree, lines: &ChangedLines::All, coverage: None, suppression: Suppression::Off };
    propose::propose(&BUNDLED, BUNDLED.language_of(path).unwrap(), &input).unwrap()
}

#[test]
fn exactly_the_lines_that_do_not_parse_are_skipped() {
    let source = "function f(n) {\n  a(n - 1);\n  b(n ? 2);\n  c(n - 3);\n  d(n,\n    n ? 4);\n}\n";
    let proposed = proposed("a.js", source);
    assert_eq!(proposed.skipped[0].reason, "does not parse at line 3, 5-6");
    let mut lines = Vec::from_iter(proposed.candidates.iter().map(|candidate| candidate.line));
    lines.dedup();
    assert_eq!(lines, [2, 4]);
}

#[test]
fn a_conditional_that_cuts_through_a_statement_costs_only_one_of_its_branches() {
    let source =
        "int f(int n) {\n#ifdef A\n  if (a) {\n#else\n  if (n) {\n#endif\n    return n - 1;\n  }\n  return n;\n}\n";
    assert!(mutants(&BUNDLED, "a.c", source).contains(&"n - 1 => n + 1".to_owned()));
    assert_eq!(parse(&BUNDLED, "a.c", source).unreadable_lines(), [3].into());
}

/// A program with some stray text in it, of the kinds that masks look for.
fn damaged() -> impl Strategy<Value = (&'static str, String)> {
    let newer = prop::sample::select(NEWER_SYNTAX.to_vec()).prop_map(|(path, source)| (path, source.to_owned()));
    let stray =
        prop::sample::select(vec!["&", "(", "}", "\n#if A\n", "\n#endif\n", " MACRO(", "new(", "@a ", "\"", "é"]);
    let insertions = prop::collection::vec((any::<prop::sample::Index>(), stray), 1..4);
    (prop_oneof![program(), newer], insertions).prop_map(|((path, mut source), insertions)| {
        for (place, text) in insertions {
            source.insert_str(source.floor_char_boundary(place.index(source.len())), text);
        }
        (path, source)
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_repair_changes_no_byte_and_no_mutant_is_in_unreadable_code((path, source) in damaged()) {
        let tree = parse(&BUNDLED, path, &source);
        prop_assert_eq!(&tree.source()[..], source.as_bytes());
        let unreadable = tree.unreadable();
        prop_assert!(unreadable.windows(2).all(|pair| pair[0].end < pair[1].start));
        prop_assert!(unreadable.iter().all(|range| range.end as usize <= source.len()));
        prop_assert!(!tree.has_errors() || !unreadable.is_empty());
        for candidate in proposed(path, &source).candidates {
            prop_assert!(!unreadable.iter().any(|range| range.contains(candidate.edit.range)), "{:?}", candidate.edit);
        }
    }
}
