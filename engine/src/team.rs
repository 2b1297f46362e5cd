//! A team's `xeric serve`, as a run sees it. A run never fails for want of it.

use std::sync::OnceLock;
use std::time::Duration;

use crate::Error;
use crate::feedback::exchange::{self, Batch};
use crate::http::{Client, Response};
use crate::select::history::{History, Question, Recalled};
use crate::submission::Submission;

pub const TOKEN_VARIABLE: &str = "XERIC_TOKEN";
const PATIENCE: Duration = Duration::from_secs(20);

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

    /// Returns the address of the run's page.
    pub fn submit(&self, run: &Submission) -> Option<String> {
        let page = |answer: Response| Ok(format!("{}/#/runs/{}", self.client.base, answer.json()["id"]));
        self.ask("POST", "/v1/runs", Some(&serde_json::to_vec(run).ok()?), page)
    }

    pub fn share(&self, batch: &Batch) -> Result<(), Error> {
        self.ask("POST", "/v1/feedback/import", Some(exchange::write(batch).as_bytes()), |_| Ok(())).ok_or_else(|| {
            const KEPT: &str = "The feedback is in this project's store; send it again";
            let message = self.trouble().unwrap_or_default();
            match self.trouble.get().and_then(|trouble| trouble.status) {
                Some(401 | 403) => Error::usage(message, format!("set {TOKEN_VARIABLE} to the server's token. {KEPT}")),
                Some(300..=428) => Error::usage(message, format!("check the server's address and version. {KEPT}")),
                _ => Error::outside(
                    message,
                    &format!("the server is down, or cannot be reached. {KEPT} when it is back"),
                ),
            }
        })
    }
}

impl History for Team {
    fn recall(&self, question: &Question) -> Option<Recalled> {
        let read = |answer: Response| serde_json::from_slice(&answer.body).map_err(|error| error.to_string());
        self.ask("POST", "/v1/history", Some(&serde_json::to_vec(question).ok()?), read)
    }
}
