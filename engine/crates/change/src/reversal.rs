//! The way back from a changed file to its earlier version.

use xeric_base::LineSet;

use crate::diff::FileDiff;

/// What a diff says of one file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reversal {
    added: LineSet,
    /// In order, each with the number of the line that it stood before.
    removed: Vec<(u32, Vec<u8>)>,
}

impl Reversal {
    pub(crate) fn of(file: &FileDiff) -> Self {
        Self { added: file.added.clone(), removed: file.removed.clone() }
    }

    /// The earlier version of `source`. The lines that come back end as its first line does.
    pub fn apply(&self, source: &[u8]) -> Vec<u8> {
        let lines = || source.split_inclusive(|byte| *byte == b'\n');
        let line_end: &[u8] = if lines().next().is_some_and(|line| line.ends_with(b"\r\n")) { b"\r\n" } else { b"\n" };
        let (mut earlier, mut removed) = (Vec::new(), self.removed.iter().peekable());
        // The empty line at the end is for what stood after the last.
        for (number, line) in (1..).zip(lines().chain([&[][..]])) {
            while let Some((_, text)) = removed.next_if(|(before, _)| *before <= number) {
                earlier.extend([text, line_end].concat());
            }
            if !self.added.contains(&number) {
                earlier.extend(line);
            }
        }
        earlier
    }
}
