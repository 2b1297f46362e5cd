//! Findings as comments on a pull or merge request, and the answers to them as feedback.

mod api;
mod comment;
mod github;
mod gitlab;
mod post;
mod pull;

use jiff::Timestamp;
pub use post::{Action, post};
pub use pull::{Pulled, pull};
use xeric_base::RepoPath;

use self::api::{Api, Failure};
use crate::Error;
use crate::feedback::Label;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    Github,
    Gitlab,
}

/// A repository on a forge.
pub struct Target {
    pub kind: Kind,
    pub api_url: String,
    /// `owner/name`, or on GitLab also the project's number.
    pub repository: String,
    pub token: Option<String>,
    /// Hears of each wait.
    pub tell: fn(&str),
}

/// A comment of ours, or one that begins as ours do.
struct Thread {
    request: u64,
    id: u64,
    body: String,
    /// In GitLab, the discussion that it begins.
    discussion: String,
    /// False if it is known that nobody has given it a thumb.
    may_have_thumbs: bool,
    replies: Vec<Said>,
}

/// What a person has said: a reply, or a thumb.
struct Said {
    by: String,
    time: Timestamp,
    thumb: Option<Label>,
    text: String,
}

/// A request as it is now.
struct Head {
    commit: String,
    /// What else an anchor must name.
    refs: serde_json::Value,
    files: Vec<Patch>,
}

struct Patch {
    path: String,
    old_path: String,
    /// Its hunks. A forge leaves out those of a large file.
    text: Option<String>,
}

/// A comment to make.
struct Draft<'a> {
    patch: &'a Patch,
    /// Without one, it is on the file or the request as a whole.
    line: Option<u32>,
    body: String,
}

trait Forge {
    fn head(&self, request: u64) -> Result<Head, Failure>;

    fn threads(&self, request: u64) -> Result<Vec<Thread>, Failure>;

    fn threads_since(&self, time: Timestamp) -> Result<Vec<Thread>, Failure>;

    /// The most anchored drafts that one call of [`Forge::create`] takes. Any other draft goes alone.
    fn batch(&self) -> usize;

    /// All or none.
    fn create(&self, request: u64, head: &Head, drafts: &[Draft<'_>]) -> Result<(), Failure>;

    fn edit(&self, thread: &Thread, body: &str) -> Result<(), Failure>;

    fn thumbs(&self, thread: &Thread) -> Result<Vec<Said>, Failure>;

    fn source(&self, commit: &str, path: &RepoPath) -> Result<Vec<u8>, Failure>;
}

impl Target {
    fn forge(&self) -> Result<Box<dyn Forge>, Error> {
        Ok(match self.kind {
            Kind::Github => Box::new(github::Github::new(self)?),
            Kind::Gitlab => Box::new(gitlab::Gitlab::new(self)?),
        })
    }
}
