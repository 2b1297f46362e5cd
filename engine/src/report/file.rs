//! A changed source file, as reports give it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xeric_base::{LineIndex, RepoPath, text};

use crate::feedback::content;
use crate::propose::account::Spans;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct File {
    pub path: RepoPath,
    pub language: String,
    /// Of its content, as in exported feedback.
    pub hash: String,
    /// The changed lines that hold code, and those of them that no test runs.
    pub changed: Spans,
    pub uncovered: Spans,
    /// Empty in a report that was read back, if the file is not at hand.
    #[serde(skip)]
    pub source: Arc<[u8]>,
}

impl File {
    pub fn new(path: &RepoPath, language: &str, source: &Arc<[u8]>, changed: Spans, uncovered: Spans) -> Self {
        let (hash, source) = (content(Arc::clone(source)).hash, Arc::clone(source));
        Self { path: path.clone(), language: language.to_owned(), hash, changed, uncovered, source }
    }

    pub fn places(&self) -> Places<'_> {
        Places {
            source: &self.source,
            lines: LineIndex::new(&self.source),
            is_utf8: std::str::from_utf8(&self.source).is_ok(),
        }
    }
}

/// Turns offsets into lines and columns.
pub struct Places<'a> {
    source: &'a [u8],
    lines: LineIndex,
    is_utf8: bool,
}

/// All count from 1. Each format has its own unit for a column.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub line: u32,
    pub utf8: usize,
    pub utf16: usize,
    pub characters: usize,
}

impl Places<'_> {
    /// A byte-order mark is in no column. `None` if the source is not at hand.
    pub fn at(&self, offset: u32) -> Option<Place> {
        let line = self.lines.line_of(offset);
        let before = self
            .source
            .get(self.lines.range_of(line).start as usize..offset as usize)
            .filter(|_| !self.source.is_empty())?;
        let shown = text::display(before);
        let shown = shown.trim_start_matches('\u{feff}');
        let [utf8, utf16, characters] = match self.is_utf8 {
            true => [shown.len(), shown.encode_utf16().count(), shown.chars().count()].map(|count| count + 1),
            false => [before.len() + 1; 3],
        };
        Some(Place { line, utf8, utf16, characters })
    }
}
