//! A file as the editor has it, and the protocol's names for its places.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use xeric_base::{ByteRange, LineIndex};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), IN_PATH)).parse().ok()
}

/// With links followed, as far as the file or its folder exists.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let text = percent_decode_str(uri.as_str().strip_prefix("file://")?).decode_utf8().ok()?;
    let path = Path::new(if cfg!(windows) { text.trim_start_matches('/') } else { &text });
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    Some(path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path.to_owned()))
}

pub struct Document {
    pub uri: Uri,
    /// With `\n` for each line's end.
    pub text: String,
    pub has_crlf: bool,
    lines: LineIndex,
}

impl Document {
    pub fn new(uri: Uri, text: &str) -> Self {
        let (has_crlf, text) = (text.contains("\r\n"), text.trim_start_matches('\u{feff}').replace("\r\n", "\n"));
        Self { uri, lines: LineIndex::new(text.as_bytes()), text, has_crlf }
    }

    /// Columns count UTF-16 units.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.lines.line_of(offset);
        let before = self.text.get(self.lines.range_of(line).start as usize..offset as usize).unwrap_or_default();
        Position::new(line - 1, before.encode_utf16().count() as u32)
    }

    pub fn range(&self, range: ByteRange) -> Range {
        Range::new(self.position(range.start), self.position(range.end))
    }

    /// A position past the end of its line is at that end.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.lines.range_of(position.line.saturating_add(1)).indices();
        let (text, mut column) = (self.text[line.clone()].trim_end_matches('\n'), 0);
        let is_reached = |letter: char| {
            column += letter.len_utf16();
            column > position.character as usize
        };
        line.start + text.find(is_reached).unwrap_or(text.len())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn offsets_and_paths_come_back_as_they_were(text in "([aé😀 ]|\r\n|\n){0,12}", name in "[a-zé %#?]{1,8}") {
            let path = PathBuf::from(format!("/no-such-folder/{name}"));
            let document = Document::new(uri_of(&path).unwrap(), &text);
            prop_assert_eq!(path_of(&document.uri), Some(path));
            for offset in (0..=document.text.len()).filter(|offset| document.text.is_char_boundary(*offset)) {
                prop_assert_eq!(document.offset(document.position(offset as u32)), offset);
            }
            prop_assert_eq!(document.offset(Position::new(u32::MAX, u32::MAX)), document.text.len());
        }
    }
}
