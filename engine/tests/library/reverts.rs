//! The mutants that undo a part of the change.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xeric::propose::{self, Candidate, Input, Suppression};
use xeric_base::{Operator, RepoPath};
use xeric_change::{ChangedLines, WorkTree};

use crate::harness::{BUNDLED, parse};

/// The candidates of REV, for a change that replaces every line.
fn candidates(path: &str, old: &str, new: &str) -> Vec<Candidate> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(path), new).unwrap();
    let side = |sign: char, text: &str| {
        String::from_iter(text.lines().flat_map(|line| [&sign.to_string(), line, "\n"].map(str::to_owned)))
    };
    let header = format!("+++ {path}\n@@ -1,{} +1,{} @@\n", old.lines().count(), new.lines().count());
    let diff = [header, side('-', old), side('+', new)].concat();
    let comparison = WorkTree::discover(folder.path()).unwrap().compare_by_diff(diff.as_bytes(), "diff").unwrap();
    let (tree, path) = (&parse(&BUNDLED, path, new), &RepoPath::new(path).unwrap());
    let input = Input { path, tree, lines: &ChangedLines::All, coverage: None, suppression: Suppression::On };
    let language = BUNDLED.language_of(path).unwrap();
    let all = propose::propose_for_change(&BUNDLED, language, &input, Some(&comparison.reversals[path])).unwrap();
    let is_open_revert = |one: &Candidate| one.operator.as_str() == Operator::REVERT && one.suppressors.is_empty();
    all.candidates.into_iter().filter(is_open_revert).collect()
}

/// What each mutant makes of `new`. Both versions are statements in a function.
#[track_caller]
fn undone(path: &str, old: &str, new: &str) -> Vec<String> {
    let (start, end) = match path {
        "m.py" => ("def f(a, b):\n    ", "\n"),
        "m.go" => ("package p\nfunc f(a, b int) {\n", "\n}\n"),
        "m.rs" => ("fn f(a: u8, b: u8) {\n", "\n}\n"),
        "M.java" => ("class M { void f(int a, int b) {\n", "\n} }\n"),
        _ => ("function f(a, b) {\n", "\n}\n"),
    };
    let (old, new) = ([start, old, end].concat(), [start, new, end].concat());
    assert!(!parse(&BUNDLED, path, &new).has_errors(), "does not parse: {new}");
    let applied = |one: Candidate| String::from_utf8(one.edit.apply(new.as_bytes())).unwrap();
    let mutated = candidates(path, &old, &new).into_iter().map(applied);
    mutated.map(|text| text[start.len()..text.len() - end.len()].to_owned()).collect()
}

