//! A team's `xeric serve`, as a run sees it. A run never fails for want of it.

use std::sync::OnceLock;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;

use crate::feedback::exchange::{self, Batch, FullBatch};
use crate::http::{Client, Response};
use crate::report::FullReport;
use crate::select::history::{History, Question, Recalled};
use crate::submission::Submission;
use crate::{Error, Project};

pub const TOKEN_VARIABLE: &str = "XERIC_TOKEN";
const PATIENCE: Duration = Duration::from_secs(20);
/// For a command that cannot do without the server, and may fetch all that it has.
const LONG_PATIENCE: Duration = Duration::from_secs(600);

pub struct Team {
    client: Client,
    /// After one failure it is not asked again, so that a run waits for it only once.
    trouble: OnceLock<Trouble>,
}

struct Trouble {
    message: String,
    /// Of the server's answer, if there was one.
    status: Option<u16>,
}

impl std::fmt::Debug for Team {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.client.base)
    }
}

pub fn token() -> Option<String> {
    std::env::var(TOKEN_VARIABLE).ok().map(|token| token.trim().to_owned()).filter(|token| !token.is_empty())
}

impl Team {
    pub fn new(url: &str) -> Result<Self, Error> {
        Ok(Self { client: Client::new(url, token(), PATIENCE)?, trouble: OnceLock::new() })
    }

    /// For a curator's commands.
    pub fn patient(url: &str) -> Result<Self, Error> {
        Ok(Self { client: Client::new(url, token(), LONG_PATIENCE)?, trouble: OnceLock::new() })
    }

    fn ask<T>(
        &self,
        method: &str,
        path: &str,
        body: Option<&[u8]>,
        read: impl FnOnce(Response) -> Result<T, String>,
    ) -> Option<T> {
        self.trouble.get().is_none().then_some(())?;
        let answer = self.client.send(method, path, body);
        let status = answer.as_ref().ok().map(|answer| answer.status);
        let read = answer.and_then(|answer| if answer.is_success() { read(answer) } else { Err(answer.complaint()) });
        read.map_err(|why| {
            self.trouble.set(Trouble { message: format!("the server {} failed ({why})", self.client.base), status })
        })
        .ok()
    }

    pub fn trouble(&self) -> Option<&str> {
        self.trouble.get().map(|trouble| trouble.message.as_str())
    }

    /// Its votes, without their sources.
    pub fn votes(&self) -> Batch {
        let read = |answer: Response| exchange::parse_votes(&answer.body);
        self.ask("GET", "/v1/feedback/export?sources=false", None, read).unwrap_or_default()
    }

    /// The answers that count in a project's repository, as if they were its own, and without their sources.
    pub fn answers_for(&self, project: &Project) -> FullBatch {
        let name = parameter(Some(&project.repository().unwrap_or_default()));
        let path = format!("/v1/feedback/export?sources=false&withdrawals=true{name}");
        let mut batch =
            self.ask("GET", &path, None, |answer| exchange::parse_answers(&answer.body)).unwrap_or_default();
        batch.answers.iter_mut().for_each(|answer| answer.repository = None);
        batch
    }

    /// The answers of one repository or of all, with their sources.
    pub(crate) fn all_feedback(&self, repository: Option<&str>) -> Result<FullBatch, Error> {
        let path = format!("/v1/feedback/export?withdrawals=true{}", parameter(repository));
        let body =
            self.ask("GET", &path, None, |answer| Ok(answer.body)).ok_or_else(|| self.failure("Run it again"))?;
        exchange::parse_full(&body, "the server's feedback", true)
    }

    pub(crate) fn corpus<T: DeserializeOwned>(&self, repository: Option<&str>, wants_files: bool) -> Result<T, Error> {
        let path = format!("/v1/corpus?files={wants_files}{}", parameter(repository));
        let read = |answer: Response| serde_json::from_slice(&answer.body).map_err(|error| error.to_string());
        self.ask("GET", &path, None, read).ok_or_else(|| self.failure("Run it again"))
    }

    /// Whose the token is, if it is one person's.
    pub fn person(&self) -> Option<String> {
        self.ask("GET", "/v1/status", None, |answer| Ok(answer.json()["person"].as_str().map(str::to_owned)))?
    }

    /// Sends the report that `merge` has made. Its verdicts have come with its shards. Returns the address of its page.
    pub fn submit_merged(&self, full: &FullReport) -> Option<String> {
        self.submit(&Submission::joined(full, Vec::new()))
    }

    /// Returns the address of the run's page.
    pub fn submit(&self, run: &Submission) -> Option<String> {
        let page = |answer: Response| Ok(format!("{}/#/runs/{}", self.client.base, answer.json()["id"]));
        self.ask("POST", "/v1/runs", Some(&serde_json::to_vec(run).ok()?), page)
    }

    pub fn share(&self, batch: &Batch) -> Result<(), Error> {
        self.share_full(batch.clone().into())
    }

    pub fn share_full(&self, batch: FullBatch) -> Result<(), Error> {
        self.ask("POST", "/v1/feedback/import", Some(exchange::write_full(batch).as_bytes()), |_| Ok(()))
            .ok_or_else(|| self.failure("The feedback is in this project's store; send it again"))
    }

    /// `then` says what to do once the cause is gone.
    fn failure(&self, then: &str) -> Error {
        let message = self.trouble().unwrap_or_default();
        match self.trouble.get().and_then(|trouble| trouble.status) {
            Some(401 | 403) => Error::usage(
                message,
                format!("set {TOKEN_VARIABLE} to a token of the server's that may do this. {then}"),
            ),
            Some(422) => Error::usage(message, format!("do as the server says. {then}")),
            Some(300..=428) => Error::usage(message, format!("check the server's address and version. {then}")),
            _ => Error::outside(message, &format!("the server is down, or cannot be reached. {then} when it is back")),
        }
    }
}

fn parameter(repository: Option<&str>) -> String {
    repository.map(|name| format!("&repository={}", utf8_percent_encode(name, NON_ALPHANUMERIC))).unwrap_or_default()
}

impl History for Team {
    fn recall(&self, question: &Question) -> Option<Recalled> {
        let read = |answer: Response| serde_json::from_slice(&answer.body).map_err(|error| error.to_string());
        self.ask("POST", "/v1/history", Some(&serde_json::to_vec(question).ok()?), read)
    }
}
