//! A server tells repositories apart, and so do their answers.

use serde_json::json;

use super::{Server, clone_of};
use crate::feedback::billing;
use crate::project::{Answer, CHECK, Project, plain};

fn name(project: &Project, folder: &str) -> String {
    let report = Answer::of(project.prepare("mutants --all --format json", &[]).current_dir(project.outside(folder)));
    plain(&report.exits(0).json()["repository"])
}

#[test]
fn a_repository_has_one_name_in_every_clone_unless_the_settings_give_another() {
    let project = billing();
    project.commit();
    project.git("clone --quiet . ../clone");
    project.git(&format!("clone --quiet --depth 1 file://{} ../shallow", project.outside("clone").display()));
    let names = || ["project", "clone", "shallow"].map(|folder| name(&project, folder));
    let first = format!("git:{:.12}", project.git("rev-list --max-parents=0 HEAD"));
    assert_eq!(names(), [&*first; 3]);

    project.git("remote add origin https://someone:secret@Example.com/team/shop");
    project.git("-C ../shallow remote set-url origin git@example.com:team/shop.git");
    assert_eq!(names(), ["example.com/team/shop"; 3]);
    project.write("xeric.yaml", "repository: shop\n");
    assert_eq!(name(&project, "project"), "shop");
    assert_eq!(name(&Project::new(&[]), "project"), "null");
}

#[test]
fn an_answer_counts_in_its_own_repository_until_it_is_withdrawn() {
    let (home, shop, till) = (Project::new(&[]), clone_of("shop"), clone_of("till"));
    let server = Server::of(&home);
    let flag = &server.flag();
    let ids = shop.report("run", &[CHECK, flag]).each("id");
    let dismissed = |project: &Project| project.report("mutants", &[flag]).places_in("dismissed");

    // As a released client does, with no repository. The mutant is known in just one.
    server.post("/v1/feedback", &json!({"id": ids[0], "label": "not-useful", "by": "a", "note": "noise"}));
    shop.xeric_with(&format!("feedback add {} not-useful --by a", ids[1]), &[flag]).exits(0);
    assert_eq!(till.report("run", &[CHECK, flag]).each("id"), ids);
    assert_eq!(dismissed(&shop), ["billing.py:5", "billing.py:6"]);
    till.xeric_with(&format!("feedback add {} please-fix --by a", ids[0]), &[flag]).exits(0);
    let labels = |query: &str| server.get(&format!("/v1/scores{query}"))["labels"].clone();
    assert_eq!(["", "?repository=example.com/team/shop", "?repository=example.com/team/till"].map(labels), [3, 2, 1]);

    // A second answer keeps the note, from wherever it comes.
    shop.xeric_with(&format!("feedback add {} not-useful --by a", ids[0]), &[flag]).exits(0);
    assert_eq!(server.get("/v1/runs/1/view")["answers"][&ids[0]]["votes"][0]["note"], "noise");

    // The first is withdrawn at the command line. The second is in the project's store too, and is withdrawn on the server.
    shop.xeric_with(&format!("feedback withdraw {} --by a", ids[0]), &[flag]).exits(0).prints("It has no label now");
    shop.xeric_with(&format!("feedback withdraw {} --by a", ids[0]), &[flag]).exits(2).says("a has no vote on");
    server.post("/v1/feedback/withdraw", &json!({"id": ids[1], "by": "a", "repository": "example.com/team/shop"}));
    assert_eq!((dismissed(&shop).len(), labels("")), (0, json!(1)));

    // A team's export has every repository's answers, and only its own count in each.
    server.post("/v1/feedback", &json!({"id": ids[2], "label": "not-useful", "repository": "example.com/team/till"}));
    let export = server.send("/v1/feedback/export", &[], None).1;
    for (name, count) in [("shop", 0), ("till", 1)] {
        let clone = clone_of(name);
        clone.write(".xeric/feedback.jsonl", &export);
        assert_eq!(clone.report("mutants", &[]).list("dismissed").len(), count);
    }
}

#[test]
fn the_merged_report_of_some_shards_is_a_whole_run() {
    let (home, shop) = (Project::new(&[]), clone_of("shop"));
    let server = Server::of(&home);
    for index in [1, 2] {
        shop.xeric_with(&format!("run --shard {index}/2 --format json=../{index}.json"), &[CHECK, &server.flag()])
            .exits(0);
    }
    shop.xeric_with("merge ../1.json ../2.json", &[&server.flag()]).exits(0).says("/#/runs/3");
    let runs = server.get("/v1/runs")["runs"].clone();
    assert_eq!(
        [&runs[0]["shard"], &runs[1]["shard"]["index"], &runs[0]["funnel"]["shown"]],
        [&json!(null), &json!(2), &json!(4)]
    );
    assert_eq!(server.get("/v1/stats")["total"]["tested"], 5);
}
