//! Precision, audits and the gate.

use serde_json::{Value, json};

use super::{BILLING, answered, billing, rule};
use crate::project::Project;

/// A rule's counts, precision and interval, to four places.
fn score(project: &Project, id: &str) -> Value {
    let scores = project.xeric("rules score --format json").exits(0).json();
    let rule = scores["rules"].as_array().unwrap().iter().find(|rule| rule["id"] == id).unwrap();
    let share = |key: &str| rule[key].as_f64().map(|share| (share * 1e4).round() / 1e4);
    json!([
        rule["not_useful"],
        rule["please_fix"],
        share("precision"),
        share("low"),
        share("high"),
        rule["alone"],
        rule["flag"]
    ])
}

#[test]
fn scores_are_those_worked_out_by_hand_in_any_order_and_after_the_source_is_gone() {
    let (project, _) = answered();
    project.write("xeric.yaml", "min_labels: 2\n");
    let mut rules = [
        rule("a.notes", "active", "note"),
        rule("a.all", "shadow", "note, trace, bill"),
        rule("a.money", "active", "note, bill"),
    ];
    for change in ["true", "sed -i '1i # moved' billing.py && sed -i s/note/other/ billing.py", "rm billing.py"] {
        project.shell(change);
        rules.rotate_left(1);
        project.write(".xeric/rules/a.arid", rules.join("\n"));
        // Wilson: (p + z²/2n ± z√(p(1-p)/n + z²/4n²)) / (1 + z²/n), with z = 1.96.
        assert_eq!(score(&project, "a.notes"), json!([2, 0, 1.0, 0.3424, 1.0, 0, null]));
        assert_eq!(score(&project, "a.money"), json!([2, 1, 0.6667, 0.2077, 0.9385, 1, "demote"]));
        assert_eq!(score(&project, "a.all"), json!([3, 1, 0.75, 0.3006, 0.9544, 1, null]));
        assert_eq!(score(&project, "logging.call"), json!([0, 0, null, null, null, 0, "too_little_evidence"]));
    }
}

#[test]
fn a_rule_about_coverage_is_scored_on_the_coverage_of_the_time() {
    let source = "def f(a):\n    if a > 9:\n        a = 0\n";
    let project = Project::new(&[("m.py", source), ("check.py", "import m\nm.f(1)\n")]);
    let report = project.report("run --all m.py --no-suppress --select all", &[crate::project::CHECK]);
    let id =
        report.list("mutants").iter().find(|mutant| mutant["replacement"] == "a >= 9").unwrap()["id"].as_str().unwrap();
    project.xeric(&format!("feedback add {id} not-useful")).exits(0);
    assert_eq!(score(&project, "coverage.body-not-covered")[0], 1);
}

#[test]
fn the_gate_fails_on_a_mistake_and_on_labels_that_the_change_deletes_but_not_on_old_faults() {
    let (project, _) = answered();
    project.xeric("feedback export --output .xeric/feedback.jsonl").exits(0);
    project.commit();
    project.shell("rm -r .xeric/state .xeric/feedback.jsonl");
    project.write(".xeric/rules/a.arid", rule("a.money", "active", "bill"));
    project.xeric("rules diff").exits(1).prints("it hides 1 please-fix mutant");

    project.shell("git checkout .xeric/feedback.jsonl");
    project.commit();
    project.write(".xeric/rules/a.arid", rule("a.money", "active", "bill").replace("Audit calls", "Reworded"));
    project.xeric("rules diff").exits(0).prints("0 rules changed");
    project.write("xeric.yaml", "rules: {shadow: a.money}\n");
    project.xeric("rules diff").exits(0).prints("- now mutable  billing.py:8");

    project.write(".xeric/rules/b.arid", rule("b.wrong", "active", "note").replace("keep `charge", "keep `audit.note"));
    project.xeric("rules diff").exits(1).prints("in this `keep` example");
    project.write(".xeric/rules/b.arid", "rule b { match cal }");
    project.xeric("rules diff").exits(1).prints("b.arid:1:16");
    project.xeric("rules diff --base nowhere").exits(2).says("nowhere");
}

#[test]
fn an_audit_sheet_is_answered_whole_or_not_at_all_even_after_the_source_has_changed() {
    let project = billing();
    project.write(".xeric/rules/a.arid", rule("a.all", "active", "note, trace, bill"));
    let sheet = project.xeric("rules audit a.all --count 3 --by a").exits(0).says("drew 3 of the 4 lines").stdout;
    project.shell("rm billing.py");
    let filled = sheet.replacen("\n? ", "\nn ", 1).replacen("\n? ", "\nplease-fix ", 1);
    project.write("sheet", filled.replacen("\n? ", "\nmaybe ", 1));
    project.xeric("rules audit a.all --from sheet --by a").exits(2).says("this line is not an answer");
    assert_eq!(score(&project, "a.all")[2], Value::Null);

    project.write("sheet", crate::project::utf16(&filled));
    project
        .xeric("rules audit a.all --from sheet --by a")
        .exits(0)
        .prints("recorded 2 labels; the precision of a.all is 50%");
    project.write("billing.py", BILLING);
    project.xeric("rules audit a.all --by a").exits(0).says("drew 2 of the 2 lines");
    project.xeric("rules score --in .").exits(0).prints("in code");
    project.xeric("rules audit a.al").exits(2).says("did you mean `a.all`");
}

#[test]
fn an_audit_on_a_terminal_takes_a_key_for_each_mutant() {
    let project = billing();
    project.write(".xeric/rules/a.arid", rule("a.all", "shadow", "note, trace, bill"));
    // Each key is typed once its question is on the screen.
    let typist = "for step in 1:xn 2:s 3:p 4:q; do until grep -qs \"${step%:*} of 4\" screen; do sleep 0.1; done; printf ${step#*:}; done";
    project.shell(&format!(
        "({typist}) | timeout 100 script -qfec '{} rules audit a.all' screen",
        env!("CARGO_BIN_EXE_xeric")
    ));
    assert!(project.read("screen").contains("recorded 2 labels; the precision of a.all is 50%"));
}
