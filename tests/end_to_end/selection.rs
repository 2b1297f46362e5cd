//! One mutant a line, the same from run to run.

use std::collections::BTreeSet;

use crate::project::Project;

fn source() -> String {
    (0..40).map(|n| format!("def f{n}(a, b):\n    if a + {n} > b and b:\n        g(a)\n        g(a)\n")).collect()
}

#[test]
fn each_line_gets_one_mutant_and_every_operator_is_drawn() {
    let project = Project::new(&[("m.py", &source())]);
    let (one, all) = (project.report("mutants --all", &[]), project.report("mutants --all --select all", &[]));
    assert_eq!(one.list("mutants").len(), 120);
    assert_eq!(one.places(), all.places());
    assert_eq!(BTreeSet::from_iter(one.each("operator")), ["AOR", "LCR", "ROR", "SBR", "UOI"].map(String::from).into());
    assert_eq!(BTreeSet::from_iter(all.each("id")).len(), all.list("mutants").len());
}

#[test]
fn ids_and_choices_outlive_edits_elsewhere_and_follow_the_seed() {
    let project = Project::new(&[("m.py", &source())]);
    let before = project.report("mutants --all", &[]).each("id");
    project.write("m.py", format!("def new(a):\n    g(a)\n\n\n{}", source()).replace('\n', "\r\n"));
    assert_eq!(project.report("mutants --all", &[]).each("id")[1..], before);
    assert_ne!(project.report("mutants --all --seed 1", &[]).each("id")[1..], before);
}

#[test]
fn shards_share_out_the_same_mutants() {
    let project = Project::new(&[("m.py", &source())]);
    let shards = [1, 2, 3].map(|k| project.report(&format!("mutants --all --shard {k}/3"), &[]).each("id"));
    assert!(shards.iter().all(|shard| !shard.is_empty()));
    let (mut joined, mut whole) = (shards.concat(), project.report("mutants --all", &[]).each("id"));
    joined.sort();
    whole.sort();
    assert_eq!(joined, whole);
    project.xeric("mutants --all --shard 0/3").exits(2).says("from 1");
}
