//! Who the server answers, and what it will not do.

use std::io::{Read, Write};

use serde_json::json;

use super::Server;
use crate::project::Project;

#[test]
fn an_address_or_a_name_that_others_could_reach_needs_a_token() {
    let project = Project::new(&[]);
    project.xeric("serve --listen 0.0.0.0:0").exits(2).says("set XERIC_TOKEN");
    project.xeric("serve --listen 0 --allow-host xeric.example.com").exits(2).says("set XERIC_TOKEN");

    let server = Server::start(
        &project,
        project.prepare("serve --listen 0 --allow-host xeric.example.com", &[]).env("XERIC_TOKEN", "secret"),
    );
    let status = |path, headers: &[(&str, &str)]| server.send(path, headers, None).0;
    let token = ("authorization", "Bearer secret");
    assert_eq!([status("/", &[]), status("/healthz", &[]), status("/v1/status", &[token])], [200; 3]);
    assert_eq!(
        [status("/v1/runs", &[]), status("/metrics", &[]), status("/v1/runs", &[("authorization", "Bearer secre")])],
        [401; 3]
    );
    assert_eq!(
        status("/v1/status", &[token, ("host", "xeric.example.com"), ("origin", "https://xeric.example.com")]),
        200
    );
    assert_eq!(status("/v1/status", &[token, ("host", "other.example.com")]), 403);
}

#[test]
fn another_site_s_host_or_origin_is_refused_and_so_is_a_large_body() {
    let project = Project::new(&[]);
    let server = Server::of(&project);
    for header in [
        ("host", "localhost.example.com"),
        ("origin", "http://example.com"),
        ("origin", "null"),
        ("origin", "http://127.0.0.1:1"),
    ] {
        assert_eq!(server.send("/v1/history", &[header], Some("{}")).0, 403, "{header:?}");
    }
    assert_eq!(server.send("/v1/history", &[("origin", &server.url)], Some("{}")).0, 200);

    let chunk = format!("transfer-encoding: chunked\r\n\r\n100001\r\n{}", " ".repeat(0x10_0001));
    for rest in ["content-length: 999999999\r\n\r\n", &chunk] {
        let mut stream = std::net::TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
        write!(stream, "POST /v1/feedback HTTP/1.1\r\nhost: localhost\r\n{rest}").unwrap();
        let mut head = [0; 12];
        stream.read_exact(&mut head).unwrap();
        assert_eq!(&head, b"HTTP/1.1 413");
    }
}

#[test]
fn no_route_reads_outside_the_project_or_runs_a_command() {
    let project = Project::in_git(&[
        ("shop.py", "import logging\nlogging.info('%d', 1 + 2)\n"),
        ("xeric.yaml", "coverage: ../report\n"),
    ]);
    project.write("../secret.py", "import logging\nlogging.info('secret', 3 + 4)\n");
    project.write("../report", "this would not parse");
    let git = project.shell("ln -s ../secret.py linked.py && command -v git");
    project.write(
        "../bin/git",
        format!("#!/bin/sh\ntouch '{}'\nexec {} \"$@\"\n", project.outside("ran").display(), git.trim()),
    );
    project.shell("chmod +x ../bin/git");
    let path = format!("{}:{}", project.outside("bin").display(), std::env::var("PATH").unwrap());
    let server = Server::start(&project, project.prepare("serve --listen 0", &[]).env("PATH", path));
    std::fs::remove_file(project.outside("ran")).unwrap();

    let sample = server.post("/v1/audits", &json!({"rule": "logging.call"}));
    assert_eq!((&sample["lines"], &sample["mutants"][0]["path"]), (&1.into(), &"shop.py".into()));
    server.post("/v1/feedback", &json!({"id": sample["mutants"][0]["id"], "label": "not-useful", "audit": true}));
    assert_eq!(server.get("/v1/audits")["rules"][0]["not_useful"], 1);
    for path in ["/web/..%2F..%2Fsecret.js", "/web/../xeric.yaml", "/web/%2Fetc%2Fpasswd"] {
        assert_eq!(server.send(path, &[], None).0, 404, "{path}");
    }
    assert!(!project.outside("ran").exists());
}
