//! What the two forges' APIs share: pages, rate limits and retries.

use std::cell::Cell;
use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Target;
use crate::Error;
use crate::http::{Client, Response};

pub const ATTEMPTS: u32 = 5;
const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);
const MOST_PAGES: u32 = 1000;

pub enum Failure {
    /// With the status, of which nothing was done.
    Refused(u16, String),
    /// A comment may or may not have been made.
    Unsure(String),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        const AGAIN: &str = "run it again later; nothing is posted or recorded twice";
        let (status, message) = match failure {
            Failure::Unsure(message) => {
                return Self::outside(
                    message,
                    &format!("the forge is down, or cannot be reached from here. Check that, and {AGAIN}"),
                );
            }
            Failure::Refused(status, message) => (status, message),
        };
        let help = match status {
            429 => return Self::outside(message, &format!("the token has used up the forge's rate limit; {AGAIN}")),
            401 => "check the token in GITHUB_TOKEN or GITLAB_TOKEN",
            403 => "the token needs `pull-requests: write` on GitHub, or the scope `api` on GitLab",
            300..=399 | 404 => "check --api-url, --repo and --pr, and that the token may see the repository",
            _ => "check that the request is open, and that the report is of its latest commit",
        };
        Self::usage(message, help)
    }
}

pub struct Api {
    client: Client,
    /// The repository's path in the API.
    prefix: String,
    /// The least time between two writes.
    pace: Duration,
    last_write: Cell<Option<Instant>>,
    tell: fn(&str),
}

pub fn encode(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// How long a rate limit asks us to wait, if this is one.
fn rate_limit(answer: &Response, attempt: u32) -> Option<Duration> {
    let number = |name| answer.header(name)?.trim().parse::<u64>().ok();
    let now = jiff::Timestamp::now().as_second().unsigned_abs();
    let reset =
        |left, reset| number(reset).filter(|_| number(left) == Some(0)).map(|time: u64| time.saturating_sub(now) + 1);
    let is_limit = answer.status == 429 || String::from_utf8_lossy(&answer.body).contains("rate limit");
    let seconds = (number("retry-after"))
        .or_else(|| reset("x-ratelimit-remaining", "x-ratelimit-reset"))
        .or_else(|| reset("ratelimit-remaining", "ratelimit-reset"))
        .or(is_limit.then_some(60 << attempt));
    seconds.filter(|_| matches!(answer.status, 403 | 429)).map(Duration::from_secs)
}

impl Api {
    pub fn new(target: &Target, prefix: String, pace: Duration) -> Result<Self, Error> {
        let client = Client::new(&target.api_url, target.token.clone(), Duration::from_secs(60))?;
        Ok(Self { client, prefix, pace, last_write: None.into(), tell: target.tell })
    }

    /// A POST that may have been carried out is not sent again.
    pub fn send(&self, method: &str, path: &str, body: Option<&Value>) -> Result<Response, Failure> {
        let (path, body, mut attempt) = (format!("{}{path}", self.prefix), body.map(Value::to_string), 0);
        loop {
            if let Some(last) = self.last_write.get().filter(|_| body.is_some()) {
                std::thread::sleep(self.pace.saturating_sub(last.elapsed()));
            }
            let answer = self.client.send(method, &path, body.as_ref().map(String::as_bytes));
            self.last_write.set(body.as_ref().map(|_| Instant::now()).or(self.last_write.get()));
            let said = |what: String| format!("{method} {}{path} failed: {what}", self.client.base);
            let again = (method != "POST").then(|| Duration::from_secs(1 << attempt));
            let (failure, wait) = match answer {
                Ok(answer) if answer.is_success() => return Ok(answer),
                Ok(answer) if answer.status < 500 => match rate_limit(&answer, attempt) {
                    Some(wait) => (Failure::Refused(429, said(answer.complaint())), Some(wait)),
                    None => (Failure::Refused(answer.status, said(answer.complaint())), None),
                },
                Ok(answer) => (Failure::Unsure(said(answer.complaint())), again),
                Err(why) => (Failure::Unsure(said(why)), again),
            };
            attempt += 1;
            let Some(wait) = wait.filter(|wait| attempt < ATTEMPTS && *wait <= LONGEST_WAIT) else {
                return Err(failure);
            };
            let (Failure::Refused(_, message) | Failure::Unsure(message)) = failure;
            (self.tell)(&format!("{message}; trying again in {} s", wait.as_secs()));
            std::thread::sleep(wait);
        }
    }

    fn read<T: DeserializeOwned>(&self, path: &str, answer: &Response) -> Result<T, Failure> {
        serde_json::from_slice(&answer.body).map_err(|error| {
            Failure::Refused(
                404,
                format!("{}{}{path} does not answer as this API should: {error}", self.client.base, self.prefix),
            )
        })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Failure> {
        self.read(path, &self.send("GET", path, None)?)
    }

    /// Pages go by number. The address of the next is not followed, since the token would go with it.
    pub fn list<T: DeserializeOwned>(&self, path: &str) -> Result<Vec<T>, Failure> {
        let mut all = Vec::new();
        for page in 1..=MOST_PAGES {
            let answer = self.send(
                "GET",
                &format!("{path}{}per_page=100&page={page}", if path.contains('?') { '&' } else { '?' }),
                None,
            )?;
            all.extend(self.read::<Vec<T>>(path, &answer)?);
            let is_linked = answer.header("link").is_some_and(|link| link.contains("rel=\"next\""));
            if !is_linked && answer.header("x-next-page").is_none_or(str::is_empty) {
                return Ok(all);
            }
        }
        Err(Failure::Refused(400, format!("{path} has more than {MOST_PAGES} pages")))
    }
}
