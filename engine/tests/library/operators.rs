//! The five operators, in each language's terms.

use xeric::propose::Suppression;

use crate::harness::{BUNDLED, candidates};

/// What one operator makes of `original`, where it last stands in the source.
#[track_caller]
pub fn replacements(path: &str, source: &str, operator: &str, original: &str) -> Vec<String> {
    let start = source.rfind(original).unwrap();
    let all = candidates(&BUNDLED, path, source, Suppression::Off).into_iter();
    let own = all.filter(|mutant| {
        mutant.operator.as_str() == operator && mutant.edit.range.indices() == (start..start + original.len())
    });
    own.map(|mutant| String::from_utf8(mutant.edit.replacement).unwrap()).collect()
}

#[track_caller]
fn python(source: &str, operator: &str, original: &str) -> Vec<String> {
    replacements("m.py", source, operator, original)
}

#[track_caller]
fn go(body: &str, operator: &str, original: &str) -> Vec<String> {
    replacements(
        "m.go",
        &format!("package p\nfunc f(a, b int, x float64, s, t string, p, q bool) {{\n{body}\n}}\n"),
        operator,
        original,
    )
}

#[test]
fn aor_keeps_each_operand_and_tries_each_other_operator() {
    let expected = ["a", "b", "a - b", "a * b", "a / b", "a % b"];
    assert_eq!(python("c = a + b", "AOR", "a + b"), expected);
    assert_eq!(go("g(a + b)", "AOR", "a + b"), expected);
    assert_eq!(python("a += b", "AOR", "a += b"), ["a -= b", "a *= b", "a /= b", "a %= b"]);
    assert_eq!(go("a++", "AOR", "a++"), ["a--"]);
    assert_eq!(go("g(x * x)", "AOR", "x * x"), ["x", "x + x", "x - x", "x / x"]);
}

#[test]
fn lcr_keeps_each_operand_swaps_the_connector_and_tries_constants() {
    assert_eq!(python("c = a and b", "LCR", "a and b"), ["a", "b", "a or b", "True", "False"]);
    assert_eq!(go("g(p || q)", "LCR", "p || q"), ["p", "q", "p && q", "true", "false"]);
}

#[test]
fn ror_tries_each_ordering_but_only_negates_an_equality() {
    assert_eq!(python("c = a > b", "ROR", "a > b"), ["a < b", "a <= b", "a >= b", "True", "False"]);
    assert_eq!(go("g(a == b)", "ROR", "a == b"), ["a != b", "true", "false"]);
    assert_eq!(python("c = a is not b", "ROR", "a is not b"), ["a is b", "True", "False"]);
    assert_eq!(python("c = a in b", "ROR", "a in b"), ["a not in b", "True", "False"]);
    assert!(python("c = 0 < a < b", "ROR", "0 < a < b").contains(&"0 < a <= b".to_owned()));
}

#[test]
fn uoi_moves_a_number_by_one_and_negates_a_condition() {
    assert_eq!(python("c = a * b", "UOI", "b"), ["(b + 1)", "(b - 1)"]);
    assert_eq!(go("g(a)", "UOI", "a"), ["(a + 1)", "(a - 1)"]);
    assert_eq!(python("if a or b: g()", "UOI", "a or b"), ["not (a or b)"]);
    assert_eq!(python("if not a: g()", "UOI", "not a"), ["a"]);
    assert_eq!(go("if p { g() }", "UOI", "p"), ["!p"]);
    assert!(go("g(s)", "UOI", "s").is_empty() && python("g(name)", "UOI", "name").is_empty());
}

#[test]
fn sbr_leaves_a_valid_program() {
    assert_eq!(python("if a: g()", "SBR", "g()"), ["pass"]);
    assert_eq!(go("g(a)", "SBR", "g(a)"), [""]);
    assert_eq!(go("v := 1\ng(v)", "SBR", "g(v)"), ["if false { g(v) }"]);
    assert_eq!(go("v := 1\nh(v)\ng(v)", "SBR", "g(v)"), [""]);
    assert_eq!(go("h(v)\nif v := 1; p { g(v) }", "SBR", "g(v)"), ["if false { g(v) }"]);
    assert!(go("v := 1\ng(v)", "SBR", "v := 1").is_empty());
}

#[test]
fn a_swap_keeps_the_grouping_around_it() {
    assert_eq!(python("d = a - b * c", "AOR", "b * c")[2..], ["(b + c)", "(b - c)", "b / c", "b % c"]);
    assert_eq!(
        python("d = a + b + c", "AOR", "a + b + c")[2..],
        ["a + b - c", "(a + b) * c", "(a + b) / c", "(a + b) % c"]
    );
    assert!(python("d = a or b and c", "LCR", "a or b and c").contains(&"a and (b and c)".to_owned()));
    assert!(go("g(a+-b)", "AOR", "a+-b").contains(&"a- -b".to_owned()));
    assert!(python("def f(): return(a)>b", "ROR", "(a)>b").contains(&" True".to_owned()));
}

#[test]
fn an_operator_on_a_later_line_is_mutated_on_that_line() {
    assert_eq!(python("c = (a\n     and b)", "LCR", "and"), ["or"]);
}

#[test]
fn what_only_looks_like_arithmetic_is_left_alone() {
    let python =
        "def f(a, /, *args, k: str = '', **more):\n    return g('x' + a, k + a, '%s' % a, [0] * a, *args, **more)\n";
    let go = "package p\nfunc f[T any](s, t string, p *T) { g(s+t, &p, *p, <-c, s[:]+t) }\n";
    for (path, source) in [("m.py", python), ("m.go", go)] {
        let found = candidates(&BUNDLED, path, source, Suppression::Off);
        assert!(found.iter().all(|mutant| mutant.operator.as_str() == "SBR"), "{found:?}");
    }
}
