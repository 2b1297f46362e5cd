//! A stand-in for GitHub and GitLab on loopback. It has what the two share: the token, limits, pages and redirects.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{AppendHeaders, IntoResponse, Response};
use serde_json::{Value, json};

use super::{github, gitlab};

pub const HEAD: &str = "c0ffee";
/// Far fewer than a client asks for, so that every list has pages.
const PAGE: usize = 2;

#[derive(Default, Clone)]
pub struct Comment {
    pub body: String,
    pub line: Option<u64>,
    pub by: String,
    /// The number of the comment that it replies to.
    pub under: Option<usize>,
    /// Who, and whether it points up.
    pub thumbs: Vec<(&'static str, bool)>,
    /// On GitHub, it is in the request's conversation, and not on a file.
    pub is_in_conversation: bool,
    /// It was last changed before any time that a client asks about.
    pub is_old: bool,
}

/// What goes wrong with a write.
pub enum Mishap {
    /// With this status, and `retry-after`.
    Limit(u16),
    /// GitHub's 422 with the code `abuse`.
    Throttle,
    /// It is carried out, and the answer is 502.
    LostAnswer,
}

/// What a forge's own routes are asked.
pub struct Request<'a> {
    pub method: &'a str,
    /// From the repository's.
    pub path: &'a [&'a str],
    pub query: &'a BTreeMap<&'a str, &'a str>,
    pub headers: &'a HeaderMap,
    pub body: &'a Value,
}

#[derive(Default)]
pub struct State {
    /// The one file that the request adds, `billing.py`.
    pub source: String,
    pub refused_line: Option<u64>,
    /// A comment with this text is refused wherever it is put.
    pub refused_text: Option<&'static str>,
    pub is_diff_too_large: bool,
    /// The request has so many files that the list of them ends before `billing.py`.
    pub has_too_many_files: bool,
    /// The repository was renamed, and its old name redirects to the server at this URL.
    pub moved_to: Option<String>,
    pub comments: Vec<Comment>,
    pub requests: usize,
    pub mishaps: VecDeque<Mishap>,
    pub writes: usize,
    closed_until: Option<Instant>,
}

pub struct Forge {
    pub url: String,
    state: Arc<Mutex<State>>,
    _runtime: tokio::runtime::Runtime,
}

