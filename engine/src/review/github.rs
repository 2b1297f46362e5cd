//! GitHub's review comments, and the comments in a request's conversation.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};
use xeric_base::RepoPath;

use super::Target;
use super::api::{Api, Failure, encode};
use super::comment::Marker;
use super::forge::{Anchor, Draft, Forge, Head, Patch, Said, Thread};
use crate::Error;
use crate::feedback::Label;
use crate::report::counted;

/// The API has the comments on a request's code under `pulls`, and those in its conversation under `issues`.
const FAMILIES: [&str; 2] = ["pulls", "issues"];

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
    /// It ends in the number of the request.
    #[serde(default, alias = "issue_url")]
    pull_request_url: String,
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

    /// `family` is one of [`FAMILIES`].
    fn threads_in(&self, family: &str, request: u64) -> Result<Vec<Thread>, Failure> {
        let (replies, firsts): (Vec<Comment>, Vec<_>) = self
            .0
            .list(&format!("/{family}/{request}/comments"))?
            .into_iter()
            .partition(|own: &Comment| own.in_reply_to_id.is_some());
        let thread = |Comment { id, body, reactions, .. }| {
            let may_have_thumbs = ["+1", "-1"].iter().any(|thumb| reactions[thumb] != 0);
            (
                id,
                Thread {
                    request,
                    id,
                    body,
                    path: format!("/{family}/comments/{id}"),
                    may_have_thumbs,
                    replies: Vec::new(),
                },
            )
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
        let files: Vec<File> = self.0.list(&format!("/pulls/{request}/files"))?;
        // The list stops at 3,000.
        let has_more_files = about["changed_files"].as_u64().is_some_and(|count| count > files.len() as u64);
        let files = files.into_iter().map(|File { filename, patch }| Patch {
            old_path: filename.clone(),
            path: filename,
            text: patch,
        });
        Ok(Head {
            commit: about["head"]["sha"].as_str().unwrap_or_default().to_owned(),
            refs: Value::Null,
            files: files.collect(),
            has_more_files,
        })
    }

    fn threads(&self, request: u64) -> Result<Vec<Thread>, Failure> {
        let mut threads = Vec::new();
        for family in FAMILIES {
            threads.extend(self.threads_in(family, request)?);
        }
        Ok(threads)
    }

    /// `since` filters each comment by its own last update, and so gives parts of threads. It is used only to find the
    /// requests, whose threads are then read whole.
    fn threads_since(&self, time: Timestamp) -> Result<Vec<Thread>, Failure> {
        let mut threads = Vec::new();
        for family in FAMILIES {
            let recent: Vec<Comment> = self.0.list(&format!("/{family}/comments?since={}", time.strftime("%FT%TZ")))?;
            let ids = BTreeSet::from_iter(recent.iter().map(|comment| comment.id));
            let may_be_in_ours = |comment: &&Comment| match comment.in_reply_to_id {
                Some(first) => !ids.contains(&first),
                None => Marker::of(&comment.body).is_some(),
            };
            let request = |comment: &Comment| comment.pull_request_url.rsplit('/').next()?.parse::<u64>().ok();
            for request in BTreeSet::from_iter(recent.iter().filter(may_be_in_ours).filter_map(request)) {
                threads.extend(self.threads_in(family, request)?);
            }
        }
        Ok(threads)
    }

    /// One review is one notification, and a larger one may time out.
    fn batch(&self) -> usize {
        30
    }

    fn fallback(&self) -> Anchor {
        Anchor::File
    }

    fn create(&self, request: u64, head: &Head, anchor: Anchor, drafts: &[Draft<'_>]) -> Result<(), Failure> {
        let comment = |draft: &Draft<'_>| json!({"path": draft.patch.path, "body": draft.body, "line": draft.line, "side": "RIGHT"});
        let Draft { patch, body, .. } = &drafts[0];
        let (path, body) = match anchor {
            Anchor::Line => {
                let body = format!("xeric changed this code in {} that no test notices.", counted(drafts.len(), "way"));
                let comments = Value::from_iter(drafts.iter().map(comment));
                let review = json!({"commit_id": head.commit, "event": "COMMENT", "body": body, "comments": comments});
                (format!("/pulls/{request}/reviews"), review)
            }
            Anchor::File => (
                format!("/pulls/{request}/comments"),
                json!({"commit_id": head.commit, "path": patch.path, "body": body, "subject_type": "file"}),
            ),
            Anchor::Request => (format!("/issues/{request}/comments"), json!({"body": body})),
        };
        self.0.send("POST", &path, Some(&body)).map(drop)
    }

    fn edit(&self, thread: &Thread, body: &str) -> Result<(), Failure> {
        self.0.send("PATCH", &thread.path, Some(&json!({"body": body}))).map(drop)
    }

    fn thumbs(&self, thread: &Thread) -> Result<Vec<Said>, Failure> {
        let said = |Reaction { user, content, created_at }| {
            let (_, thumb) =
                [("+1", Label::PleaseFix), ("-1", Label::NotUseful)].into_iter().find(|(name, _)| *name == content)?;
            Some(Said { by: person(user)?, time: created_at, thumb: Some(thumb), text: String::new() })
        };
        Ok(self.0.list(&format!("{}/reactions", thread.path))?.into_iter().filter_map(said).collect())
    }

    /// As JSON, a file over 1 MB would come without its content.
    fn source(&self, commit: &str, path: &RepoPath) -> Result<Vec<u8>, Failure> {
        let path = format!("/contents/{}?ref={commit}", encode(path.as_str()).replace("%2F", "/"));
        Ok(self.0.send_accepting("application/vnd.github.raw+json", "GET", &path, None)?.body)
    }
}
