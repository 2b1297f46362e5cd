//! People's own tokens, the token of CI, a proxy's header, and connections that never ask anything.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use serde_json::json;

use super::{Server, clone_of};
use crate::project::{Answer, CHECK, Project};

pub fn token(home: &Project, name: &str, role: &str) -> String {
    home.xeric_with("tokens add", &[name, "--role", role]).exits(0).stdout.trim().to_owned()
}

#[test]
fn each_token_does_what_its_role_may_and_under_its_own_name() {
    let (home, shop) = (Project::new(&[]), clone_of("shop"));
    let [ci, ben, ana] =
        [("build", "ci"), ("ben", "reviewer"), ("ana", "curator")].map(|(name, role)| token(&home, name, role));
    assert_eq!(home.xeric("tokens list").stdout, "curator   ana\nreviewer  ben\nci        build\n");
    assert!(
        !String::from_utf8_lossy(&std::fs::read(home.root().join(".xeric/state/store.sqlite")).unwrap()).contains(&ana)
    );
    let server = Server::start(&home, &mut home.prepare("serve --listen 0 --allow-host xeric.example.com", &[]));
    let with = |token: &str, words: &str, more: &[&str]| {
        Answer::of(shop.prepare(words, more).arg(server.flag()).env("XERIC_TOKEN", token))
    };
    let send = |token: &str, path: &str, body: Option<serde_json::Value>| {
        server.send(
            path,
            &[("authorization", &format!("Bearer {token}"))],
            body.map(|body| body.to_string()).as_deref(),
        )
    };

    let id = &with(&ci, "run --format json", &[CHECK]).exits(0).says("To review it").report().each("id")[0];
    with(&ben, &format!("feedback add {id} not-useful --note private"), &[]).exits(0);
    assert!(send(&ana, "/v1/feedback", None).1.contains(r#""by":"ben""#));
    with(&ben, &format!("feedback add {id} please-fix --by ana"), &[]).exits(2).says("you are ben");
    let vote = json!({"id": id, "label": "please-fix", "by": "ana"});
    assert_eq!([&ben, &ci, ""].map(|token| send(token, "/v1/feedback", Some(vote.clone())).0), [403, 403, 401]);

    // CI learns what is dismissed, and nothing else.
    shop.shell("rm -r .xeric");
    assert_eq!(with(&ci, "mutants --format json", &[]).exits(0).report().list("dismissed").len(), 1);
    let own = send(&ci, "/v1/feedback/export?sources=false&repository=example.com/team/shop", None).1;
    assert!(own.contains(id) && !own.contains("private") && !own.contains("price"), "{own}");
    for path in
        ["/v1/runs", "/v1/runs/1", "/v1/feedback", "/v1/feedback/export", "/v1/corpus", "/v1/status", "/metrics"]
    {
        assert_eq!(send(&ci, path, None).0, 403, "{path}");
    }

    assert_eq!(send(&ana, "/v1/feedback/withdraw", Some(json!({"id": id, "by": "ben"}))).0, 200);
    for name in ["ana", "ben", "build"] {
        home.xeric(&format!("tokens remove {name}")).exits(0);
    }
    home.xeric("tokens remove ana").exits(2).says("has no token");
    assert_eq!([send(&ana, "/v1/runs", None).0, server.send("/v1/runs", &[], None).0], [401, 401]);
}

#[test]
fn a_proxy_s_header_names_a_person_only_from_the_proxy_s_address() {
    let home = Project::new(&[]);
    let status = |flags: &str, headers: &[(&str, &str)]| {
        let server = Server::start(&home, &mut home.prepare(&format!("serve --listen 0 {flags}"), &[]));
        let (status, body) = server.send("/v1/status", headers, None);
        (status, body.contains(r#""person":"ben""#))
    };
    let (trusting, ben) = ("--user-header X-User", ("x-user", "ben"));
    assert_eq!(status(trusting, &[ben]), (200, true));
    assert_eq!(status(trusting, &[]), (401, false));
    assert_eq!(status(trusting, &[("x-user", "ana"), ben]), (401, false));
    assert_eq!(status("--user-header X-User --trusted-proxy 192.0.2.1", &[ben]), (401, false));
    assert_eq!(status("", &[ben]), (200, false));
}

#[test]
fn connections_that_never_finish_their_headers_starve_nobody_and_are_closed() {
    let home = Project::new(&[]);
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -n 256 && exec \"$0\" serve --listen 0", env!("CARGO_BIN_EXE_xeric")]);
    let server = Server::start(&home, command.current_dir(home.root()).env_remove("XERIC_TOKEN"));
    let stall = |_| {
        let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
        stream.write_all(b"GET /healthz HTTP/1.1\r\nhost: local").unwrap();
        stream
    };
    let mut stalled = Vec::from_iter((0..400).map(stall));
    assert_eq!(server.get("/v1/runs")["runs"], json!([]));

    // The answer did not wait for the last of them to run out of time. That comes later.
    let last = stalled.last_mut().unwrap();
    last.set_nonblocking(true).unwrap();
    assert_eq!(last.read(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
    crate::project::wait_until("the server closes it", || last.read(&mut [0; 512]).is_ok_and(|count| count == 0));
}
