//! What became of a file's lines: those that are arid or skipped, and how many each step left.

use serde::{Deserialize, Serialize};
use xeric_base::{ByteRange, LineIndex, RepoPath};

/// A piece of arid code.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Suppressed {
    pub path: RepoPath,
    pub line: u32,
    pub end_line: u32,
    pub start_byte: u32,
    pub end_byte: u32,
    pub rules: Vec<String>,
    /// What a `xeric: ignore` comment gave as its reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Suppressed {
    pub fn new(
        path: &RepoPath,
        index: &LineIndex,
        range: ByteRange,
        rules: Vec<String>,
        reason: Option<String>,
    ) -> Self {
        let (line, end_line) = index.lines_of(range).into_inner();
        Self { path: path.clone(), line, end_line, start_byte: range.start, end_byte: range.end, rules, reason }
    }
}

/// A source file, or a part of one, that was not mutated.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Skipped {
    pub path: RepoPath,
    pub reason: String,
    /// It should have been mutated, and could not be.
    #[serde(skip)]
    pub is_trouble: bool,
}

impl Skipped {
    pub fn by_design(path: &RepoPath, reason: impl ToString) -> Self {
        Self { path: path.clone(), reason: reason.to_string(), is_trouble: false }
    }

    pub fn trouble(path: &RepoPath, reason: impl ToString) -> Self {
        Self { is_trouble: true, ..Self::by_design(path, reason) }
    }
}

/// What each step left of the change. Lines count only if code starts on them.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Funnel {
    /// The changed source files that were not skipped.
    pub files: usize,
    pub changed_lines: usize,
    pub covered_lines: usize,
    pub non_arid_lines: usize,
    /// On covered lines.
    pub mutants: usize,
    /// Time-outs included.
    pub killed: usize,
    pub survived: usize,
    pub shown: usize,
}

/// Lines, as the first and last of each stretch, in order.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Spans(pub Vec<(u32, u32)>);

impl Spans {
    pub fn contains(&self, line: u32) -> bool {
        self.0.get(self.0.partition_point(|(_, last)| *last < line)).is_some_and(|(first, _)| *first <= line)
    }
}

impl FromIterator<u32> for Spans {
    fn from_iter<I: IntoIterator<Item = u32>>(lines: I) -> Self {
        let lines = Vec::from_iter(lines);
        Self(lines.chunk_by(|a, b| a + 1 == *b).map(|stretch| (stretch[0], stretch[stretch.len() - 1])).collect())
    }
}
