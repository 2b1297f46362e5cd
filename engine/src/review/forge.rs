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
    /// In GitLab, the discussion that it begins.
    pub discussion: String,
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
}

pub struct Patch {
    pub path: String,
    pub old_path: String,
    /// Its hunks. A forge leaves out those of a large file.
    pub text: Option<String>,
}

/// A comment to make.
pub struct Draft<'a> {
    pub patch: &'a Patch,
    /// Without one, it is on the file or the request as a whole.
    pub line: Option<u32>,
    pub body: String,
}

pub trait Forge {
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
