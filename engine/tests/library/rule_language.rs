//! Each construct of the rule language, and each pitfall of pattern languages that it avoids.

use crate::harness::{load, matched, mutants, with_rules};

#[track_caller]
pub fn find(pattern: &str, path: &str, source: &str) -> Vec<String> {
    matched(&with_rules(&format!("rule r {{ match {pattern} }}")), path, source)
}

#[track_caller]
pub fn python(pattern: &str, source: &str) -> Vec<String> {
    find(pattern, "m.py", source)
}

#[test]
fn holes_match_one_node_or_any_number_and_a_repeated_one_the_same_code() {
    let source = "f()\nf(1)\nf(1, 2,)\nf(g(a), 2, g( a ))";
    assert_eq!(python("`f($_)`", source), ["f(1)"]);
    assert_eq!(python("`f($$$)`", source).len(), 4);
    assert_eq!(python("`f($$$, 2, $$$)`", source), ["f(1, 2,)", "f(g(a), 2, g( a ))"]);
    assert_eq!(python("`f($A, $$$, $A)`", source), ["f(g(a), 2, g( a ))"]);
    assert_eq!(python("`f($$$A) + g($$$A)`", "f(1, 2) + g(1, 2)\nf(1, 2) + g(1)"), ["f(1, 2) + g(1, 2)"]);
}

#[test]
fn comments_and_quotes_are_ignored_and_operators_never() {
    assert_eq!(python("`f('a', $X + 1)`", "f(\"a\",  # c\n  x + 1)\nf('a', x - 1)\nf('b', x + 1)").len(), 1);
    assert_eq!(python("`f(\"$TEXT\")` where $TEXT ~ /^a/", "f('ab')\nf('b')\nf(a)"), ["f('ab')"]);
}

#[test]
fn a_block_matches_exactly_unless_a_hole_says_otherwise() {
    let source = "if a:\n    g()\nif b:\n    g()\n    h()\nif c:\n    g()\nelse:\n    h()";
    assert_eq!(python("`if $C: $S`", source), ["if a:\n    g()"]);
    assert_eq!(python("`if $C: $$$`", source).len(), 2);
    assert_eq!(find("`if $C { $S }`", "m.go", "if a { g() }\nif b { g(); h() }"), ["if a { g() }"]);
    assert_eq!(find("`if $C { $$$ }`", "m.go", "if a {}\nif b { g(); h() }").len(), 2);
}

#[test]
fn a_snippet_matches_in_every_way_that_it_parses() {
    assert_eq!(python("`timeout=$X`", "timeout = 1\nf(timeout=2)"), ["timeout = 1", "timeout=2"]);
}

#[test]
fn named_arguments_and_keys_match_in_any_order() {
    let source = "f(x, a=1, b=2)\nf(x, b=2, a=1)\nf(x, b=2, a=1, c=3)\nf(x, a=1)\nf(b=2, a=1)";
    assert_eq!(python("`f($_, a=1, b=$B)`", source), ["f(x, a=1, b=2)", "f(x, b=2, a=1)"]);
    assert_eq!(python("`f($$$, b=$B)` only $B", source), ["2"; 4]);
    assert_eq!(python("`f($$$REST, b=2)`", source), ["f(x, a=1, b=2)"]);
    assert_eq!(find("`f({a: 1, b: $_})`", "m.js", "f({b: 2, a: 1}); f({b: 2, a: 2})"), ["f({b: 2, a: 1})"]);
}

#[test]
fn a_relation_goes_as_far_as_its_stop_and_no_further() {
    let source = "for a in b:\n    f(1)\n    def g():\n        f(2)\n    f(3)";
    assert_eq!(python("call and ancestor loop until function", source), ["f(1)", "f(3)"]);
    assert_eq!(python("call and ancestor function until function", source), ["f(2)"]);
    assert_eq!(python("loop and descendant (call and $C) until function only $C", source), ["f(1)", "f(3)"]);
    assert_eq!(python("number and earlier (== 1) until (== 3)", "f(1, 2, 3, 4)"), ["2", "3"]);
    for stray in ["call until loop", "(parent call until loop)", "ancestor call and loop until function"] {
        let (_, problems) = load(&format!("rule r {{ match {stray} }}"));
        assert!(problems[0].to_string().contains("this `until` has nothing to stop"), "{stray}");
    }
}

