//! The operators that go by a language's idioms, in each language's terms.

use xeric::propose::Suppression;
use xeric::report::Mutant;
use xeric_base::RepoPath;

use crate::harness::{BUNDLED, candidates, describe, parse};

/// Each row is a path, a source, and all that the operator makes of that. Every mutant must parse.
#[track_caller]
fn makes(operator: &str, rows: &[(&str, &str, &[&str])]) {
    for (path, source, expected) in rows {
        let mut own = candidates(&BUNDLED, path, source, Suppression::Off);
        own.retain(|candidate| candidate.operator.as_str() == operator);
        assert_eq!(Vec::from_iter(own.iter().map(|one| describe(one, source))), *expected, "{source}");
        for mutant in own {
            let mutated = String::from_utf8(mutant.edit.apply(source.as_bytes())).unwrap();
            assert!(!parse(&BUNDLED, path, &mutated).has_errors(), "{mutated}");
        }
    }
}

#[test]
fn a_returned_truth_value_becomes_each_constant() {
    let both = &["g(a) => true", "g(a) => false"][..];
    makes(
        "RVR",
        &[
            ("m.py", "def f(a) -> bool: return g(a)", &["g(a) => True", "g(a) => False"]),
            ("m.py", "def f(a): return a.startswith(b)", &["a.startswith(b) => True", "a.startswith(b) => False"]),
            ("m.py", "def issue(a): return g(a)\ndef f(a) -> bool: return a > 1", &[]),
            ("m.go", "package p\nfunc f(a int) bool { return g(a) }", both),
            (
                "m.go",
                "package p\nfunc f(a string) bool { return q.G(a) }",
                &["q.G(a) => true || q.G(a)", "q.G(a) => false && q.G(a)"],
            ),
            ("m.js", "function isOk(a) { return g(a) }", both),
            ("m.js", "all.filter((a) => g(a)); all.map((a) => g(a))", both),
            ("m.ts", "function f(a: A): boolean { return g(a) }", both),
            ("M.java", "class A { boolean f(A a) { return g(a); } }", both),
            ("m.rs", "fn f(a: A) -> bool { h(a); g(a) }", both),
            ("m.rs", "fn f(a: A) -> bool { let b = { h(a) }; match a { A => g(a), _ => false } }", both),
            ("m.kt", "fun f(a: A): Boolean = g(a)\n", both),
            ("m.dart", "bool f(A a) => g(a);", both),
            ("m.c", "bool f(int a) { return g(a); }", &["g(a) => 1", "g(a) => 0"]),
        ],
    );
}

#[test]
fn another_result_becomes_the_empty_value_of_its_type_or_no_error() {
    makes(
        "RVR",
        &[
            ("m.py", "def f(a) -> list[int]: return g(a)\ndef h() -> list[int]: return []", &["g(a) => []"]),
            ("m.py", "def f(a) -> list[int] | int: return g(a)", &[]),
            (
                "m.go",
                "package p\nfunc f(a T) (m, n []T, err error) { return a.m, nil, a.e }",
                &["a.m => nil", "a.e => nil"],
            ),
            ("m.go", "package p\nfunc f(a T) (string, error) { return g(a) }", &[]),
            (
                "M.java",
                "class A { List<A> f() { return g(); } List<A>[] h() { return k(); } }",
                &["g() => java.util.Collections.emptyList()"],
            ),
            ("M.java", "class A { B f() { if (a) return null; return g(); } B h() { return k(); } }", &["g() => null"]),
            (
                "m.rs",
                "fn f() -> Option<A> { g() }\nfn h() -> io::Result<()> { k() }",
                &["g() => None", "k() => Ok(())"],
            ),
        ],
    );
}

