//! `--server`: a team's shared memory.

use super::{Server, clone_of};
use crate::feedback::billing;
use crate::project::{Answer, CHECK, Project, plain};

#[test]
fn a_run_sends_its_results_and_a_fresh_clone_gets_the_team_s_choices_and_answers() {
    let home = Project::new(&[]);
    let server = Server::of(&home);
    let flag = &format!("--server={}", server.url);
    let author = clone_of("shop");
    let first = author.xeric_with("run --format json", &[CHECK, flag]).exits(0).says("/#/runs/1").report();
    assert_eq!(server.get("/v1/runs/1")["mutants"], first.0["mutants"]);
    assert_eq!(server.get("/v1/stats")["total"]["tested"], 5);

    let noise = plain(&server.get("/v1/runs/1/findings")["findings"][0]["id"]);
    author.xeric_with(&format!("feedback add {noise} not-useful"), &[flag]).exits(0);
    let clone = clone_of("shop");
    assert_eq!(clone.report("mutants", &[]).list("dismissed").len(), 0);
    let second = clone.report("mutants", &[flag]);
    assert_eq!((second.each("id"), plain(&second.list("dismissed")[0]["id"])), (first.each("id")[1..].to_vec(), noise));

    // Only history tells a seed's random choice from its targeted one.
    author.report("run --select all", &[CHECK, flag]);
    let choices = |flags: &[&str]| {
        [2, 3, 4].map(|seed| clone.report(&format!("mutants --seed {seed}"), flags).each("id").split_off(1))
    };
    assert_ne!(choices(&[flag]), choices(&[]));
}

#[test]
fn a_run_gives_its_findings_when_the_server_refuses_it_or_is_down() {
    let home = Project::new(&[]);
    let mut server = Server::start(&home, home.prepare("serve --listen 0", &[]).env("XERIC_TOKEN", "secret"));
    let (author, flag) = (billing(), &format!("--server={}", server.url));
    author.xeric_with("run", &[CHECK, flag]).exits(0).prints("4 shown").says("the token is missing or wrong");
    Answer::of(author.prepare("run", &[CHECK, flag]).env("XERIC_TOKEN", "secret")).exits(0).says("To review it");

    server.child.kill().and_then(|()| server.child.wait()).unwrap();
    let report = author
        .xeric_with("run --format json", &[CHECK, flag])
        .exits(0)
        .says("going on with this project's own history")
        .report();
    assert_eq!((&report.0["funnel"]["shown"], report.list("warnings").len()), (&4.into(), 1));
    author
        .xeric_with(&format!("feedback add {} please-fix", report.each("id")[0]), &[flag])
        .exits(3)
        .says("is in this project's store");
    author.xeric("feedback list").prints("1 labelled mutant");
    author.xeric("run --server xeric.example.com").exits(2).says("is not a URL");
}
