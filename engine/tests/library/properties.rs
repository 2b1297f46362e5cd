//! Properties of trees, mutants and the matcher, on generated programs.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xeric::propose::Suppression;
use xeric_arid::Subject;
use xeric_parse::{Node, Role, Tree};

use crate::harness::{BUNDLED, candidates, matched, parse, with_rules};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

/// An expression that is one in every language of [`program`], with `&&` and `||` to be translated.
fn expression() -> impl Strategy<Value = String> {
    let leaves = ["a", "b", "0", "2", "1.5", "x.timeout", "len(a)", "\"s\"", "time.Second", "self.logger", "cache[a]"];
    prop::sample::select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(4, 16, 2, |inner| {
        let operators = prop::sample::select(vec!["+", "-", "*", "/", "%", "<", ">=", "==", "&&", "||", "|", "<<"]);
        let callees = prop::sample::select(vec!["f", "log.info", "time.sleep", "max", "send", "a.b.c", "getLogger(a).warn"]);
        prop_oneof![
            3 => (inner.clone(), operators, inner.clone()).prop_map(|(a, operator, b)| format!("{a} {operator} {b}")),
            // Never a name alone, which Java's grammar would take for a cast.
            1 => inner.clone().prop_map(|a| format!("({a} - 2)")),
            1 => inner.clone().prop_map(|a| format!("-(2 * {a})")),
            2 => (callees, prop::collection::vec(inner, 0..3)).prop_map(|(callee, all)| format!("{callee}({})", all.join(", "))),
        ]
    })
}

pub fn program() -> impl Strategy<Value = (&'static str, String)> {
    let paths = prop::sample::select(vec!["m.go", "m.py", "m.js", "m.java"]);
    (paths, expression(), expression(), expression()).prop_map(|(path, a, b, c)| {
        let source = match path {
            "m.go" => format!(
                "package p
func f(a, b int) {{
	timeout := {a}
	if {b} {{
		g({c}, timeout)
	}}
}}
"
            ),
            "m.py" => format!(
                "def f(a, b):
    timeout = {a}
    if {b}:
        {c}
"
            )
            .replace("&&", "and")
            .replace("||", "or"),
            "m.js" => format!(
                "function f(a, b) {{
  let timeout = {a}
  if ({b}) g({c})
  else g()
}}
"
            ),
            _ => format!("class A {{ void f(int a, int b) {{ var timeout = {a}; if ({b}) g({c}); else g(); }} }}"),
        };
        (path, source)
    })
}

/// The grouping of the code, without parentheses or the spelling of operators.
fn outline(node: Node<'_>) -> String {
    match node.parts().map(outline).collect::<Vec<_>>() {
        parts if node.is(Role::Group) => parts.concat(),
        parts if parts.is_empty() => String::from_utf8_lossy(node.text()).into_owned(),
        parts => format!("[{}]", parts.join(" ")),
    }
}

fn assert_well_formed(tree: &Tree) {
    for node in tree.nodes().skip(1) {
        let parent = node.parent().unwrap();
        assert!(parent.range().contains(node.range()) && parent.children().any(|child| child == node));
        assert_eq!(node.earlier_siblings().count() + 1 + node.later_siblings().count(), parent.children().count());
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn any_text_parses_to_a_well_formed_tree(text in "[a-c(){}\\[\\]:=+\"'#\\n é\\t]{0,60}", rest in "(class A_B C |:a|\\{\\{|\\}\\}|;)*") {
        for language in BUNDLED.languages() {
            assert_well_formed(&parse(&BUNDLED, &format!("m.{}", language.manifest().extensions[0]), &format!("{text}{rest}")));
        }
    }

    #[test]
    fn every_mutant_parses_and_a_swap_regroups_nothing((path, source) in program()) {
        let original = outline(parse(&BUNDLED, path, &source).root());
        for mutant in candidates(&BUNDLED, path, &source, Suppression::Off) {
            let mutated = String::from_utf8(mutant.edit.apply(source.as_bytes())).unwrap();
            let tree = parse(&BUNDLED, path, &mutated);
            prop_assert!(!tree.has_errors() && mutated != source, "{mutated}");
            let is_swap = ["and", "or"].contains(&&*mutant.change) || !mutant.change.contains(char::is_alphanumeric);
            prop_assert!(!is_swap || outline(tree.root()) == original, "{source}\n{mutated}");
        }
    }

    #[test]
    fn the_index_loses_no_match((path, source) in program()) {
        let labeller = crate::harness::labeller(&BUNDLED, path);
        let subject = Subject { tree: &parse(&BUNDLED, path, &source), path, ran: &|_| None };
        prop_assert!(labeller.matches(&subject).each().eq(labeller.matches_without_index(&subject).each()));
    }

    #[test]
    fn code_used_as_a_snippet_matches_itself(code in expression()) {
        let snapshot = with_rules(&format!("rule r {{ match `h({code})` }}"));
        prop_assert_eq!(matched(&snapshot, "m.go", &format!("h( {code} )\nh({code}, 1)")), [format!("h( {code} )")]);
    }

    #[test]
    fn variadic_holes_match_as_a_regex_does(pattern in "[ab_*]{1,6}", arguments in prop::collection::vec("[ab]{0,7}", 12)) {
        let call = |items: &str| {
            let items: Vec<String> = items.chars().map(|item| item.to_string().replace('_', "$_").replace('*', "$$$")).collect();
            format!("f({})", items.join(", "))
        };
        let regex = regex::Regex::new(&format!("^{}$", pattern.replace('_', ".").replace('*', ".*"))).unwrap();
        let source = arguments.iter().map(|items| call(items)).collect::<Vec<_>>().join("\n");
        let expected: Vec<String> = arguments.iter().filter(|items| regex.is_match(items)).map(|items| call(items)).collect();
        prop_assert_eq!(matched(&with_rules(&format!("rule r {{ match `{}` }}", call(&pattern))), "m.py", &source), expected);
    }
}
