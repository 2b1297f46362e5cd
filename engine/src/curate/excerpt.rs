//! A mutant in its code, for a page.

use serde::Serialize;
use xeric_base::{ByteRange, LineIndex, text};

use crate::feedback::Case;
use crate::wording::one_line;

/// Lines on each side.
const AROUND: u32 = 3;
const WIDEST_LINE: usize = 400;

/// Nothing in it has lost its indentation.
#[derive(Debug, Serialize)]
pub(crate) struct Excerpt {
    above: Vec<String>,
    /// The start of the edit's first line, the edited code, and the rest of its last line.
    before: String,
    original: String,
    after: String,
    below: Vec<String>,
}

impl Excerpt {
    pub fn at(source: &[u8], range: ByteRange) -> Option<Self> {
        let original = source.get(range.indices())?.trim_ascii_end();
        let range = ByteRange { end: range.start + original.len() as u32, ..range };
        let index = LineIndex::new(source);
        let (first, last) = (index.line_of(range.start), index.line_of(range.end));
        let shown = |bytes: &[u8]| text::display(bytes).replace(['\r', '\u{feff}'], "");
        let cut = |bytes: &[u8]| console::truncate_str(shown(bytes).trim_end(), WIDEST_LINE, "…").into_owned();
        let line = |number| cut(&source[index.range_of(number).indices()]);
        Some(Self {
            above: (first.saturating_sub(AROUND).max(1)..first).map(line).collect(),
            before: shown(source.get(index.range_of(first).start as usize..range.start as usize)?),
            original: shown(original),
            after: cut(source.get(range.end as usize..index.range_of(last).end as usize).unwrap_or_default()),
            below: (last + 1..=index.count().min(last + AROUND)).map(line).collect(),
        })
    }

    /// A case has the range of its node, and only the text of its edit. That may be a part of the node, or take a comma with it.
    pub fn of(case: &Case, source: &[u8]) -> Option<Self> {
        const LONGEST_SEPARATOR: usize = 4;
        let (start, end, wanted) = (case.node.0 as usize, case.node.1 as usize, case.original.as_bytes());
        let is_whole_node = one_line(&text::display(source.get(start..end)?), Case::WIDEST_CODE) == case.original;
        let mut places = (start..end).chain(start.saturating_sub(LONGEST_SEPARATOR)..start);
        let part = places.find(|at| !is_whole_node && source[*at..].starts_with(wanted));
        Self::at(source, part.map_or(ByteRange::new(start, end), |at| ByteRange::new(at, at + wanted.len())))
    }
}
