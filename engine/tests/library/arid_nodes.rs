//! The recursive definition of arid.

use xeric::propose::Suppression;

use crate::harness::{candidates, mutants, with_rules};

const RULES: &str = "rule a.note { match `note($$$)` except work }\nrule b.tick { match `tick()` }";

#[track_caller]
fn left(path: &str, source: &str) -> Vec<String> {
    mutants(&with_rules(RULES), path, source)
}

#[test]
fn nothing_under_a_simple_arid_node_is_mutated() {
    assert!(left("m.py", "note(a + b, c > 1)\nawait tick()").is_empty());
    assert!(left("m.go", "note(a - b)\ndefer tick()").is_empty());
}

#[test]
fn a_compound_is_arid_when_all_its_bodies_are() {
    let python = "for i in range(n + 1):\n    if len(a) > 1:\n        note(i)  # why\n    elif b:\n        tick()\n    else:\n        tick()\n";
    assert_eq!(left("m.py", python), [""; 0]);
    assert_eq!(
        left("m.go", "if a > 1 { note() } else if b { switch { case c < 2: tick(); default: note() } }"),
        [""; 0]
    );
}

#[test]
fn one_body_that_does_something_else_keeps_the_condition_mutable() {
    for source in ["if a:\n    note()\n    g()", "if a:\n    note()\nelse:\n    g()"] {
        assert_eq!(left("m.py", source), ["remove if a:", "a => not a", "remove g()"]);
    }
}

#[test]
fn an_empty_body_is_not_arid() {
    assert!(left("m.py", "if a:\n    pass").contains(&"a => not a".to_owned()));
    assert!(left("m.go", "if a { note() } else {}").contains(&"a => !a".to_owned()));
    assert!(left("m.go", "switch { case a: note(); case b: }").contains(&"b => !b".to_owned()));
}

#[test]
fn a_header_that_does_work_can_still_be_removed() {
    assert_eq!(left("m.py", "if not send(x + 1):\n    note()"), ["remove if not send(x + 1):"]);
    assert_eq!(
        left("m.go", "if err := send(x); err != nil { note(err) }"),
        ["remove if err := send(x); err != nil { note(err) }"]
    );
    assert!(left("m.py", "if a:\n    if not send(x):\n        note()").contains(&"a => not a".to_owned()));
}

#[test]
fn what_except_spares_stays_mutable_and_so_does_its_removal() {
    assert_eq!(left("m.py", "note(a + b, send(True))"), ["remove note(a + b, send(True))", "True => False"]);
}

#[test]
fn every_rule_is_credited_in_any_order_and_a_compound_to_those_of_its_bodies() {
    let reversed =
        "rule c.also { match call and named(tick) }\nrule b.tick { match `tick()` }\nrule a.note { match `note($$$)` }";
    let found = candidates(&with_rules(reversed), "m.py", "if a:\n    note()\nelse:\n    tick()", Suppression::Traced);
    assert_eq!(found[1].change, "negated");
    assert_eq!(found[1].suppressors, ["a.note", "b.tick", "c.also"]);
}

#[test]
fn a_shadow_or_retired_rule_hides_nothing() {
    for status in ["shadow", "retired"] {
        assert_eq!(
            mutants(&with_rules(&format!("rule a {{ status {status} match `tick()` }}")), "m.py", "tick()"),
            ["remove tick()"]
        );
    }
}

#[test]
fn in_an_arid_block_a_statement_s_mutants_are_credited_to_its_own_rule_alone() {
    let rules = with_rules("rule a.note { match `note($$$)` }\nrule b.tick { match `tick($$$)` }");
    let found =
        candidates(&rules, "m.py", "if a:\n    note(x + 1)\n    if b:\n        tick(y + 1)", Suppression::Traced);
    let credited = |line| {
        let on_line = found.iter().filter(|mutant| mutant.line == line);
        std::collections::BTreeSet::from_iter(on_line.map(|mutant| mutant.suppressors.join(" ")))
    };
    assert_eq!(
        [1, 2, 3, 4].map(|line| Vec::from_iter(credited(line))),
        [["a.note b.tick"], ["a.note"], ["b.tick"], ["b.tick"]]
    );
}
