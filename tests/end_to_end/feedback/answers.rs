//! Giving, listing and sharing feedback.

use super::{BILLING, answered, billing, findings};
use crate::project::{Project, repository, utf16};

#[test]
fn a_persons_latest_vote_counts_the_majority_decides_and_a_tie_is_please_fix() {
    let project = billing();
    let id = &findings(&project)[0].1;
    for (by, vote, label) in [
        ("a", "please-fix", "please-fix"),
        ("a", "not-useful", "not-useful"),
        ("b", "please-fix", "please-fix"),
        ("c", "not-useful", "not-useful"),
        ("c", "please-fix", "please-fix"),
    ] {
        project.xeric(&format!("feedback add {id} {vote} --by {by} --note because")).exits(0);
        assert_eq!(project.xeric("feedback list --format json").json()["feedback"][0]["label"], label);
        assert_eq!(findings(&project).iter().any(|(line, _)| *line == 5), label == "please-fix");
    }
    project.xeric("feedback list").exits(0).prints("not-useful by a").prints(": because").prints("1 labelled mutant");
}

#[test]
fn an_id_is_found_without_a_run_and_a_bad_one_is_refused() {
    let project = billing();
    project.xeric("feedback add 12g please-fix").exits(2).says("not a mutant's id");
    project.xeric("feedback add 0000000000 please-fix").exits(2).says("no mutant has the id");
    let ids = project.report("mutants --select all", &[]).each("id");
    let shared =
        ids.iter().map(|id| &id[..1]).find(|digit| ids.iter().filter(|id| id.starts_with(digit)).count() > 1).unwrap();
    project.xeric(&format!("feedback add {shared} please-fix")).exits(2).says("begins several ids");
    assert!(!project.root().join(".xeric").exists());

    project.xeric(&format!("feedback add {} not-useful", ids[0].to_uppercase())).exits(0);
    let report = project.report("mutants --select all", &[]);
    assert_eq!((&report.each("id")[..], &report.list("dismissed")[0]["id"]), (&ids[1..], &ids[0].clone().into()));
    assert_eq!(project.git("status --porcelain"), "?? billing.py\n");
}

#[test]
fn an_export_is_enough_for_a_clone_and_merges_in_any_order() {
    let (project, ids) = answered();
    // Not UTF-8, and not to be lost on the way.
    project.write("billing.py", [b"# caf\xe9\n", BILLING.as_bytes()].concat());
    let first = project.xeric("feedback export").exits(0).stdout;
    findings(&project);
    project.xeric(&format!("feedback add {} not-useful --by a", ids[3])).exits(0);
    let second = project.xeric("feedback export").exits(0).stdout;
    assert!(second.contains("\"base64\""));

    for (one, other) in [(&first, &second), (&second, &first)] {
        let clone = Project::new(&[("one", one)]);
        clone.xeric("feedback import one").exits(0).prints("imported 4 votes");
        clone.xeric("feedback import one").exits(0).prints("imported 0 votes; 4 known already");
        clone.xeric_reading("feedback import -", &utf16(other)).exits(0).prints("imported 1 vote;");
        assert_eq!(clone.xeric("feedback export").stdout, second);

        let clone = Project::new(&[(".xeric/feedback.jsonl", &format!("{one}{other}")), ("billing.py", BILLING)]);
        assert_eq!(clone.xeric("rules score").stdout, project.xeric("rules score").stdout);
        assert_eq!(clone.report("mutants --all", &[]).places(), ["billing.py:9"]);
        assert!(!clone.root().join(".xeric/state").exists());
    }
}

#[test]
fn exporting_over_the_committed_file_through_the_shell_loses_none_of_it() {
    let export = answered().0.xeric("feedback export").stdout;
    let clone = Project::in_git(&[(".xeric/feedback.jsonl", &export)]);
    clone.shell(&format!("'{}' feedback export > .xeric/feedback.jsonl", env!("CARGO_BIN_EXE_xeric")));
    assert_eq!(clone.read(".xeric/feedback.jsonl"), export);
}

#[test]
fn a_file_with_one_bad_line_imports_nothing_and_the_line_is_named() {
    let good = answered().0.xeric("feedback export").stdout;
    let votes: String = good.lines().take(4).map(|line| format!("{line}\n")).collect();
    let after = good.lines().count() + 1;
    for (bad, message) in [
        (format!("{good}{{\"version\":3,\"type\":\"new\"}}\n"), format!("f:{after}: this line has version 3")),
        (format!("{good}<<<<<<< HEAD\n"), format!("f:{after}: this is the marker of a merge conflict")),
        (good[..good.len() - 9].to_owned(), format!("f:{}: this is not a line of feedback", after - 1)),
        (good.replace("import audit", "import other"), "does not have its hash".to_owned()),
        (good.replace("billing.py", "../billing.py"), "leads outside the project".to_owned()),
        (votes, "f:1: this vote needs the content".to_owned()),
    ] {
        let clone = Project::new(&[("f", &bad)]);
        clone.xeric("feedback import f").exits(2).says(&message);
        assert_eq!(clone.xeric("feedback export").exits(0).stdout, "");
    }
}

/// `tests/samples/stored` has what each version of the formats looked like. Those files are never written again.
#[test]
fn the_first_versions_of_the_store_and_of_the_export_open_whole() {
    let stored = repository().join("tests/samples/stored/1");
    let export = std::fs::read_to_string(stored.join("feedback.jsonl")).unwrap();
    let (from_store, from_export) = (billing(), billing());
    from_store.write(".xeric/state/store.sqlite", std::fs::read(stored.join("store.sqlite")).unwrap());
    from_export.write(".xeric/feedback.jsonl", &export);
    for project in [&from_store, &from_export] {
        project.xeric("rules score").exits(0).prints("4 labels").prints("catches 3 not-useful mutants");
        // Today's ids and contexts are those that were stored.
        let explained = project.xeric("explain billing.py:8 --format json").json();
        let chosen =
            explained["mutants"].as_array().unwrap().iter().find(|mutant| mutant["chosen"] == true).unwrap().clone();
        assert!(chosen["why"] == "please_fix" && chosen["estimate"]["answers"].as_f64() >= Some(1.0), "{chosen}");
    }
    assert_eq!(from_store.xeric("stats --format json").json()["total"]["tested"], 5);
}
