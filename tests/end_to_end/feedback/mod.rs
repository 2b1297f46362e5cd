//! The feedback loop: answers, scores, the gate, suggestions, and the store that holds them.

mod answers;
mod gate;
mod scores;
mod store;
mod targeting;

use crate::project::{CHECK, Project, plain};

/// The test runs every line, and checks only the total.
const BILLING: &str = "import audit


def charge(price, count):
    audit.note(price + 1)
    audit.note(count + 2)
    audit.trace(count + 3)
    audit.bill(price * count)
    return price * count
";

pub fn billing() -> Project {
    let project = Project::in_git(&[
        ("audit.py", "note = trace = bill = lambda amount: None\n"),
        ("check.py", "from billing import charge\nassert charge(7, 3) == 21\n"),
    ]);
    project.write("billing.py", BILLING);
    project
}

/// The ids of a run's findings, by line.
pub fn findings(project: &Project) -> Vec<(u64, String)> {
    let report = project.report("run --all billing.py", &[CHECK]);
    let shown = report.list("mutants").iter().filter(|mutant| mutant["surfaced"] == true);
    shown.map(|mutant| (mutant["line"].as_u64().unwrap(), plain(&mutant["id"]))).collect()
}

/// [`billing`] after a run, with lines 5 to 7 answered as not useful and line 8 as to be fixed.
fn answered() -> (Project, Vec<String>) {
    let project = billing();
    let (lines, ids): (Vec<_>, Vec<_>) = findings(&project).into_iter().unzip();
    assert_eq!(lines, [5, 6, 7, 8]);
    for (id, label) in ids.iter().zip(["not-useful", "not-useful", "not-useful", "please-fix"]) {
        project.xeric(&format!("feedback add {} {label} --by a", &id[..6])).exits(0).prints(id);
    }
    (project, ids)
}

/// Answers the first mutant of a line that is not yet dismissed, and runs no test.
pub fn answer(project: &Project, line: u64, words: &str) {
    let report = project.report("mutants --all --no-suppress --select all", &[]);
    let mutant = report.list("mutants").iter().find(|mutant| mutant["line"] == line).unwrap();
    project.xeric(&format!("feedback add {} {words}", plain(&mutant["id"]))).exits(0);
}

pub fn rule(id: &str, status: &str, names: &str) -> String {
    format!(
        "/// Audit calls.\nrule {id} {{\n  category unproductive\n  status {status}\n\n  match call and named(audit.{{{names}, example}})\n\n  arid `audit.example(a + 1)`\n  keep `charge(a + 1)`\n}}\n"
    )
}

#[test]
fn noise_becomes_a_rule_that_passes_the_gate_and_a_broad_rule_does_not() {
    let project = billing();
    let printed = project.xeric_with("run", &[CHECK]).exits(0).stdout;
    let hint = printed.lines().find_map(|line| line.strip_prefix("  To answer: xeric ")).unwrap();
    project.xeric(hint.strip_suffix(" (or not-useful)").unwrap()).exits(0).prints("please-fix");

    let (project, ids) = answered();
    assert_eq!(findings(&project), [(8, ids[3].clone())]);
    project.xeric("rules score").exits(0).prints("No active rule catches 3 not-useful mutants");
    project.commit();

    // Every call on `audit` would catch more, but would hide the please-fix.
    let suggested = project.xeric("rules suggest --write --format json").exits(0).json();
    let ranked = suggested["suggestions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| (plain(&one["id"]), one["removes"].as_array().unwrap().len()));
    assert_eq!(
        ranked.collect::<Vec<_>>(),
        [("suggested.audit-note".to_owned(), 2), ("suggested.audit-trace".to_owned(), 1)]
    );
    for check in ["lint", "test", "fmt --check"] {
        project.xeric(&format!("rules {check}")).exits(0);
    }
    project.xeric("rules suggest").exits(0).says("Nothing to suggest");
    project.write("xeric.yaml", "min_labels: 2\n");
    project
        .xeric("rules score")
        .exits(0)
        .prints("suggested.audit-note   shadow           2           0       100%  34% to 100%       2  promote");

    // A new note is noise that nobody has answered, and shadow rules do not hide it.
    project.write("billing.py", BILLING.replace("    return", "    audit.note(price + 4)\n    return"));
    assert_eq!(findings(&project).len(), 2);
    project.shell("sed -i '/status shadow/d' .xeric/rules/*");
    let gate = project.xeric("rules diff --base main").exits(0);
    gate.prints("4 lines now arid, 0 now mutable")
        .prints("+ now arid     billing.py:9")
        .prints("passed: 2 rules changed, judged by 4 labels");
    assert_eq!(findings(&project), [(8, ids[3].clone())]);
    project.commit();

    project.write(".xeric/rules/broad.arid", rule("acme.broad", "active", "note, trace, bill"));
    project
        .xeric("rules diff --base main")
        .exits(1)
        .prints(&format!("{}  billing.py:8", &ids[3][..8]))
        .prints("it hides 1 please-fix mutant");
    let gate = project.xeric("rules diff --base main --format json").exits(1).json();
    assert_eq!((&gate["newly_hidden"][0]["id"], &gate["imprecise"][0]), (&ids[3].clone().into(), &"acme.broad".into()));
    project
        .xeric("rules diff --format markdown")
        .exits(1)
        .prints("### Rule change: failed")
        .prints("| acme.broad | - | active: 75% (30% to 95%), 3 of 4 | under 80% |");
}
