//! `xeric serve`, each test with a server of its own on a free port of loopback.

mod access;
mod curating;
mod guards;
mod pages;
mod proxy;
mod reloading;
mod repositories;
mod routes;
mod stored;
mod team;

use std::process::{Child, Command};

use serde_json::Value;

use crate::feedback::billing;
use crate::project::{Project, wait_until};

/// The project of [`billing`], as a clone of the repository `example.com/team/NAME`.
pub fn clone_of(name: &str) -> Project {
    let project = billing();
    project.git(&format!("remote add origin git@example.com:team/{name}.git"));
    project
}

pub struct Server {
    child: Child,
    pub url: String,
    agent: ureq::Agent,
}

impl Server {
    pub fn of(project: &Project) -> Self {
        Self::start(project, &mut project.prepare("serve --listen 127.0.0.1:0", &[]))
    }

    pub fn start(project: &Project, command: &mut Command) -> Self {
        let log = project.outside("server.log");
        let mut child = command.stderr(std::fs::File::create(&log).unwrap()).spawn().unwrap();
        let mut url = None;
        wait_until("the server listens", || {
            let said = std::fs::read_to_string(&log).unwrap();
            assert!(child.try_wait().unwrap().is_none(), "{said}");
            url = said.split_once("listening on ").and_then(|(_, rest)| Some(rest.split_once('\n')?.0.to_owned()));
            url.is_some()
        });
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        Self { child, url: url.unwrap(), agent }
    }

    /// With a body it is a POST.
    pub fn send(&self, path: &str, headers: &[(&str, &str)], body: Option<&str>) -> (u16, String) {
        let request = ureq::http::Request::builder().uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let mut answer = match body {
            Some(body) => self.agent.run(request.method("POST").body(body).unwrap()),
            None => self.agent.run(request.body(()).unwrap()),
        }
        .unwrap();
        (answer.status().as_u16(), answer.body_mut().read_to_string().unwrap())
    }

    #[track_caller]
    fn json(&self, path: &str, body: Option<&Value>) -> Value {
        let (status, text) = self.send(path, &[], body.map(Value::to_string).as_deref());
        assert_eq!(status, 200, "{path}: {text}");
        serde_json::from_str(&text).unwrap()
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.json(path, None)
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: &Value) -> Value {
        self.json(path, Some(body))
    }

    pub fn flag(&self) -> String {
        format!("--server={}", self.url)
    }

    pub fn resident_mebibytes(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap() >> 10
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
