//! A curator's loop on a team's data, with a server in an empty folder.

use serde_json::{Value, json};

use super::{Server, clone_of};
use crate::feedback::rule;
use crate::project::{CHECK, Project, plain};

fn ids(rules: &Value) -> Vec<String> {
    rules.as_array().unwrap().iter().map(|rule| plain(&rule["id"])).filter(|id| id.starts_with("acme.")).collect()
}

#[test]
fn noise_becomes_a_rule_that_is_committed_audited_and_scored_all_through_the_server() {
    let (home, shop, desk) = (Project::new(&[]), clone_of("shop"), Project::new(&[]));
    let server = Server::of(&home);
    let flag = &server.flag();
    let first = &shop.report("run", &[CHECK, flag]).each("id")[0];
    server.post("/v1/feedback", &json!({"id": first, "label": "not-useful", "by": "a"}));

    let curator = clone_of("shop");
    curator.xeric_with("rules suggest --write", &[flag]).exits(0).prints("rule suggested.audit-note");
    curator.xeric_with("rules score", &[flag]).exits(0).prints("suggested.audit-note  shadow           1");

    // A draft stays on its machine until it is committed.
    let on_server = || server.send("/v1/rules/suggested.audit-note", &[], None).0;
    curator.xeric_with("run", &[CHECK, flag]).exits(0);
    assert_eq!(on_server(), 404);
    curator.git("add .xeric/rules");
    curator.git("commit --quiet --message rule");
    curator.xeric_with("run", &[CHECK, flag]).exits(0);
    // The run of a branch from before the rule does not take it away.
    shop.xeric_with("run", &[CHECK, flag]).exits(0);
    assert_eq!(on_server(), 200);

    let audit =
        |more: &str| desk.xeric_with(&format!("rules audit suggested.audit-note --by a {more}"), &[flag]).exits(0);
    let sheet = audit("")
        .says("drew 1 of the 1 line")
        .prints("#  4   def charge(price, count):\n")
        .prints("#  6 -     audit.note(");
    desk.write("sheet", sheet.stdout.replace("\n? ", "\nn "));
    audit("--from sheet")
        .prints("recorded 1 label; the precision of suggested.audit-note is 100% (34% to 100%), 2 of 2");
    let rule = server.get("/v1/rules/suggested.audit-note?repository=example.com/team/shop");
    assert_eq!(
        [&rule["score"]["not_useful"], &rule["labelled"][0]["repository"]],
        [&json!(2), &json!("example.com/team/shop")]
    );
    desk.xeric_with("rules score --repository example.com/team/shp", &[flag])
        .exits(2)
        .says("did you mean `example.com/team/shop`");
}

#[test]
fn rules_of_two_repositories_that_clash_each_hold_in_their_own() {
    let home = Project::new(&[]);
    let server = Server::of(&home);
    for (name, calls, more) in [("shop", "note", "acme.shop"), ("till", "trace", "logging.call")] {
        let clone = clone_of(name);
        clone.write(".xeric/rules/audit.arid", rule("acme.audit", "shadow", calls));
        clone.write(".xeric/rules/more.arid", rule(more, "shadow", "other"));
        clone.write("xeric.yaml", format!("rules: {{off: [{more}]}}\n"));
        clone.commit();
        clone.xeric_with("run", &[CHECK, &server.flag()]).exits(0).prints("No mutants");
    }
    let pooled = server.get("/v1/rules");
    assert_eq!(ids(&pooled["rules"]), ["acme.audit", "acme.shop"]);
    let notes = pooled["notes"].to_string();
    assert!(notes.contains("audit.arid of example.com/team/") && notes.contains("it replaces logging.call"), "{notes}");
    for (name, calls, off) in [("shop", "note", "acme.shop"), ("till", "trace", "logging.call")] {
        let of = |path: &str| server.get(&format!("/v1/{path}?repository=example.com/team/{name}"));
        assert!(plain(&of("rules/acme.audit")["source"]).contains(calls));
        assert!(of("rules")["off"].as_array().unwrap().contains(&json!(off)) && of("rules")["notes"] == json!([]));
    }
}