impl Forge {
    pub fn start(source: &str) -> Self {
        let state = Arc::new(Mutex::new(State { source: source.to_owned(), ..State::default() }));
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let (url, shared) = (format!("http://{}", listener.local_addr().unwrap()), Arc::clone(&state));
        let handle = move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| async move {
            shared.lock().unwrap().guard(
                method.as_str(),
                &uri,
                &headers,
                &serde_json::from_slice(&body).unwrap_or_default(),
            )
        };
        runtime.spawn(async { axum::serve(listener, axum::Router::new().fallback(handle)).await });
        Self { url, state, _runtime: runtime }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

fn answer(status: u16, body: &Value) -> Response {
    (StatusCode::from_u16(status).unwrap(), body.to_string()).into_response()
}

pub fn time(number: usize) -> String {
    format!("2026-01-01T00:{number:02}:00Z")
}

impl State {
    fn guard(&mut self, method: &str, uri: &Uri, headers: &HeaderMap, body: &Value) -> Response {
        self.requests += 1;
        if headers.get("authorization").is_none_or(|token| token != "Bearer secret")
            || !headers.contains_key("user-agent")
        {
            return answer(401, &json!({"message": "Bad credentials"}));
        } else if self.closed_until.is_some_and(|time| Instant::now() < time) {
            return answer(401, &json!({"message": "banned for not waiting"}));
        }
        self.writes += usize::from(method != "GET");
        let mishap = if method == "GET" { None } else { self.mishaps.pop_front() };
        if let Some(Mishap::Limit(status)) = mishap {
            self.closed_until = Some(Instant::now() + Duration::from_secs(2));
            return ([("retry-after", "2")], answer(status, &json!({"message": "Slow down"}))).into_response();
        }
        if let Some(Mishap::Throttle) = mishap {
            self.closed_until = Some(Instant::now() + Duration::from_secs(1));
            let errors = json!([{"resource": "PullRequestReview", "code": "abuse", "field": "base"}]);
            let refusal = answer(422, &json!({"message": "Validation Failed", "errors": errors}));
            return ([("retry-after", "1")], refusal).into_response();
        }
        let query: BTreeMap<_, _> =
            uri.query().unwrap_or_default().split('&').filter_map(|pair| pair.split_once('=')).collect();
        let parts = Vec::from_iter(uri.path().split('/').skip(1));
        let request = |path| Request { method, path, query: &query, headers, body };
        let redirect = |status, to: String, rest: &[&str]| {
            ([("location", format!("{to}/{}", rest.join("/")))], answer(status, &json!({"message": "Moved"})))
                .into_response()
        };
        let (status, value) = match (&parts[..], self.moved_to.clone()) {
            (["api", "v3", "repos", "acme", "shop", rest @ ..], Some(url)) => {
                return redirect(
                    if method == "GET" { 301 } else { 307 },
                    format!("{url}/api/v3/repositories/42"),
                    rest,
                );
            }
            (["api", "v4", "projects", "acme%2Fshop", rest @ ..], Some(url)) if method == "GET" => {
                return redirect(301, format!("{url}/api/v4/projects/42"), rest);
            }
            (["api", "v4", "projects", "acme%2Fshop", ..], Some(_)) => {
                (405, json!({"message": "405 Method Not Allowed"}))
            }
            _ if self.refused_text.is_some_and(|text| body.to_string().contains(text)) => {
                (if parts[1] == "v3" { 422 } else { 400 }, json!({"message": "Body is too long"}))
            }
            (["api", "v3", "repos", "acme", "shop", rest @ ..] | ["api", "v3", "repositories", "42", rest @ ..], _) => {
                github::route(self, &request(rest))
            }
            (["api", "v4", "projects", "acme%2Fshop" | "42", rest @ ..], _) => gitlab::route(self, &request(rest)),
            _ => (404, json!({"message": "Not Found"})),
        };
        match value {
            _ if mishap.is_some() => answer(502, &Value::Null),
            Value::String(raw) => raw.into_response(),
            Value::Array(all) => {
                let page: usize = query.get("page").map_or(1, |page| page.parse().unwrap());
                let next = match uri.path().contains("v3") {
                    true => ("link", format!("<{}?page={}>; rel=\"next\"", uri.path(), page + 1)),
                    false => ("x-next-page", (page + 1).to_string()),
                };
                let own = all.chunks(PAGE).nth(page - 1).unwrap_or_default();
                (AppendHeaders((page * PAGE < all.len()).then_some(next)), answer(status, &json!(own))).into_response()
            }
            other => answer(status, &other),
        }
    }

    pub fn patch(&self) -> String {
        format!(
            "@@ -0,0 +1,{} @@\n{}",
            self.source.lines().count(),
            self.source.lines().flat_map(|line| ["+", line, "\n"]).collect::<String>()
        )
    }

    pub fn takes(&self, path: &Value, line: &Value) -> bool {
        path == "billing.py"
            && line.as_u64().is_some_and(|line| {
                (1..=self.source.lines().count() as u64).contains(&line) && Some(line) != self.refused_line
            })
    }

    pub fn add(&mut self, body: &Value, line: &Value) -> (u16, Value) {
        self.comments.push(Comment {
            body: body.as_str().unwrap().to_owned(),
            line: line.as_u64(),
            by: "bot".to_owned(),
            ..Comment::default()
        });
        (201, json!({}))
    }

    pub fn edit(&mut self, number: &str, body: &Value) -> (u16, Value) {
        self.comments[number.parse::<usize>().unwrap()].body = body["body"].as_str().unwrap().to_owned();
        (200, json!({}))
    }

    pub fn thumbs(&self, number: &str, entry: fn(&str, bool) -> Value) -> (u16, Value) {
        (
            200,
            self.comments[number.parse::<usize>().unwrap()]
                .thumbs
                .iter()
                .map(|(by, is_up)| entry(by, *is_up))
                .collect(),
        )
    }
}