#[test]
fn a_project_can_add_to_a_bundled_list() {
    let (rule, source) = ("rule r { match `note($$$)` except work }\n", "note(money(n + 1))");
    assert!(!mutants(&with_rules(rule), "m.py", source).is_empty());
    let additions = "names pure-functions += other\nnames pure-functions += money\n";
    assert!(mutants(&with_rules(&format!("{rule}{additions}")), "m.py", source).is_empty());
    assert!(load("names pure-function += money").1[0].to_string().contains("unknown list `@pure-function`"));
}

#[test]
fn names_are_seen_through_imports() {
    let source = "import logging as lg\nfrom logging import info as say\nlg.info(1)\nsay(2)\nother.info(3)";
    for pattern in ["`logging.info($$$)`", "call and named(logging.info)"] {
        assert_eq!(python(pattern, source), ["lg.info(1)", "say(2)"]);
    }
    assert_eq!(find("call and named(logrus.*)", "m.go", "import l \"example.com/logrus/v2\"\nl.Info()"), ["l.Info()"]);
    assert_eq!(python("`f()` and imports(a.b)", "from a import b\nf()"), ["f()"]);
    assert!(python("`f()` and imports(a)", "import ab\nf()").is_empty());
}

#[test]
fn word_finds_whole_words_in_any_naming_style() {
    assert_eq!(
        python("call and word(log)", "audit_log()\nauditLog()\nlogin()\ncatalog()"),
        ["audit_log()", "auditLog()"]
    );
}

#[test]
fn parent_is_one_step_and_ancestor_is_any() {
    let source = "f(1, g(2))";
    assert_eq!(python("number and parent named(f)", source), ["1"]);
    assert_eq!(python("number and ancestor named(f)", source), ["1", "2"]);
    assert_eq!(python("call and child == 2", source), ["g(2)"]);
    assert_eq!(python("call and descendant == 2", source), [source, "g(2)"]);
}

#[test]
fn siblings_receivers_and_comments_are_relations_too() {
    let source = "f(1, 2, 3, 4)";
    for (relation, expected) in
        [("next", &["2"][..]), ("later", &["1", "2"]), ("previous", &["4"]), ("sibling", &["1", "2", "4"])]
    {
        assert_eq!(python(&format!("number and {relation} == 3"), source), expected, "{relation}");
    }
    assert_eq!(python("number and earlier == 2 and not nth(-1)", source), ["3"]);
    assert_eq!(python("call and on word(bus)", "self.event_bus.send()\nbus()"), ["self.event_bus.send()"]);
    assert_eq!(python("statement and doc ~ /slow/", "# slow\na()\nb()"), ["a()"]);
}

#[test]
fn where_works_under_not_and_the_search_backtracks_across_conditions() {
    assert_eq!(python("call and not (`f($X)` where $X > 1)", "f(1)\nf(2)"), ["f(1)"]);
    assert_eq!(python("call and child (argument and $A and later $A)", "f(a, b, c, b)\nf(a, b)"), ["f(a, b, c, b)"]);
}

#[test]
fn kinds_fields_paths_and_languages_can_be_asked() {
    assert_eq!(python("kind(identifier) and field(right) and parent operator(\"+\")", "a + b\nc - d"), ["b"]);
    let pattern = "`f()` and (path(\"cmd/**\") or language(go))";
    assert_eq!(["cmd/a/m.py", "lib/m.py", "lib/m.go"].map(|path| find(pattern, path, "f()").len()), [1, 0, 1]);
}

