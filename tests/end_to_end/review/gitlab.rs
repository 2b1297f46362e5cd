//! The routes of the stand-in for GitLab, held to the rules of its manual and the faults in its tracker.

use serde_json::{Value, json};

use super::forge::{Comment, HEAD, Request, State, time};

const MOST_DIFFS_PER_PAGE: u32 = 30;

fn refs() -> Value {
    json!({"base_sha": "ba5e", "start_sha": "57a7", "head_sha": HEAD})
}

fn discussions(state: &State) -> Value {
    let note = |(id, own): (usize, &Comment)| json!({"id": id, "body": own.body, "author": {"username": own.by}, "updated_at": time(id)});
    let discussion = |(first, _): (usize, &Comment)| {
        let own = state.comments.iter().enumerate().filter(|(id, own)| own.under.unwrap_or(*id) == first);
        json!({"id": format!("d{first}"), "notes": Value::from_iter(own.map(note))})
    };
    state.comments.iter().enumerate().filter(|(_, own)| own.under.is_none()).map(discussion).collect()
}

fn diffs(state: &State, request: &Request<'_>) -> (u16, Value) {
    if request.query.get("per_page").is_some_and(|size| size.parse::<u32>().unwrap() > MOST_DIFFS_PER_PAGE) {
        (500, json!({"message": "500 Internal Server Error"}))
    } else if state.has_too_many_files {
        (200, json!([{"new_path": "a.png", "old_path": "a.png", "diff": ""}]))
    } else {
        let diff = if state.is_diff_too_large { String::new() } else { state.patch() };
        (200, json!([{"new_path": "billing.py", "old_path": "bills.py", "diff": diff}]))
    }
}

fn discuss(state: &mut State, body: &Value) -> (u16, Value) {
    let at = &body["position"];
    let names_diff =
        refs().as_object().unwrap().iter().all(|(name, sha)| at[name] == *sha) && at["old_path"] == "bills.py";
    let is_on_line = at["position_type"] == "text" && state.takes(&at["new_path"], &at["new_line"]);
    if at.is_null() || names_diff && is_on_line && !state.is_diff_too_large {
        state.add(&body["body"], &at["new_line"])
    } else {
        (400, json!({"message": "400 Bad request - Note {:line_code=>[\"must be a valid line code\"]}"}))
    }
}

pub fn route(state: &mut State, request: &Request<'_>) -> (u16, Value) {
    match (request.method, request.path) {
        ("GET", ["merge_requests"]) => (200, json!([{"iid": 7}])),
        ("GET", ["merge_requests", "7"]) => {
            let count = if state.has_too_many_files { "1+" } else { "1" };
            (200, json!({"iid": 7, "diff_refs": refs(), "changes_count": count}))
        }
        ("GET", ["merge_requests", "7", "diffs"]) => diffs(state, request),
        ("GET", ["merge_requests", "7", "discussions"]) => (200, discussions(state)),
        ("GET", ["merge_requests", "7", "notes", id, "award_emoji"]) => state.thumbs(id, |by, is_up| {
            json!({"user": {"username": by}, "name": if is_up { "thumbsup" } else { "thumbsdown" }, "created_at": time(0)})
        }),
        ("GET", ["repository", "files", "billing.py", "raw"]) => (200, state.source.clone().into()),
        ("PUT", ["merge_requests", "7", "discussions", first, "notes", id]) if first[1..] == **id => {
            state.edit(id, request.body)
        }
        ("POST", ["merge_requests", "7", "discussions"]) => discuss(state, request.body),
        _ => (404, json!({"message": "404 Not Found"})),
    }
}
