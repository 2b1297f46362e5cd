//! The routes of the stand-in for GitHub, held to the rules of its manual.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::forge::{Comment, HEAD, Request, State, time};

/// GitHub's is 1 MB. This one is so small that every test's file is past it.
const LARGEST_CONTENT: usize = 10;

/// Those in the conversation are listed under `issues`, and the others under `pulls`.
fn comments(state: &State, family: &str, is_recent_only: bool) -> Value {
    let listed = |(id, own): (usize, &Comment)| {
        let count = |up| own.thumbs.iter().filter(|(_, is_up)| *is_up == up).count();
        let request = if own.is_in_conversation { "issue_url" } else { "pull_request_url" };
        json!({
            "id": id, "body": own.body, "user": {"login": own.by}, "created_at": time(id), "in_reply_to_id": own.under,
            "reactions": {"+1": count(true), "-1": count(false)}, request: format!("/repos/acme/shop/{family}/7"),
        })
    };
    let all = state.comments.iter().enumerate().filter(|(_, own)| family_of(own) == family);
    all.filter(|(_, own)| !(is_recent_only && own.is_old)).map(listed).collect()
}

fn family_of(comment: &Comment) -> &'static str {
    if comment.is_in_conversation { "issues" } else { "pulls" }
}

fn files(state: &State) -> Value {
    let mut files = vec![json!({"filename": "a.png"}), json!({"filename": "b.png"})];
    if !state.has_too_many_files {
        files.push(json!({"filename": "billing.py", "patch": (!state.is_diff_too_large).then(|| state.patch())}));
    }
    files.into()
}

fn content(state: &State, request: &Request<'_>) -> Value {
    if request.headers.get("accept").is_some_and(|accept| accept == "application/vnd.github.raw+json") {
        state.source.clone().into()
    } else if state.source.len() > LARGEST_CONTENT {
        json!({"content": "", "encoding": "none"})
    } else {
        json!({"content": BASE64_STANDARD.encode(&state.source), "encoding": "base64"})
    }
}

fn review(state: &mut State, comments: &[Value]) -> (u16, Value) {
    let is_good =
        |own: &Value| state.takes(&own["path"], &own["line"]) && own["side"] == "RIGHT" && own["start_line"].is_null();
    if !comments.iter().all(is_good) {
        return (422, json!({"message": "Unprocessable Entity", "errors": ["Line could not be resolved"]}));
    }
    comments.iter().for_each(|own| drop(state.add(&own["body"], &own["line"])));
    (200, json!({}))
}

pub fn route(state: &mut State, request: &Request<'_>) -> (u16, Value) {
    let body = request.body;
    let is_in = |family: &str, id: &str| family_of(&state.comments[id.parse::<usize>().unwrap()]) == family;
    match (request.method, request.path) {
        ("GET", ["pulls", "7"]) => (200, json!({"head": {"sha": HEAD}, "changed_files": 3})),
        ("GET", ["pulls", "7", "files"]) => (200, files(state)),
        ("GET", [family @ ("pulls" | "issues"), "7", "comments"] | [family @ ("pulls" | "issues"), "comments"]) => {
            (200, comments(state, family, request.query.contains_key("since")))
        }
        ("GET", [family, "comments", id, "reactions"]) if is_in(family, id) => state.thumbs(id, |by, is_up| {
            json!({"user": {"login": by}, "content": if is_up { "+1" } else { "-1" }, "created_at": time(0)})
        }),
        ("GET", ["contents", "billing.py"]) => (200, content(state, request)),
        ("PATCH", [family, "comments", id]) if is_in(family, id) => state.edit(id, body),
        ("POST", ["issues", "7", "comments"]) => {
            let answer = state.add(&body["body"], &Value::Null);
            state.comments.last_mut().unwrap().is_in_conversation = true;
            answer
        }
        ("POST", _) if state.is_diff_too_large => {
            let error = json!({"code": "custom", "field": "path", "message": "path diff too large"});
            (422, json!({"message": "Validation Failed", "errors": [error]}))
        }
        ("POST", ["pulls", "7", "comments"])
            if body["commit_id"] == HEAD && body["subject_type"] == "file" && body["path"] == "billing.py" =>
        {
            state.add(&body["body"], &Value::Null)
        }
        ("POST", ["pulls", "7", "reviews"])
            if body["commit_id"] == HEAD && body["event"] == "COMMENT" && body["body"].is_string() =>
        {
            review(state, body["comments"].as_array().unwrap())
        }
        ("POST", _) => (422, json!({"message": "Validation Failed"})),
        _ => (404, json!({"message": "Not Found"})),
    }
}
