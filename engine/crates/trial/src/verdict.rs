//! A mutant to test, and what the end of a command says of it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xeric_base::{ByteRange, Edit, RepoPath, Status};
use xeric_parse::{Node, Role};

use crate::ecosystems::Reading;
use crate::process::{Ending, Finished};

/// One mutant to test.
pub struct Trial<'a> {
    pub path: &'a RepoPath,
    pub node: Node<'a>,
    pub edit: &'a Edit,
    /// The plugin's word for it, such as `removed`.
    pub change: &'a str,
    /// Coverage has a record that its own line ran.
    pub is_known_to_run: bool,
}

impl<'a> Trial<'a> {
    pub(crate) fn source(&self) -> &'a [u8] {
        self.node.tree().source()
    }

    pub(crate) fn line(&self) -> u32 {
        self.node.tree().lines().line_of(self.edit.range.start)
    }

    /// Each file with all its edits, which must not overlap.
    pub(crate) fn together(trials: impl Iterator<Item = &'a Self>) -> BTreeMap<&'a RepoPath, Vec<u8>> {
        let (mut trials, mut files) = (Vec::from_iter(trials), BTreeMap::new());
        trials.sort_by_key(|trial| std::cmp::Reverse(trial.edit.range));
        for trial in trials {
            let content = files.entry(trial.path).or_insert_with(|| trial.source().to_owned());
            *content = trial.edit.apply(content);
        }
        files
    }

    /// The outermost function around it, or else the edit.
    pub(crate) fn scope(&self) -> ByteRange {
        self.node.ancestors().filter(|node| node.is(Role::Function)).last().map_or(self.edit.range, Node::range)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    pub status: Status,
    /// Why, where the status alone does not say.
    pub reason: Option<String>,
    /// A survivor on the word of a shortcut alone.
    pub is_provisional: bool,
}

/// The first command that did not pass, or else the last.
pub(crate) struct Attempt {
    pub is_build: bool,
    pub finished: Finished,
    pub reading: Reading,
}

impl Attempt {
    pub fn passed(&self) -> bool {
        !self.is_build && (self.finished.passed() || self.reading == Reading::LacksOnlyCoverage)
    }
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
        Self::because(
            Status::Killed,
            format!("the tests passed the limit of {} MiB of memory", limit.unwrap_or(0) >> 20),
        )
    }

    pub(crate) fn of(attempt: &Attempt, path: &RepoPath, memory: Option<u64>) -> Self {
        let Attempt { is_build, finished, reading } = attempt;
        match (finished.ending, reading) {
            (Ending::OutOfTime, _) if *is_build => Self::because(Status::Error, "the build did not end in time"),
            (Ending::OutOfTime, _) => Self::plain(Status::Timeout),
            (Ending::OutOfMemory, _) => Self::out_of_memory(memory),
            _ if !attempt.passed() && finished.output.to_lowercase().contains("no space left on device") => {
                Self::because(Status::Error, "the disk was full")
            }
            _ if *is_build || *reading == Reading::DidNotBuild => Self::unviable(&finished.output, path),
            (_, Reading::RanNoTests) => Self::because(Status::Error, "no test ran"),
            _ if attempt.passed() => Self::plain(Status::Survived),
            _ => Self::plain(Status::Killed),
        }
    }

    /// With the line of a compiler's output that says most.
    pub(crate) fn unviable(output: &str, path: &RepoPath) -> Self {
        let mut lines = output.lines().map(str::trim);
        let is_error = |line: &&str| line.to_ascii_lowercase().contains("error");
        let mut of_the_file = lines.clone().filter(|line| line.contains(path.file_name()));
        let line = (of_the_file.clone().find(is_error))
            .or_else(|| lines.clone().find(|line| line.starts_with("error")))
            .or_else(|| of_the_file.next())
            .or_else(|| lines.find(|line| !line.is_empty()));
        Self::because(Status::Unviable, line.unwrap_or("it does not build").chars().take(300).collect::<String>())
    }
}
