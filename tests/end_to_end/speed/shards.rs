//! One run over several machines.

use crate::project::{Answer, CHECK, Project};

const RUN: &str = "run shop.py --all --no-cache";

/// Twenty lines, of which the tests check five.
fn shop() -> Project {
    let source: String = (0..20).map(|n| format!("v{n} = {n} + 2\n")).collect();
    Project::new(&[
        ("shop.py", &source),
        ("check.py", "from shop import *\nassert (v3, v5, v7, v9, v11) == (5, 7, 9, 11, 13)\n"),
    ])
}

fn run_shards(project: &Project) {
    for shard in 1..=4 {
        project
            .xeric_with(
                &format!("{RUN} --select random --shard {shard}/4 --format json --output ../{shard}.json"),
                &[CHECK],
            )
            .exits(0);
    }
}

#[test]
fn four_shards_merged_equal_one_run_with_the_cap_applied_once() {
    let project = shop();
    run_shards(&project);
    let whole = project.report(&format!("{RUN} --select random"), &[CHECK]);
    assert_eq!((&whole.0["funnel"]["shown"], &whole.0["funnel"]["survived"]), (&7.into(), &15.into()));
    assert_eq!(project.report("merge ../3.json ../1.json ../4.json ../2.json", &[]), whole);
    let text = project.xeric_with(&format!("{RUN} --select random"), &[CHECK]).stdout;
    assert_eq!(project.xeric("merge --fail-on-findings ../1.json ../2.json ../3.json ../4.json").exits(1).stdout, text);
}

#[test]
fn a_shard_that_is_missing_twice_given_or_of_another_run_is_refused() {
    let project = shop();
    run_shards(&project);
    project.xeric("merge ../1.json ../2.json ../4.json").exits(2).says("no report of shard 3/4");
    project.xeric("merge ../1.json ../2.json ../2.json").exits(2).says("are both shard 2/4");
    project.xeric("merge shop.py").exits(2).says("shop.py is not a report of xeric");
    project.write("shop.py", project.read("shop.py") + "w = 1 + 1\n");
    project
        .xeric_with(&format!("{RUN} --select random --shard 4/4 --format json --output ../4.json"), &[CHECK])
        .exits(0);
    project.xeric("merge ../1.json ../2.json ../3.json ../4.json").exits(2).says("they differ in the change");
}

#[test]
fn shards_of_different_commits_are_merged_with_a_warning() {
    let project = shop();
    project.git("init --quiet --initial-branch=main");
    let run_on_new_commit = |shard: u32| {
        project.write("notes.txt", shard.to_string());
        project.commit();
        project
            .xeric_with(&format!("{RUN} --select random --shard {shard}/2 --format json=../{shard}.json"), &[CHECK])
            .exits(0);
    };
    [1, 2].into_iter().for_each(run_on_new_commit);
    project.xeric("merge ../1.json ../2.json").exits(0).says("so their tests may differ");
}

#[test]
fn each_scheduler_s_variables_name_the_shard() {
    let project = shop();
    let second = project.report("mutants shop.py --all --shard 2/3", &[]);
    let under = |variables: &str, flags: &[&str]| {
        let variables = variables.split(' ').filter_map(|pair| pair.split_once('='));
        Answer::of(project.prepare("mutants shop.py --all --format json", flags).envs(variables))
    };
    for (variables, flags) in [
        ("CI_NODE_INDEX=2 CI_NODE_TOTAL=3", &[][..]),
        ("BUILDKITE_PARALLEL_JOB=1 BUILDKITE_PARALLEL_JOB_COUNT=3", &[]),
        ("CIRCLE_NODE_INDEX=1 CIRCLE_NODE_TOTAL=3", &[]),
        ("SLURM_ARRAY_TASK_ID=15 SLURM_ARRAY_TASK_MIN=10 SLURM_ARRAY_TASK_STEP=5 SLURM_ARRAY_TASK_COUNT=3", &[]),
        ("JOB_COMPLETION_INDEX=1", &["--shard=auto/3"]),
    ] {
        assert_eq!(under(variables, flags).exits(0).says("This is shard 2/3").report(), second, "{variables}");
    }
    under("JOB_COMPLETION_INDEX=1", &[]).exits(0).says("give --shard auto/N");
    under("CI_NODE_INDEX=4 CI_NODE_TOTAL=3", &[]).exits(2).says("not one of 3 jobs");
}

#[test]
fn a_cell_of_a_gitlab_matrix_is_a_shard_only_if_asked() {
    let project = shop();
    let in_job = |name: &str, flags: &[&str]| {
        let variables = [("CI_NODE_INDEX", "2"), ("CI_NODE_TOTAL", "3"), ("CI_JOB_NAME", name)];
        Answer::of(project.prepare("mutants shop.py --all --format json", flags).envs(variables)).exits(0)
    };
    let whole = project.report("mutants shop.py --all", &[]);
    assert_eq!(in_job("test: [3.12, 2/3]", &[]).says("takes all mutants").report(), whole);
    in_job("test: [3.12]", &["--shard=auto/3"]).says("This is shard 2/3");
    in_job("test: [slow] 2/3", &[]).says("This is shard 2/3");
}

#[test]
fn the_tests_do_not_see_the_variables_that_xeric_shards_by() {
    let project = Project::new(&crate::project::SHIPPING);
    let test = "--test-cmd=test -z \"$CI_NODE_INDEX$CI_NODE_TOTAL\" && python3 check.py";
    let tested = ["1", "2"].map(|index| {
        let mut command = project.prepare("run shop.py --all --select all --format json", &[test]);
        let answer = crate::project::Answer::of(command.env("CI_NODE_INDEX", index).env("CI_NODE_TOTAL", "2"));
        answer.exits(0).report().each("status")
    });
    assert!(tested.concat().contains(&"killed".to_owned()), "{tested:?}");
}
