//! Line numbers. They count from 1, and only `\n` ends a line, as in git.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::ByteRange;

/// Some lines of one file.
pub type LineSet = BTreeSet<u32>;

/// Converts between byte offsets and line numbers.
#[derive(Debug, Clone)]
pub struct LineIndex {
    starts: Vec<u32>,
    len: u32,
}

impl LineIndex {
    pub fn new(text: &[u8]) -> Self {
        let breaks = text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
        let starts = std::iter::once(0).chain(breaks.map(|(at, _)| at as u32 + 1)).collect();
        Self { starts, len: text.len() as u32 }
    }

    /// The number of lines. A final newline does not begin another.
    pub fn count(&self) -> u32 {
        self.starts.len() as u32 - u32::from(self.starts.last() == Some(&self.len))
    }

    pub fn line_of(&self, offset: u32) -> u32 {
        self.starts.partition_point(|start| *start <= offset) as u32
    }

    /// The lines that hold at least one byte of `range`; for an empty range, the line that it is on.
    pub fn lines_of(&self, range: ByteRange) -> RangeInclusive<u32> {
        self.line_of(range.start)..=self.line_of(range.end.saturating_sub(1).max(range.start))
    }

    /// The bytes of a line, its newline included. Empty past the end of the file.
    pub fn range_of(&self, line: u32) -> ByteRange {
        let at = |index: u32| self.starts.get(index as usize).copied().unwrap_or(self.len);
        ByteRange { start: at(line.saturating_sub(1)), end: at(line) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_final_newline_begins_no_line() {
        assert_eq!(LineIndex::new(b"").count(), 0);
        assert_eq!(LineIndex::new(b"a\r\nb\x0c\n").count(), 2);
        assert_eq!(LineIndex::new(b"a\nb").count(), 2);
    }

    #[test]
    fn offsets_and_lines_convert_both_ways() {
        let index = LineIndex::new(b"ab\ncd\nef");
        assert_eq!([0, 2, 3, 7].map(|at| index.line_of(at)), [1, 1, 2, 3]);
        assert_eq!(index.range_of(2), ByteRange::new(3, 6));
        assert_eq!(index.lines_of(ByteRange::new(1, 6)), 1..=2);
        assert!(index.range_of(9).is_empty());
    }
}
