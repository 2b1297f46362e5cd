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