#[test]
fn a_call_that_adjusts_a_value_is_unwrapped() {
    makes(
        "MCR",
        &[
            (
                "m.py",
                "a = s.strip()\nb = sorted(c or d, key=k)\ne.strip()\nf = g.pop()",
                &["s.strip() => s", "sorted(c or d, key=k) => c or d"],
            ),
            ("m.py", "a = 2 * abs(b - c)", &["abs(b - c) => (b - c)"]),
            ("m.go", "package p\nvar a, b = strings.TrimSpace(s), strings.Index(s, t)", &["strings.TrimSpace(s) => s"]),
            ("m.go", "package p\nvar a = strings.TrimSpace(s)", &[]),
            ("m.js", "a = s.trim()\n  .filter(f)\n  .map(g)", &["s.trim() => s", ".filter(f) => "]),
            ("M.java", "class A { String a = s.trim(); }", &["s.trim() => s"]),
            (
                "m.rs",
                "fn f() { let a = (s.trim(), n.min(2), all.min(), A::min(b, c)); }",
                &["s.trim() => s", "n.min(2) => n"],
            ),
        ],
    );
}

#[test]
fn a_named_argument_or_a_field_is_dropped_with_its_comma() {
    makes(
        "NAR",
        &[
            ("m.py", "def f(): g(a, b=c, d=e)\nh(i=j)", &["b=c, => ", ", d=e => "]),
            ("m.py", "def g(b, d=1): pass\ndef f(): g(b=c, d=e)", &[", d=e => "]),
            ("m.py", "def f(): return {k: v for k, v in a}", &[]),
            ("m.go", "package p\nfunc f(c int) { v := 1; g(T{A: c, B: v}) }", &["A: c, => "]),
            ("m.js", "function f() { return { a, b: c /* d */, e } }", &["a, => ", ", e => "]),
            ("m.ts", "function f() { g(url, { a: b }); return { c: d } }", &["a: b => "]),
            ("m.kt", "fun f() { g(a, b = c) }\n", &[", b = c => "]),
            ("m.dart", "void f() { g(a, b: c); }", &[", b: c => "]),
        ],
    );
}

#[test]
fn a_string_is_emptied_where_it_is_compared_or_returned() {
    makes(
        "SLR",
        &[
            ("m.py", "a = s.endswith('.zip') or s in (b'x', '')\nshow('hello')", &["'.zip' => \"\"", "b'x' => b\"\""]),
            ("m.go", "package p\nfunc f() string { return \"x\" }", &["\"x\" => \"\""]),
            ("m.ts", "function f(): 'y' { if (a === 'x' || a.includes('z')) return 'y' }", &["'z' => \"\""]),
            ("M.java", "class A { boolean a = s.equals(\"x\"); }", &["\"x\" => \"\""]),
        ],
    );
}

#[test]
fn what_allows_for_a_missing_value_no_longer_does() {
    makes(
        "OCR",
        &[
            ("m.js", "f(a?.b, c?.[0], d?.())", &["a?.b => a.b", "c?.[0] => c[0]", "d?.() => d()"]),
            ("m.ts", "f(a?.b, c ?? d)", &["a?.b => a!.b", "c ?? d => c!"]),
            ("m.kt", "val x = f(a?.b, c ?: d)\n", &["a?.b => a!!.b", "c ?: d => c!!"]),
            ("m.dart", "var x = f(a?.b, c ?? d);", &["a?.b => a!.b", "c ?? d => c!"]),
        ],
    );
}

#[test]
fn the_operators_among_the_arguments_of_a_common_macro_are_swapped() {
    let source = "fn f() { let a = vec![n + 1, -m, *p, g::<A>(b < c, || d)]; other!(e + 1); }";
    makes("AOR", &[("m.rs", source, &["+ => -"])]);
    makes("ROR", &[("m.rs", source, &["< => <="])]);
    makes("LCR", &[("m.rs", source, &[])]);
}

#[test]
fn each_change_has_its_own_sentence() {
    let source = "function isOk() { g({ a: b, c }, s.trim(), d?.e); return h.endsWith('x') }";
    let (path, bytes) = (RepoPath::new("m.js").unwrap(), source.as_bytes().into());
    let all = candidates(&BUNDLED, "m.js", source, Suppression::Off);
    let sentences = Vec::from_iter(all.iter().map(|one| Mutant::new(&path, &bytes, one).sentence()));
    for expected in [
        "`a: b` is left out",
        "`s.trim()` is just `s`",
        "`d?.e` does not allow for a missing value",
        "`h.endsWith('x')` is always true",
        "`'x'` is replaced by `\"\"`",
    ] {
        assert!(sentences.contains(&format!("No test fails when {expected}.")), "{sentences:?}");
    }
}
