//! What the two forges' APIs share: pages, rate limits, retries and renamed repositories.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Target;
use crate::Error;
use crate::http::{ANY_TYPE, Client, Response};

pub const ATTEMPTS: u32 = 5;
const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);
const MOST_PAGES: u32 = 1000;
const MOST_MOVES: u32 = 3;
/// The status for a refusal because of size, whatever status the forge gave it.
pub const TOO_LARGE: u16 = 413;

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
            300..=399 => {
                "a redirect is followed only within --api-url, since the token goes with it. Give the new --api-url and --repo"
            }
            404 => "check --api-url, --repo and --pr, and that the token may see the repository",
            _ => "check that the request is open, and that the report is of its latest commit",
        };
        Self::usage(message, help)
    }
}

pub struct Api {
    client: Client,
    /// The repository's path in the API. It changes if the repository turns out to be renamed.
    prefix: RefCell<String>,
    /// The least time between two writes.
    pace: Duration,
    last_write: Cell<Option<Instant>>,
    tell: fn(&str),
}

pub fn encode(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// GitHub's 422 is not only for a request that is wrong: it also throttles writes with it.
fn is_throttled(answer: &Response) -> bool {
    let has_code = |errors: &Vec<Value>| errors.iter().any(|error| error["code"] == "abuse");
    answer.status == 422 && (answer.json()["errors"].as_array().is_some_and(has_code) || says(answer, "too quickly"))
}

fn says(answer: &Response, words: &str) -> bool {
    String::from_utf8_lossy(&answer.body).contains(words)
}

/// How long a rate limit asks us to wait, if this is one.
fn rate_limit(answer: &Response, attempt: u32) -> Option<Duration> {
    let number = |name| answer.header(name)?.trim().parse::<u64>().ok();
    let now = jiff::Timestamp::now().as_second().unsigned_abs();
    let reset =
        |left, reset| number(reset).filter(|_| number(left) == Some(0)).map(|time: u64| time.saturating_sub(now) + 1);
    let is_limit = answer.status == 429 || is_throttled(answer) || says(answer, "rate limit");
    let seconds = (number("retry-after"))
        .or_else(|| reset("x-ratelimit-remaining", "x-ratelimit-reset"))
        .or_else(|| reset("ratelimit-remaining", "ratelimit-reset"))
        .or(is_limit.then_some(60 << attempt));
    seconds.filter(|_| matches!(answer.status, 403 | 429) || is_throttled(answer)).map(Duration::from_secs)
}

impl Api {
    pub fn new(target: &Target, prefix: String, pace: Duration) -> Result<Self, Error> {
        let client = Client::new(&target.api_url, target.token.clone(), Duration::from_secs(60))?;
        Ok(Self { client, prefix: prefix.into(), pace, last_write: None.into(), tell: target.tell })
    }

    /// A POST that may have been carried out is not sent again.
    pub fn send(&self, method: &str, path: &str, body: Option<&Value>) -> Result<Response, Failure> {
        self.send_accepting(ANY_TYPE, method, path, body)
    }

    /// The same, asking for an answer of one media type.
    pub fn send_accepting(
        &self,
        accept: &str,
        method: &str,
        path: &str,
        body: Option<&Value>,
    ) -> Result<Response, Failure> {
        let (body, mut attempt, mut moves) = (body.map(Value::to_string), 0, 0);
        loop {
            let whole = format!("{}{path}", self.prefix.borrow());
            if let Some(last) = self.last_write.get().filter(|_| body.is_some()) {
                std::thread::sleep(self.pace.saturating_sub(last.elapsed()));
            }
            let answer = self.client.send_accepting(accept, method, &whole, body.as_ref().map(String::as_bytes));
            self.last_write.set(body.as_ref().map(|_| Instant::now()).or(self.last_write.get()));
            let said = |what: String| format!("{method} {}{whole} failed: {what}", self.client.base);
            let again = (method != "POST").then(|| Duration::from_secs(1 << attempt));
            let (failure, wait) = match answer {
                Ok(answer) if answer.is_success() => return Ok(answer),
                Ok(answer) if moves < MOST_MOVES && self.follow_move(path, &answer) => {
                    moves += 1;
                    continue;
                }
                Ok(answer) if answer.status < 500 => match rate_limit(&answer, attempt) {
                    Some(wait) => (Failure::Refused(429, said(answer.complaint())), Some(wait)),
                    None if answer.status == 422 && says(&answer, "too large") => {
                        (Failure::Refused(TOO_LARGE, said(answer.complaint())), None)
                    }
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

    /// If the answer redirects `path` to another repository of this API, takes that one from now on. GitLab redirects
    /// only reads, so the old name would fail at the first write.
    fn follow_move(&self, path: &str, answer: &Response) -> bool {
        let location = answer.header("location").filter(|_| matches!(answer.status, 301 | 302 | 307 | 308));
        let Some(moved) = location.and_then(|location| self.client.path_of(location)) else { return false };
        let own_parts = path.split('?').next().unwrap_or_default().matches('/').count();
        let Some(prefix) = moved.rsplitn(own_parts + 1, '/').nth(own_parts) else { return false };
        if prefix.is_empty() || prefix == *self.prefix.borrow() {
            return false;
        }
        (self.tell)(&format!("the repository has moved to {}{prefix}; going on there", self.client.base));
        self.prefix.replace(prefix.to_owned());
        true
    }

    fn read<T: DeserializeOwned>(&self, path: &str, answer: &Response) -> Result<T, Failure> {
        serde_json::from_slice(&answer.body).map_err(|error| {
            Failure::Refused(
                404,
                format!(
                    "{}{}{path} does not answer as this API should: {error}",
                    self.client.base,
                    self.prefix.borrow()
                ),
            )
        })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Failure> {
        self.read(path, &self.send("GET", path, None)?)
    }

    pub fn list<T: DeserializeOwned>(&self, path: &str) -> Result<Vec<T>, Failure> {
        self.list_in_pages_of(100, path)
    }

    /// Pages go by number. The address of the next is not followed, since the token would go with it.
    pub fn list_in_pages_of<T: DeserializeOwned>(&self, size: u32, path: &str) -> Result<Vec<T>, Failure> {
        let mut all = Vec::new();
        for page in 1..=MOST_PAGES {
            let answer = self.send(
                "GET",
                &format!("{path}{}per_page={size}&page={page}", if path.contains('?') { '&' } else { '?' }),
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
