//! GitLab's discussions.

use std::time::Duration;

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};
use xeric_base::RepoPath;

use super::Target;
use super::api::{Api, Failure, encode};
use super::forge::{Anchor, Draft, Forge, Head, Patch, Said, Thread};
use crate::Error;
use crate::feedback::Label;

/// GitLab answers 500 to a request for more diffs than this.
const DIFFS_PER_PAGE: u32 = 30;

pub struct Gitlab(Api);

#[derive(Deserialize)]
struct User {
    username: String,
}

#[derive(Deserialize)]
struct Discussion {
    id: String,
    notes: Vec<Note>,
}

#[derive(Deserialize)]
struct Note {
    id: u64,
    body: String,
    author: User,
    updated_at: Timestamp,
    /// GitLab's own, such as that the line has changed.
    #[serde(default)]
    system: bool,
}

#[derive(Deserialize)]
struct Award {
    name: String,
    user: User,
    created_at: Timestamp,
}

#[derive(Deserialize)]
struct File {
    new_path: String,
    old_path: String,
    diff: Option<String>,
}

#[derive(Deserialize)]
struct Request {
    iid: u64,
    #[serde(default)]
    diff_refs: Value,
    /// It ends in `+` if the request has more files than GitLab keeps the diffs of.
    changes_count: Option<String>,
}

impl Gitlab {
    pub fn new(target: &Target) -> Result<Self, Error> {
        Api::new(target, format!("/projects/{}", encode(&target.repository)), Duration::ZERO).map(Self)
    }
}

impl Forge for Gitlab {
    fn head(&self, request: u64) -> Result<Head, Failure> {
        let Request { diff_refs: refs, changes_count, .. } = self.0.get(&format!("/merge_requests/{request}"))?;
        let commit = refs["head_sha"].as_str().map(str::to_owned);
        let commit =
            commit.ok_or_else(|| Failure::Unsure(format!("GitLab has not yet worked out the diff of !{request}")))?;
        let files = self.0.list_in_pages_of(DIFFS_PER_PAGE, &format!("/merge_requests/{request}/diffs"))?.into_iter();
        let files = files.map(|File { new_path, old_path, diff }| Patch {
            path: new_path,
            old_path,
            text: diff.filter(|diff| !diff.is_empty()),
        });
        let has_more_files = changes_count.is_some_and(|count| count.ends_with('+'));
        Ok(Head { commit, refs, files: files.collect(), has_more_files })
    }

    fn threads(&self, request: u64) -> Result<Vec<Thread>, Failure> {
        let thread = |Discussion { id: discussion, notes }| {
            let mut notes = notes.into_iter().filter(|note| !note.system);
            let Note { id, body, .. } = notes.next()?;
            let said = |note: Note| Said {
                by: format!("gitlab:{}", note.author.username),
                time: note.updated_at,
                thumb: None,
                text: note.body,
            };
            let path = format!("/merge_requests/{request}/discussions/{}/notes/{id}", encode(&discussion));
            Some(Thread { request, id, body, path, may_have_thumbs: true, replies: notes.map(said).collect() })
        };
        Ok(self.0.list(&format!("/merge_requests/{request}/discussions"))?.into_iter().filter_map(thread).collect())
    }

    fn threads_since(&self, time: Timestamp) -> Result<Vec<Thread>, Failure> {
        let requests: Vec<Request> =
            self.0.list(&format!("/merge_requests?state=all&updated_after={}", time.strftime("%FT%TZ")))?;
        let threads: Result<Vec<_>, _> = requests.iter().map(|request| self.threads(request.iid)).collect();
        Ok(threads?.into_iter().flatten().collect())
    }

    fn batch(&self) -> usize {
        1
    }

    fn fallback(&self) -> Anchor {
        Anchor::Request
    }

    fn create(&self, request: u64, head: &Head, anchor: Anchor, drafts: &[Draft<'_>]) -> Result<(), Failure> {
        let Draft { patch, line, body } = &drafts[0];
        let mut body = json!({"body": body});
        if anchor == Anchor::Line {
            body["position"] = json!({
                "position_type": "text",
                "base_sha": head.refs["base_sha"],
                "start_sha": head.refs["start_sha"],
                "head_sha": head.commit,
                "old_path": patch.old_path,
                "new_path": patch.path,
                "new_line": line,
            });
        }
        self.0.send("POST", &format!("/merge_requests/{request}/discussions"), Some(&body)).map(drop)
    }

    fn edit(&self, thread: &Thread, body: &str) -> Result<(), Failure> {
        self.0.send("PUT", &thread.path, Some(&json!({"body": body}))).map(drop)
    }

    fn thumbs(&self, thread: &Thread) -> Result<Vec<Said>, Failure> {
        // A name may go on with a skin tone.
        let said = |Award { name, user, created_at }| {
            let (_, thumb) = [("thumbsup", Label::PleaseFix), ("thumbsdown", Label::NotUseful)]
                .into_iter()
                .find(|(start, _)| name.starts_with(start))?;
            Some(Said {
                by: format!("gitlab:{}", user.username),
                time: created_at,
                thumb: Some(thumb),
                text: String::new(),
            })
        };
        let path = format!("/merge_requests/{}/notes/{}/award_emoji", thread.request, thread.id);
        Ok(self.0.list(&path)?.into_iter().filter_map(said).collect())
    }

    fn source(&self, commit: &str, path: &RepoPath) -> Result<Vec<u8>, Failure> {
        Ok(self.0.send("GET", &format!("/repository/files/{}/raw?ref={commit}", encode(path.as_str())), None)?.body)
    }
}
