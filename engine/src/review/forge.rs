//! What xeric needs of a forge, in the same terms for GitHub and GitLab.

use jiff::Timestamp;
use xeric_base::RepoPath;

use super::api::Failure;
use crate::feedback::Label;

/// A comment of ours, or one that begins as ours do.
pub struct Thread {
    pub request: u64,
    pub id: u64,
    pub body: String,
    /// Its path in the API, from the repository's.
    pub path: String,
    /// False if it is known that nobody has given it a thumb.
    pub may_have_thumbs: bool,
    pub replies: Vec<Said>,
}

/// What a person has said: a reply, or a thumb.
pub struct Said {
    pub by: String,
    pub time: Timestamp,
    pub thumb: Option<Label>,
    pub text: String,
}

/// A request as it is now.
pub struct Head {
    pub commit: String,
    /// What else an anchor must name.
    pub refs: serde_json::Value,
    pub files: Vec<Patch>,
    /// The request changes more files than the forge lists.
    pub has_more_files: bool,
}

#[derive(Clone)]
pub struct Patch {
    pub path: String,
    pub old_path: String,
    /// Its hunks. A forge leaves out those of a large file.
    pub text: Option<String>,
}

/// Where a comment goes. Each is the fallback for the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Line,
    File,
    Request,
}

/// A comment to make.
pub struct Draft<'a> {
    pub patch: &'a Patch,
    pub line: u32,
    pub body: String,
}

pub trait Forge {
    fn head(&self, request: u64) -> Result<Head, Failure>;

    fn threads(&self, request: u64) -> Result<Vec<Thread>, Failure>;

    fn threads_since(&self, time: Timestamp) -> Result<Vec<Thread>, Failure>;

    /// The most drafts on lines that one call of [`Forge::create`] takes. Any other draft goes alone.
    fn batch(&self) -> usize;

    /// Where a comment goes if its line cannot take it.
    fn fallback(&self) -> Anchor;

    /// All or none.
    fn create(&self, request: u64, head: &Head, anchor: Anchor, drafts: &[Draft<'_>]) -> Result<(), Failure>;

    fn edit(&self, thread: &Thread, body: &str) -> Result<(), Failure>;

    fn thumbs(&self, thread: &Thread) -> Result<Vec<Said>, Failure>;

    fn source(&self, commit: &str, path: &RepoPath) -> Result<Vec<u8>, Failure>;
}
