//! GitHub's review comments.

use std::collections::BTreeMap;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};
use xeric_base::RepoPath;

use super::Target;
use super::api::{Api, Failure, encode};
use super::forge::{Draft, Forge, Head, Patch, Said, Thread};
use crate::Error;
use crate::feedback::Label;
use crate::report::counted;

pub struct Github(Api);

#[derive(Deserialize)]
struct User {
    login: String,
    #[serde(rename = "type")]
    kind: Option<String>,
}

#[derive(Deserialize)]
struct Comment {
    id: u64,
    body: String,
    /// Null for an account that has gone.
    user: Option<User>,
    created_at: Timestamp,
    updated_at: Option<Timestamp>,
    in_reply_to_id: Option<u64>,
    #[serde(default)]
    reactions: Value,
}

#[derive(Deserialize)]
struct Reaction {
    user: Option<User>,
    content: String,
    created_at: Timestamp,
}

#[derive(Deserialize)]
struct File {
    filename: String,
    patch: Option<String>,
}

fn person(user: Option<User>) -> Option<String> {
    user.filter(|user| user.kind.as_deref() != Some("Bot")).map(|user| format!("github:{}", user.login))
}

impl Github {
    pub fn new(target: &Target) -> Result<Self, Error> {
        let (owner, name) = target.repository.split_once('/').ok_or_else(|| {
            Error::usage(format!("`{}` is not a repository of GitHub", target.repository), "write it as OWNER/NAME")
        })?;
        Api::new(target, format!("/repos/{}/{}", encode(owner), encode(name)), Duration::from_secs(1)).map(Self)
    }

    /// A comment is edited, and its reactions are listed, without the number of its request.
    fn threads_at(&self, path: &str) -> Result<Vec<Thread>, Failure> {
        let (replies, firsts): (Vec<Comment>, Vec<_>) =
            self.0.list(path)?.into_iter().partition(|own: &Comment| own.in_reply_to_id.is_some());
        let thread = |Comment { id, body, reactions, .. }| {
            let may_have_thumbs = ["+1", "-1"].iter().any(|thumb| reactions[thumb] != 0);
            (id, Thread { request: 0, id, body, discussion: String::new(), may_have_thumbs, replies: Vec::new() })
        };
        let mut threads: BTreeMap<u64, Thread> = firsts.into_iter().map(thread).collect();
        for Comment { body, user, created_at, updated_at, in_reply_to_id, .. } in replies {
            if let Some((thread, by)) = in_reply_to_id.and_then(|id| threads.get_mut(&id)).zip(person(user)) {
                thread.replies.push(Said { by, time: updated_at.unwrap_or(created_at), thumb: None, text: body });
            }
        }
        Ok(threads.into_values().collect())
    }
}

impl Forge for Github {
    fn head(&self, request: u64) -> Result<Head, Failure> {
        let about: Value = self.0.get(&format!("/pulls/{request}"))?;
        let files = self.0.list(&format!("/pulls/{request}/files"))?.into_iter();
        let files =
            files.map(|File { filename, patch }| Patch { old_path: filename.clone(), path: filename, text: patch });
        Ok(Head {
            commit: about["head"]["sha"].as_str().unwrap_or_default().to_owned(),
            refs: Value::Null,
            files: files.collect(),
        })
    }

    fn threads(&self, request: u64) -> Result<Vec<Thread>, Failure> {
        self.threads_at(&format!("/pulls/{request}/comments"))
    }

    fn threads_since(&self, time: Timestamp) -> Result<Vec<Thread>, Failure> {
        self.threads_at(&format!("/pulls/comments?since={}", time.strftime("%FT%TZ")))
    }

    /// One review is one notification, and a larger one may time out.
    fn batch(&self) -> usize {
        30
    }

    fn create(&self, request: u64, head: &Head, drafts: &[Draft<'_>]) -> Result<(), Failure> {
        let comment = |draft: &Draft<'_>| json!({"path": draft.patch.path, "body": draft.body, "line": draft.line, "side": "RIGHT"});
        let (path, body) = match drafts {
            [Draft { patch, line: None, body }] => (
                "comments",
                json!({"commit_id": head.commit, "path": patch.path, "body": body, "subject_type": "file"}),
            ),
            _ => {
                let body = format!("xeric changed this code in {} that no test notices.", counted(drafts.len(), "way"));
                let comments = Value::from_iter(drafts.iter().map(comment));
                ("reviews", json!({"commit_id": head.commit, "event": "COMMENT", "body": body, "comments": comments}))
            }
        };
        self.0.send("POST", &format!("/pulls/{request}/{path}"), Some(&body)).map(drop)
    }

    fn edit(&self, thread: &Thread, body: &str) -> Result<(), Failure> {
        self.0.send("PATCH", &format!("/pulls/comments/{}", thread.id), Some(&json!({"body": body}))).map(drop)
    }

    fn thumbs(&self, thread: &Thread) -> Result<Vec<Said>, Failure> {
        let said = |Reaction { user, content, created_at }| {
            let (_, thumb) =
                [("+1", Label::PleaseFix), ("-1", Label::NotUseful)].into_iter().find(|(name, _)| *name == content)?;
            Some(Said { by: person(user)?, time: created_at, thumb: Some(thumb), text: String::new() })
        };
        Ok(self.0.list(&format!("/pulls/comments/{}/reactions", thread.id))?.into_iter().filter_map(said).collect())
    }

    fn source(&self, commit: &str, path: &RepoPath) -> Result<Vec<u8>, Failure> {
        let file: Value =
            self.0.get(&format!("/contents/{}?ref={commit}", encode(path.as_str()).replace("%2F", "/")))?;
        Ok(BASE64_STANDARD.decode(file["content"].as_str().unwrap_or_default().replace('\n', "")).unwrap_or_default())
    }
}
