//! Rules on what the run saw and on the rest of the project: in a run, in `explain`, and in scores and audits.

use serde_json::{Value, json};

use super::{findings, hidden, lines, survivors};
use crate::project::Project;

const SOURCE: &str = r#"def _pad(text, count=8, fill=1):
    return [text, count]


def is_free(total):
    return total > 50
"#;

const CALLER: &str = "from shop import _pad\n\ndef row(text):\n    return _pad(text, 4)\n";
const TESTS: &str = "from rows import row\nfrom shop import is_free\n\ndef test_all():\n    assert row('a') == ['a', 4]\n    \
                     assert is_free(60) and not is_free(10)\n";

const RULE: &str = r#"
/// The boundary of a comparison that the tests do take both ways.
rule acme.boundary {
  category unproductive
  status shadow

  match comparison and killed(true) and killed(false) and ancestor (function and used-by-tests and not used-elsewhere)

  arid python ```
    def f(n):  # used-by-tests
        return n > 1  # killed(true, false)
  ```
  keep python `def f(n): return n > 1`
}
"#;

fn shop() -> Project {
    let project = Project::new(&[("shop.py", SOURCE), ("rows.py", CALLER), ("test_shop.py", TESTS)]);
    project.write("xeric.yaml", "exclude: [rows.py]\n");
    project
}

fn score(project: &Project) -> Value {
    let scores = project.xeric("rules score --format json").exits(0).json();
    scores["rules"].as_array().unwrap().iter().find(|rule| rule["id"] == "acme.boundary").unwrap().clone()
}

#[test]
fn a_default_is_hidden_only_while_every_caller_in_the_project_overrides_it() {
    let project = shop();
    let report = project.report("run --all --select all", &[]);
    let originals = |mutants: Vec<&Value>| Vec::from_iter(mutants.iter().map(|mutant| mutant["original"].clone()));
    assert_eq!(originals(hidden(&report)), ["8", "8"]);
    assert_eq!(hidden(&report)[0]["hidden_by"], json!(["evidence.unused-default"]));
    assert_eq!(originals(findings(&report))[0], "1");
    project.xeric("explain shop.py:1").exits(0).prints("survived, and is hidden by evidence.unused-default");
    project.xeric("explain shop.py:1 --tree").exits(0).prints("always-given").prints(r#"survived("+1", "-1")"#);

    for other_use in ["_pad('a')", "map(_pad, 'a')"] {
        project.write("other.py", format!("from shop import _pad\n\ndef other():\n    return {other_use}\n"));
        assert_eq!(hidden(&project.report("run --all --select all shop.py", &[])).len(), 0, "{other_use}");
    }
}

#[test]
fn feedback_keeps_the_facts_of_its_run_and_so_scores_a_rule_that_is_written_later() {
    let project = shop();
    let report = project.report("run --all --select all", &[]);
    let id = findings(&report)[1]["id"].as_str().unwrap();
    project.xeric(&format!("feedback add {id} not-useful --by ada")).exits(0);

    let elsewhere = shop();
    elsewhere.write(".xeric/feedback.jsonl", project.xeric("feedback export").exits(0).stdout);
    elsewhere.write(".xeric/rules/acme.arid", RULE);
    elsewhere.xeric("rules lint").exits(0);
    elsewhere.xeric("rules test").exits(0);
    assert_eq!(score(&elsewhere)["not_useful"], 1);

    // An answer that was given without a run has no such facts.
    let without_run = shop();
    without_run.write(".xeric/rules/acme.arid", RULE);
    without_run.xeric(&format!("feedback add {id} not-useful --by ada")).exits(0);
    assert_eq!(score(&without_run)["not_useful"], 0);
}

#[test]
fn a_rule_on_the_run_hides_nothing_in_shadow_and_is_audited_on_the_survivors_that_it_hides() {
    let project = shop();
    project.write(".xeric/rules/acme.arid", RULE);
    assert_eq!(lines(&findings(&project.report("run --all --select all", &[]))), [1, 6]);

    project.write("xeric.yaml", "exclude: [rows.py]\nrules: {active: [acme.boundary]}\n");
    let report = project.report("run --all --select all", &[]);
    assert_eq!(lines(&findings(&report)), [1]);
    assert_eq!(report.0["unshown"]["hidden"], survivors(&report).len() - 2);

    let sheet = project.xeric("rules audit acme.boundary --by ada").exits(0).prints("shop.py:6").stdout;
    project.write("../sheet.txt", sheet.replace("\n? ", "\np "));
    project.xeric("rules audit acme.boundary --by ada --from ../sheet.txt").exits(0);
    assert_eq!(score(&project)["please_fix"], 1);
    assert_eq!(lines(&findings(&project.report("run --all --select all", &[]))), [1, 6]);
}
