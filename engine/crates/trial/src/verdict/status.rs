//! What became of a mutant.

use serde::{Deserialize, Serialize};
use xeric_base::{RepoPath, Status};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    pub status: Status,
    /// Why, where the status alone does not say.
    pub reason: Option<String>,
    /// A survivor of a fast path, which the whole command has not confirmed.
    pub is_provisional: bool,
}

impl Verdict {
    pub const NOT_LOADED: &str = "the tests do not load this file";

    pub fn plain(status: Status) -> Self {
        Self { status, reason: None, is_provisional: false }
    }

    pub(crate) fn because(status: Status, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..Self::plain(status) }
    }

    pub(crate) fn out_of_memory(limit: Option<u64>) -> Self {
        let mebibytes = limit.unwrap_or(0) >> 20;
        Self::because(Status::Killed, format!("the tests passed the limit of {mebibytes} MiB of memory"))
    }

    /// With the line of a compiler's output that says most.
    pub(crate) fn unviable(output: &str, path: &RepoPath) -> Self {
        let mut lines = output.lines().map(str::trim);
        let is_error = |line: &&str| line.to_ascii_lowercase().contains("error");
        let mut of_the_file = lines.clone().filter(|line| line.contains(path.file_name()));
        // A build tool may name the file first, and the compiler then the place in it.
        let place = format!("{}:", path.file_name());
        let line = (of_the_file.clone().filter(is_error).find(|line| line.contains(&place)))
            .or_else(|| of_the_file.clone().find(is_error))
            .or_else(|| lines.clone().find(|line| line.starts_with("error")))
            .or_else(|| of_the_file.next())
            .or_else(|| lines.find(|line| !line.is_empty()));
        Self::because(Status::Unviable, line.unwrap_or("it does not build").chars().take(300).collect::<String>())
    }
}
