//! What earlier releases have stored opens whole. `tests/samples/stored` has a sample of each version, which is never written again.

use serde_json::json;

use super::{Server, clone_of};
use crate::project::{Project, plain, repository};

const STORE: &str = ".xeric/state/store.sqlite";

fn with_store(version: u32) -> Project {
    let project = Project::new(&[]);
    project.write(
        STORE,
        std::fs::read(repository().join(format!("tests/samples/stored/{version}/store.sqlite"))).unwrap(),
    );
    project
}

#[test]
fn the_second_version_of_the_store_opens_whole_with_its_reports() {
    let project = with_store(2);
    let tables = ["runs", "mutants", "tallies", "picks", "contents", "cases", "votes", "reports"];
    let rows = || tables.map(|table| project.shell(&format!("sqlite3 -quote {STORE} 'SELECT * FROM {table}'")));
    let before = rows();
    project.xeric("rules score").exits(0).prints("4 labels").prints("catches 3 not-useful mutants");
    assert_eq!((rows(), project.shell(&format!("sqlite3 {STORE} 'PRAGMA user_version'"))), (before, "3\n".to_owned()));

    let server = Server::of(&project);
    assert_eq!(server.get("/v1/stats")["total"]["tested"], 5);
    assert_eq!(server.get("/v1/runs")["runs"][0]["funnel"]["shown"], 4);
    assert_eq!(server.get("/v1/runs/1/findings")["findings"][3]["label"], "please-fix");
    assert_eq!(server.get("/v1/runs/1/view")["files"][0]["lines"][0]["pieces"][0]["text"], "import audit\n");
    assert_eq!(server.get("/v1/audits")["files"], 1);

    // Its votes name no repository, so they count in each, until their voter answers for one.
    let dismissed = |name| clone_of(name).report("mutants", &[&server.flag()]).list("dismissed").to_vec();
    let first = &dismissed("shop")[0];
    let voter = &server.get("/v1/runs/1/view")["answers"][plain(&first["id"])]["votes"][0]["by"];
    server
        .post("/v1/feedback/withdraw", &json!({"id": first["id"], "by": voter, "repository": "example.com/team/shop"}));
    assert_eq!([dismissed("shop").len(), dismissed("till").len()], [2, 3]);
}

#[test]
fn each_version_of_the_export_reaches_a_server_and_comes_back_the_same() {
    for version in [1, 3] {
        let export =
            std::fs::read_to_string(repository().join(format!("tests/samples/stored/{version}/feedback.jsonl")))
                .unwrap();
        let home = Project::new(&[]);
        let server = Server::of(&home);
        assert_eq!(server.send("/v1/feedback/import", &[], Some(&export)).0, 200);
        assert_eq!(server.send("/v1/feedback/export?withdrawals=true", &[], None).1, export);
        // A released client would stop at a withdrawal.
        assert!(!server.send("/v1/feedback/export", &[], None).1.contains("withdrawal"));
    }
}

#[test]
fn the_third_version_of_the_store_opens_whole_and_the_manual_s_backup_of_it_does() {
    let project = with_store(3);
    let server = Server::of(&project);
    let ask = |server: &Server, path: &str| server.send(path, &[("authorization", "Bearer secret")], None);
    assert_eq!(ask(&server, "/v1/runs").0, 401);
    drop(server);

    let start =
        |home: &Project| Server::start(home, home.prepare("serve --listen 0", &[]).env("XERIC_TOKEN", "secret"));
    let (live, restored) = (start(&project), Project::new(&[]));
    let manual = std::fs::read_to_string(repository().join("docs/serving.md")).unwrap();
    project.shell(manual.lines().find(|line| line.starts_with("sqlite3 ")).unwrap());
    restored.write(STORE, std::fs::read(project.root().join("backup.sqlite")).unwrap());
    let copy = start(&restored);
    for (path, part) in [
        ("/v1/runs?repository=example.com/team/shop", r#""branch":"main""#),
        ("/v1/rules/acme.audit", r#""not_useful":1"#),
        ("/v1/feedback/export?withdrawals=true", r#""type":"withdrawal""#),
    ] {
        assert!(ask(&copy, path).1.contains(part), "{:?}", ask(&copy, path));
        assert_eq!(ask(&copy, path), ask(&live, path));
    }
    assert_eq!(restored.xeric("tokens list").stdout, "curator   ana\n");
}
