//! What the routes answer.

use std::io::{Read, Write};

use serde_json::json;

use super::Server;
use crate::feedback::{billing, findings};
use crate::project::{Project, SHIPPING, wait_until};

#[test]
fn point_mutation_answers_as_the_command_does() {
    let project = Project::new(&SHIPPING);
    let server = Server::of(&project);
    let ask = |more: serde_json::Value| {
        let mut request = json!({"path": "shop.py", "source": SHIPPING[0].1});
        request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        server.post("/v1/mutants", &request)
    };
    assert_eq!(ask(json!({})), project.report("mutants --all shop.py", &[]).0);
    assert_eq!(ask(json!({"select": "all"})), project.report("mutants --all --select all shop.py", &[]).0);
    assert_eq!(ask(json!({"lines": [1, 99]}))["mutants"], json!([]));
    assert_eq!(ask(json!({"path": "api_pb2.py"}))["skipped"], json!([{"path": "api_pb2.py", "reason": "generated"}]));
    assert_eq!(ask(json!({"path": "notes.txt"}))["skipped"][0]["reason"], "no plugin knows its language");
    let status = server.get("/v1/status");
    assert_eq!((&status["snapshot"], &status["errors"]), (&ask(json!({}))["snapshot"], &json!([])));

    let metrics = server.send("/metrics", &[], None).1;
    assert!(metrics.contains("xeric_requests_total{route=\"/v1/mutants\",status=\"200\"} 6\n"), "{metrics}");
    assert!(metrics.contains("xeric_request_seconds_bucket{route=\"/v1/mutants\",le=\"+Inf\"} 6\n"), "{metrics}");
}

#[test]
fn a_bad_request_gets_its_cause() {
    let project = Project::new(&[]);
    let server = Server::of(&project);
    for (path, body, status, cause) in [
        ("/v1/mutants", "{", 400, "line 1 column 1"),
        ("/v1/mutants", r#"{"path": "a.py"}"#, 400, "missing field `source`"),
        ("/v1/mutants", r#"{"path": "a.py", "source": "", "line": [1]}"#, 400, "unknown field `line`"),
        ("/v1/mutants", r#"{"path": "a.py", "source": "", "lines": [0]}"#, 400, "count lines from 1"),
        ("/v1/mutants", r#"{"path": "../a.py", "source": ""}"#, 400, "leads outside"),
        ("/v1/feedback", r#"{"id": "abc", "label": "not-useful"}"#, 422, "no mutant has the id"),
        ("/v1/feedback/import", "nonsense", 422, "the body:1"),
        ("/v1/audits", r#"{"rule": "loging.call"}"#, 422, "did you mean `logging.call`"),
        ("/v1/status", "", 405, "another method"),
        ("/v2/mutants", "", 404, "no such route"),
    ] {
        let answer = server.send(path, &[], Some(body));
        assert!(answer.0 == status && answer.1.contains(cause), "{path} {body}: {answer:?}");
    }
    assert_eq!(server.send("/v1/runs/7", &[], None).0, 404);
}

#[test]
fn a_run_and_an_answer_are_seen_by_the_server_and_by_the_commands_alike() {
    let project = billing();
    let server = Server::of(&project);
    let (before, found) = (server.get("/v1/status"), findings(&project));
    assert_ne!(server.get("/v1/status")["revision"], before["revision"]);
    assert_eq!(server.get("/v1/runs")["runs"][0]["funnel"]["shown"], 4);

    // The run keeps its own source.
    project.write("billing.py", "");
    server.post("/v1/feedback", &json!({"id": found[0].1, "label": "not-useful", "by": "a", "note": "noise"}));
    project.xeric(&format!("feedback add {} please-fix --by b", found[3].1)).exits(0);
    let shown = server.get("/v1/runs/1/findings");
    let labels = Vec::from_iter(shown["findings"].as_array().unwrap().iter().map(|finding| finding["label"].as_str()));
    assert_eq!(labels, [Some("not-useful"), None, None, Some("please-fix")]);
    assert_eq!(server.get("/v1/runs/1/view")["files"][0]["lines"][0]["pieces"][0]["text"], "import audit\n");
    for (path, command) in
        [("feedback", "feedback list"), ("scores", "rules score"), ("stats", "stats"), ("suggestions", "rules suggest")]
    {
        assert_eq!(server.get(&format!("/v1/{path}")), project.report(command, &[]).0);
    }
    assert_eq!(server.send("/v1/feedback/export", &[], None).1, project.xeric("feedback export").stdout);
}

#[test]
fn a_signal_lets_a_request_under_way_have_its_answer() {
    let project = Project::new(&[]);
    let mut server = Server::of(&project);
    let address = server.url.trim_start_matches("http://").to_owned();
    let (mut stream, body) =
        (std::net::TcpStream::connect(&address).unwrap(), r#"{"path": "a.py", "source": "x = a + 1"}"#);
    write!(
        stream,
        "POST /v1/mutants HTTP/1.1\r\nhost: localhost\r\nexpect: 100-continue\r\ncontent-length: {}\r\n\r\n",
        body.len()
    )
    .unwrap();
    stream.read_exact(&mut [0; 12]).unwrap();
    project.shell(&format!("kill -TERM {}", server.child.id()));
    wait_until("it stops listening", || std::net::TcpStream::connect(&address).is_err());
    stream.write_all(body.as_bytes()).unwrap();
    assert!(std::io::read_to_string(stream).unwrap().contains("200 OK"));
    assert_eq!(server.child.wait().unwrap().code(), Some(0));
}
