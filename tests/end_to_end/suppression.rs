//! Rules in a run.

use serde_json::json;

use crate::project::{Project, utf16};

pub const AUDIT_RULE: &str = r#"/// Audit notes are read by people; no test asserts on them.
rule acme.audit-note {
  languages python
  category unproductive

  match `audit.$METHOD($$$)` where $METHOD ~ /^(note|trace)$/

  arid `audit.note("took", end - start)`
  keep `audit.charge(price * count)`
}
"#;
pub const AUDITED: &str = "audit.note('took', end - start)\naudit.charge(price * count)\n";

#[test]
fn a_new_rule_changes_the_next_run_however_its_file_is_saved() {
    let project = Project::new(&[("m.py", AUDITED)]);
    let before = project.report("mutants --all", &[]);
    assert_eq!(before.places(), ["m.py:1", "m.py:2"]);

    project.write(".xeric/rules/team/audit.arid", AUDIT_RULE);
    let after = project.report("mutants --all", &[]);
    assert_eq!(after.places(), ["m.py:2"]);
    assert_eq!(after.list("suppressed")[0]["rules"], json!(["acme.audit-note"]));
    assert_ne!(after.0["snapshot"], before.0["snapshot"]);
    assert_eq!(project.report("mutants --all --no-suppress", &[]).places(), before.places());

    project.write(".xeric/rules/team/audit.arid", utf16(AUDIT_RULE));
    assert_eq!(project.report("mutants --all", &[]), after);
}

#[test]
fn a_broken_rule_stops_the_run_at_its_place() {
    let project = Project::new(&[("m.py", AUDITED)]);
    for (from, to, place, remedy) in [
        ("category", "categry", "audit.arid:4:3", "did you mean `category`?"),
        ("python", "pyton", "audit.arid:3:13", "did you mean `python`?"),
        ("$METHOD ~", "$METHD ~", "audit.arid:6:36", "did you mean `$METHOD`?"),
        ("($$$)`", "($$$`", "audit.arid:6:9", "does not parse in python"),
    ] {
        project.write(".xeric/rules/audit.arid", AUDIT_RULE.replace(from, to));
        project.xeric("run --all").exits(2).says(place).says(remedy);
    }
}

#[test]
fn settings_switch_rules_off_or_to_shadow_by_id_or_glob() {
    let project = Project::new(&[("m.py", "log.info(a + b)\ntime.sleep(a + b)\n")]);
    for (rules, places) in [
        ("{}", &[][..]),
        ("{off: logging.call}", &["m.py:1"]),
        ("{shadow: ['time.*']}", &["m.py:2"]),
        ("{off: ['*'], active: [time.sleep]}", &["m.py:1"]),
    ] {
        project.write("xeric.yaml", format!("rules: {rules}\n"));
        assert_eq!(project.report("mutants --all", &[]).places(), places, "{rules}");
    }
}

#[test]
fn a_renamed_rule_still_answers_to_its_old_id() {
    let renamed = AUDIT_RULE.replace("  category", "  was acme.old-name\n  category");
    let project = Project::new(&[
        ("m.py", AUDITED),
        (".xeric/rules/a.arid", &renamed),
        ("xeric.yaml", "rules: {off: acme.old-name}"),
    ]);
    assert_eq!(project.report("mutants --all", &[]).places(), ["m.py:1", "m.py:2"]);
    project.xeric("rules show acme.old-name").exits(0).prints("rule acme.audit-note {");
}

#[test]
fn a_comment_leaves_a_line_a_block_or_some_operators_alone() {
    let source = "a = x + 1  # xeric: ignore -- tuned by hand\n# xeric: ignore\nif x:\n    b = x + 2\nc = x + 3  # xeric: ignore SBR, UOI\n\
                  # xeric: ignore-start\nd = x + 4\ne = x + 5\n# xeric: ignore-end\nf = x + 6  # see `xeric: ignore`\n";
    let go =
        "package p\n\nfunc f() {\n\t// xeric: ignore\n\tif x {\n\t\tg()\n\t}\n\tg() /* xeric: ignore */\n\tg()\n}\n";
    let project = Project::new(&[("m.py", source), ("m.go", go)]);
    let report = project.report("mutants --all --select all", &[]);
    assert_eq!(report.places(), ["m.go:9", "m.py:5", "m.py:10"]);
    assert!(report.list("mutants").iter().all(|mutant| mutant["line"] != 5 || mutant["operator"] == "AOR"));
    assert_eq!(
        (&report.list("suppressed")[2]["rules"], &report.list("suppressed")[2]["reason"]),
        (&json!(["xeric.ignore"]), &json!("tuned by hand"))
    );

    for (comment, message) in
        [("ignore ROX", "did you mean `ROR`"), ("ignroe", "did you mean `ignore`?"), ("ignore-start", "has no end")]
    {
        project.write("m.py", format!("a = 1\nb = x + 1  # xeric: {comment}\n"));
        project.xeric("mutants --all").exits(2).says("m.py:2:12").says(message);
    }
}

#[test]
fn a_branch_that_no_test_takes_has_no_mutants_in_its_condition() {
    let project = Project::new(&[
        ("m.py", "if a > 1:\n    f()\nif b > 1:\n    f()\n"),
        ("report", "SF:m.py\nDA:1,1\nDA:2,0\nDA:3,1\nDA:4,1\n"),
    ]);
    assert_eq!(project.report("mutants --all --coverage report", &[]).places(), ["m.py:2", "m.py:3", "m.py:4"]);
}

#[test]
fn a_rule_that_runs_out_of_budget_is_named_and_one_too_large_is_refused() {
    let project = Project::new(&[("m.py", &format!("f({})\n", ["a"; 400].join(", ")))]);
    project.write(".xeric/rules/a.arid", "rule slow { match `f($$$A, $$$B, $$$C, $$$D, $$$E, 0)` }");
    project.xeric("mutants --all").exits(0).says("the rule `slow` ran out of budget in m.py").prints("1 mutant");
    project.write(".xeric/rules/a.arid", " ".repeat(2 << 20));
    project.xeric("mutants --all").exits(2).says("larger than the limit of 1 MiB");
}