#[test]
fn patterns_and_lists_are_reused_by_name_and_keep_their_holes_to_themselves() {
    let rules = "names verbs = {get, put}, @more\nnames more = del_all\npattern twice = `$_($X, $X)`\n\
                 rule r { match `$X($$$)` and twice and named(@verbs) }";
    assert_eq!(
        matched(&with_rules(rules), "m.py", "get(a, a)\nput(a, b)\nDelAll(1, 1)\nset(a, a)"),
        ["get(a, a)", "DelAll(1, 1)"]
    );
}

#[test]
fn a_rule_narrows_to_a_part_to_operators_or_to_one_replacement() {
    let left =
        |narrowing: &str| mutants(&with_rules(&format!("rule r {{ match {narrowing} }}")), "m.py", "f(True, a == b)");
    assert_eq!(left("`f($_, $B)` only $B"), ["remove f(True, a == b)", "True => False"]);
    assert_eq!(left("call operators ROR, UOI"), ["remove f(True, a == b)"]);
    assert_eq!(left("comparison or boolean into \"!=\", \"false\", \"negated\"")[1..], ["a == b => True"]);
}

#[test]
fn an_exception_keeps_what_the_rules_that_it_names_would_hide() {
    let rules = "rule a.note { match `note($$$)` }\nrule b.tick { match `tick($$$)` }\n";
    let left = |exception: &str, source: &str| {
        mutants(&with_rules(&format!("{rules}exception e {{ {exception} }}")), "m.py", source)
    };
    assert_eq!(left("overrides a.* match call and child == 1", "note(1)\nnote()\ntick(1)")[0], "remove note(1)");
    assert_eq!(left("overrides a.* match call and child == 1", "note()\ntick(1)"), [""; 0]);
    assert_eq!(left("match boolean", "note(a + b, True)"), ["remove note(a + b, True)", "True => False"]);
    assert!(left("match condition", "if a:\n    note()").contains(&"a => not a".to_owned()));
}

#[test]
fn a_search_that_would_not_end_runs_out_of_budget_and_hides_nothing() {
    let source = format!("f({})", ["a"; 400].join(", "));
    assert_eq!(python("`f($$$A, $$$B, $$$C, $$$D, $$$E, $$$F, b)` or `f($$$)`", &source), [""; 0]);
    assert_eq!(python("`f($$$)`", &source).len(), 1);
}

#[test]
fn every_mistake_in_a_file_is_reported_at_once() {
    let rules = "rule a { match cal }\nrule b { match (call }\nrule c { match call and }\nrule d { match kind(cal) }\n\
                 pattern p = q\npattern q = child p\nrule a { match `f($X)` only $Y }";
    let errors: Vec<String> =
        load(rules).1.iter().filter(|problem| problem.is_error()).map(ToString::to_string).collect();
    let expected = [
        "test.arid:1:16: unknown role or pattern `cal`",
        "test.arid:2:16: this `(` is never closed",
        "test.arid:3:25: unexpected `}`",
        "test.arid:4:16: unknown kind `cal`",
        "test.arid:5:9: `p` refers to itself",
        "test.arid:6:9: `q` refers to itself",
        "test.arid:7:6: duplicate id",
    ];
    assert_eq!(errors.len(), expected.len(), "{errors:#?}");
    errors.iter().zip(expected).for_each(|(error, start)| assert!(error.starts_with(start), "{errors:#?}"));
}

#[test]
fn a_hole_for_statements_needs_no_semicolon() {
    let (one, two) = ("if (on) { a(); }", "if (on) { a(); b(); }");
    for (path, start, end) in
        [("M.java", "class M { void f() {", "} }"), ("m.c", "void f() {", "}"), ("m.cpp", "void f() {", "}")]
    {
        let source = format!("{start} {one} {two} if (on) {{ int v[] = {{1, 2}}; c(); }} {end}");
        assert_eq!(find("`if (on) { $$$ }`", path, &source).len(), 3, "{path}");
        assert_eq!(find("`if (on) { $ONE }`", path, &source), [one], "{path}");
        assert_eq!(find("`if (on) { $$$ b(); $$$ }`", path, &source), [two], "{path}");
        assert_eq!(find("`if (on) { int v[] = { $$$ }; $$$ }`", path, &source).len(), 1, "{path}");
    }
}
