//! A stand-in for GitHub and GitLab on loopback. It holds requests to the rules that their manuals give.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{AppendHeaders, IntoResponse, Response};
use serde_json::{Value, json};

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
}

/// What goes wrong with a write.
pub enum Mishap {
    /// With this status, and `retry-after`.
    Limit(u16),
    /// It is carried out, and the answer is 502.
    LostAnswer,
}

#[derive(Default)]
pub struct State {
    /// The one file that the request adds, `billing.py`.
    pub source: String,
    pub refused_line: Option<u64>,
    pub comments: Vec<Comment>,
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

fn time(number: usize) -> String {
    format!("2026-01-01T00:{number:02}:00Z")
}

impl State {
    fn guard(&mut self, method: &str, uri: &Uri, headers: &HeaderMap, body: &Value) -> Response {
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
        let query: BTreeMap<_, _> =
            uri.query().unwrap_or_default().split('&').filter_map(|pair| pair.split_once('=')).collect();
        let (status, value) = match Vec::from_iter(uri.path().split('/').skip(1))[..] {
            ["api", "v3", "repos", "acme", "shop", ref rest @ ..] => self.github(method, rest, body),
            ["api", "v4", "projects", "acme%2Fshop", ref rest @ ..] => self.gitlab(method, rest, body),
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

    fn patch(&self) -> String {
        format!(
            "@@ -0,0 +1,{} @@\n{}",
            self.source.lines().count(),
            self.source.lines().flat_map(|line| ["+", line, "\n"]).collect::<String>()
        )
    }

    fn takes(&self, path: &Value, line: &Value) -> bool {
        path == "billing.py"
            && line.as_u64().is_some_and(|line| {
                (1..=self.source.lines().count() as u64).contains(&line) && Some(line) != self.refused_line
            })
    }

    fn add(&mut self, body: &Value, line: &Value) -> (u16, Value) {
        self.comments.push(Comment {
            body: body.as_str().unwrap().to_owned(),
            line: line.as_u64(),
            by: "bot".to_owned(),
            ..Comment::default()
        });
        (201, json!({}))
    }

    fn edit(&mut self, number: &str, body: &Value) -> (u16, Value) {
        self.comments[number.parse::<usize>().unwrap()].body = body["body"].as_str().unwrap().to_owned();
        (200, json!({}))
    }

    fn thumbs(&self, number: &str, entry: fn(&str, bool) -> Value) -> (u16, Value) {
        (
            200,
            self.comments[number.parse::<usize>().unwrap()]
                .thumbs
                .iter()
                .map(|(by, is_up)| entry(by, *is_up))
                .collect(),
        )
    }

    fn github(&mut self, method: &str, path: &[&str], body: &Value) -> (u16, Value) {
        let listed = |(id, own): (usize, &Comment)| {
            let count = |up| own.thumbs.iter().filter(|(_, is_up)| *is_up == up).count();
            let reactions = json!({"+1": count(true), "-1": count(false)});
            json!({"id": id, "body": own.body, "user": {"login": own.by}, "created_at": time(id), "in_reply_to_id": own.under, "reactions": reactions})
        };
        match (method, path) {
            ("GET", ["pulls", "7"]) => (200, json!({"head": {"sha": HEAD}})),
            ("GET", ["pulls", "7", "files"]) => (200, json!([{"filename": "a.png"}, {"filename": "b.png"}, {"filename": "billing.py", "patch": self.patch()}])),
            ("GET", ["pulls", "7", "comments"] | ["pulls", "comments"]) => (200, self.comments.iter().enumerate().map(listed).collect()),
            ("GET", ["pulls", "comments", id, "reactions"]) => {
                self.thumbs(id, |by, is_up| json!({"user": {"login": by}, "content": if is_up { "+1" } else { "-1" }, "created_at": time(0)}))
            }
            ("GET", ["contents", "billing.py"]) => (200, json!({"content": base64::Engine::encode(&base64::prelude::BASE64_STANDARD, &self.source)})),
            ("PATCH", ["pulls", "comments", id]) => self.edit(id, body),
            ("POST", ["pulls", "7", "comments"]) if body["commit_id"] == HEAD && body["subject_type"] == "file" && body["path"] == "billing.py" => {
                self.add(&body["body"], &Value::Null)
            }
            ("POST", ["pulls", "7", "reviews"]) if body["commit_id"] == HEAD && body["event"] == "COMMENT" && body["body"].is_string() => {
                let comments = body["comments"].as_array().unwrap();
                if !comments.iter().all(|own| self.takes(&own["path"], &own["line"]) && own["side"] == "RIGHT" && own["start_line"].is_null()) {
                    return (422, json!({"message": "Unprocessable Entity", "errors": ["Line could not be resolved"]}));
                }
                comments.iter().for_each(|own| drop(self.add(&own["body"], &own["line"])));
                (200, json!({}))
            }
            ("POST", _) => (422, json!({"message": "Validation Failed"})),
            _ => (404, json!({"message": "Not Found"})),
        }
    }

    fn gitlab(&mut self, method: &str, path: &[&str], body: &Value) -> (u16, Value) {
        let refs = json!({"base_sha": "ba5e", "start_sha": "57a7", "head_sha": HEAD});
        let discussion = |(first, _): (usize, &Comment)| {
            let own = self.comments.iter().enumerate().filter(|(id, own)| own.under.unwrap_or(*id) == first);
            let notes = own.map(
                |(id, own)| json!({"id": id, "body": own.body, "author": {"username": own.by}, "updated_at": time(id)}),
            );
            json!({"id": format!("d{first}"), "notes": Value::from_iter(notes)})
        };
        let at = &body["position"];
        match (method, path) {
            ("GET", ["merge_requests"]) => (200, json!([{"iid": 7}])),
            ("GET", ["merge_requests", "7"]) => (200, json!({"iid": 7, "diff_refs": refs})),
            ("GET", ["merge_requests", "7", "diffs"]) => (200, json!([{"new_path": "billing.py", "old_path": "bills.py", "diff": self.patch()}])),
            ("GET", ["merge_requests", "7", "discussions"]) => {
                (200, self.comments.iter().enumerate().filter(|(_, own)| own.under.is_none()).map(discussion).collect())
            }
            ("GET", ["merge_requests", "7", "notes", id, "award_emoji"]) => {
                self.thumbs(id, |by, is_up| json!({"user": {"username": by}, "name": if is_up { "thumbsup" } else { "thumbsdown" }, "created_at": time(0)}))
            }
            ("GET", ["repository", "files", "billing.py", "raw"]) => (200, self.source.clone().into()),
            ("PUT", ["merge_requests", "7", "discussions", first, "notes", id]) if first[1..] == **id => self.edit(id, body),
            ("POST", ["merge_requests", "7", "discussions"]) => {
                let names_diff = refs.as_object().unwrap().iter().all(|(name, sha)| at[name] == *sha) && at["old_path"] == "bills.py";
                match at.is_null() || names_diff && at["position_type"] == "text" && self.takes(&at["new_path"], &at["new_line"]) {
                    true => self.add(&body["body"], &at["new_line"]),
                    false => (400, json!({"message": "400 Bad request - Note {:line_code=>[\"must be a valid line code\"]}"})),
                }
            }
            _ => (404, json!({"message": "404 Not Found"})),
        }
    }
}