#[test]
fn an_edit_that_alters_behaviour_is_undone() {
    for (path, old, new) in [
        ("m.py", r#"return re.match(r"^ *x", a)"#, r#"return re.match(r"^[ \t]*x", a)"#),
        ("m.py", "return a + title", "return a + quoted(title)"),
        ("m.py", "return a.split(',')", "return a.split(',', 1)"),
        ("m.py", "return a in (1, 2)", "return a in (1, 2, 7)"),
        ("m.py", "return g(a, a)", "return g(a, b)"),
        ("m.py", "return g(a, 10)", "return g(a, b)"),
        ("m.go", "g(a, false)", "g(a, b.isStrict)"),
        ("m.js", "return g('x')", "return g(this.mark)"),
        ("m.py", "return a.size", "return a.size if a else b"),
        ("m.py", "return a.match(b) or b.match(a)", "return a.fullmatch(b) or b.match(a)"),
        ("m.go", "n, err = strconv.ParseInt(s, 10, b)", "n, err = strconv.ParseInt(s, 0, b)"),
        ("m.go", "s = Scan(a)", "s = Scan(a).Allow(b)"),
        ("m.go", "switch a {\ncase 1, 2:\ng()\n}", "switch a {\ncase 1, 2, 5:\ng()\n}"),
        ("m.js", "return /^a+/.test(b)", "return /^a+$/.test(b)"),
        ("m.ts", "return g(a) * 2", "return cap(g(a), b) * 2"),
        ("m.rs", "g(a == b'-');", "g(a == b'_');"),
        ("M.java", "g(a, 'x');", "g(a, 'y');"),
        ("M.java", "g((a + b) * 2);", "g(h(a + b) * 2);"),
    ] {
        assert_eq!(undone(path, old, new), [old], "{new}");
    }
}

#[test]
fn each_edit_of_a_line_is_undone_by_itself() {
    assert_eq!(undone("m.py", "g(a, 'x', 10)", "g(h(a), 'y', 10)"), ["g(a, 'y', 10)", "g(h(a), 'x', 10)"]);
}

#[test]
fn what_is_added_on_a_line_of_its_own_is_left_out_there() {
    assert_eq!(undone("m.js", "g(a\n.b()\n.c())", "g(a\n.b()\n.d(1)\n.c())"), ["g(a\n.b()\n\n.c())"]);
    assert_eq!(undone("m.js", "g([\n1,\n2\n])", "g([\n1,\n2,\n7\n])"), ["g([\n1,\n2,\n\n])"]);
}

#[test]
fn an_edit_that_keeps_behaviour_or_only_rewords_is_left_alone() {
    for (path, old, new) in [
        ("m.py", "g('x', (a + b))", "g(\n        \"x\",  # why\n        a + b,\n    )"),
        ("m.py", "g('ab' 'c')", "g('abc')"),
        ("m.py", "g(a.size, b.size)", "g(a._size, b.size)"),
        ("m.py", "g(a.size, a.top)", "g(b.top, a.top); a.size = 1"),
        ("m.py", "g(1000)", "g(1_000)"),
        ("m.py", "g(1000)", "g(self.LIMIT)"),
        ("m.go", "g(1000)", "g(limit)"),
        ("m.py", "g([1, 2, 3])", "g([3, 1, 2])"),
        ("m.py", "n = a; g(n)", "count = a; g(count)"),
        ("m.py", "g('%s' % a)", "g(f'{a}')"),
        ("m.py", "g(a)", "g(cast(int, a))"),
        ("m.py", "g('It is not there')", "g('It is not here')"),
        ("m.py", "log.info('a')", "log.info('b')"),
        ("m.py", "g(a, 'x')", "h(b, 'y', a); g(0)"),
        ("m.go", "g(reflect.Ptr)", "g(reflect.Pointer)"),
        ("m.go", "g(a)", "g(a, b)"),
        ("m.rs", "g(a);", "g(Some(a));"),
        ("m.ts", "g(a)", "g(a as B)"),
    ] {
        assert_eq!(undone(path, old, new), [""; 0], "{new}");
    }
}

#[test]
fn an_edit_that_a_plugin_makes_too_keeps_the_plugins_id() {
    assert_eq!(undone("m.py", "g(a > b)", "g(a >= b)"), [""; 0]);
    assert_eq!(undone("m.py", "g(a)", "g(a and b)"), [""; 0]);
}

#[test]
fn a_table_gets_a_few_mutants_however_much_it_grows() {
    let table = |rows: u32| {
        format!("CODES = [\n{}]\n", (0..rows).map(|row| format!("    'c{row}',\n")).collect::<Vec<_>>().concat())
    };
    assert_eq!(candidates("m.py", &table(2), &table(200)).len(), 3);
}

fn expression() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(vec!["a", "b", "1", "7", "'x'", "'y'", "null"]).prop_map(str::to_owned);
    leaf.prop_recursive(3, 12, 3, |inner| {
        let forms =
            prop::sample::select(vec!["g(@)", "g(@, #)", "[@, #]", "(@ + #)", "(@ * #)", "(@).h(#)", "(@ ? # : 0)"]);
        (forms, inner.clone(), inner).prop_map(|(form, one, other)| form.replace('@', &one).replace('#', &other))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_mutant_parses_and_differs_and_equal_code_has_none(old in expression(), wrapper in expression()) {
        let (old, new) = (format!("return {old}"), format!("return {}", wrapper.replacen('a', &old, 1)));
        for mutated in undone("m.js", &old, &new) {
            prop_assert!(mutated != new && !parse(&BUNDLED, "m.js", &format!("function f() {{ {mutated} }}")).has_errors(), "{}", mutated);
        }
        prop_assert_eq!(undone("m.js", &new, &new.replace(", ", " ,\n").replace('\'', "\"")), [""; 0]);
    }
}
