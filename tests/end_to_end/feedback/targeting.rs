//! History and feedback steer the choice of mutants.

use crate::project::{Answer, CHECK, Project, Report, plain};

/// Functions whose test misses only the boundary, so that of each line's mutants just those at the boundary survive.
fn limits(count: u32) -> String {
    (1..=count).map(|n| format!("def f{n}(a):\n    return a > {n}0\n")).collect()
}

fn taught() -> Project {
    let check = "import old\nfor n in range(1, 5):\n    f = getattr(old, f'f{n}')\n    assert f(n * 10 + 1) and not f(n * 10 - 1)\n";
    let project =
        Project::new(&[("old.py", &limits(4)), ("check.py", check), ("new.py", &limits(60).replace('a', "total"))]);
    project.report("run --all old.py --select all", &[CHECK]);
    project
}

/// Those that only the boundary itself tells from the original.
fn at_boundary(report: &Report) -> usize {
    let is_it = |mutant: &&serde_json::Value| {
        mutant["change"] == ">="
            || mutant["change"] == "+1" && mutant["original"] == "total"
            || mutant["change"] == "-1" && mutant["original"] != "total"
    };
    report.list("mutants").iter().filter(is_it).count()
}

#[test]
fn mutants_like_those_that_survived_are_chosen_but_for_some_exploration() {
    let project = taught();
    let (targeted, random) =
        (project.report("mutants --all new.py", &[]), project.report("mutants --all new.py --select random", &[]));
    assert!((50..60).contains(&at_boundary(&targeted)) && at_boundary(&random) < 30);
    project
        .xeric("explain new.py:2")
        .exits(0)
        .prints("survives")
        .prints("the likeliest to survive and be worth a test");
}

#[test]
fn a_first_run_goes_by_the_prior_unless_it_is_told_not_to() {
    let project = Project::new(&[("new.py", &limits(60).replace('a', "total"))]);
    let chosen = |flags: &str| {
        let mut command = project.prepare(&format!("mutants --all --format json {flags}"), &[]);
        Answer::of(command.env_remove("XERIC_NO_PRIOR")).exits(0).json()["mutants"].clone()
    };
    let gross = |mutants: serde_json::Value| {
        mutants.as_array().unwrap().iter().filter(|mutant| mutant["change"] == "<" || mutant["change"] == "<=").count()
    };
    assert_eq!(chosen("--no-prior"), chosen("--select random"));
    assert!(gross(chosen("")) * 2 < gross(chosen("--no-prior")));
}

#[test]
fn a_kind_that_survives_but_is_never_useful_gives_way() {
    let project = taught();
    let count =
        || project.report("mutants --all new.py", &[]).each("operator").iter().filter(|own| *own == "UOI").count();
    assert!(count() > 45);
    let old = project.report("mutants --all old.py --select all", &[]);
    for mutant in old.list("mutants").iter().filter(|mutant| mutant["operator"] == "UOI") {
        project.xeric(&format!("feedback add {} not-useful", plain(&mutant["id"]))).exits(0);
    }
    assert!(count() < 10);
}

#[test]
fn a_line_keeps_its_mutant_whatever_is_learnt_later_and_stats_count_each_once() {
    let project = taught();
    project.shell("rm -r .xeric");
    let first = project.report("run --all old.py", &[CHECK]).each("id");
    let all = project.report("run --all old.py --select all", &[CHECK]);
    assert_eq!(project.report("run --all old.py", &[CHECK]).each("id"), first);
    project.xeric("explain old.py:2").prints("because an earlier run chose it");

    project.xeric(&format!("feedback add {} please-fix", first[0])).exits(0);
    let stats = project.xeric("stats --format json").exits(0).json();
    assert_eq!((&stats["runs"], &stats["total"]["tested"]), (&3.into(), &all.list("mutants").len().into()));
    assert_eq!(
        (&stats["operators"]["ROR"]["survival"], &stats["languages"]["python"]["productivity"]),
        (&0.2.into(), &1.0.into())
    );
    project.xeric("stats").exits(0).prints("3 runs");
}
