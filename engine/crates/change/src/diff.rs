//! Reads unified diffs. A hunk is read by its counts, so source lines that look like headers are safe.

use std::borrow::Cow;

use xeric_base::LineSet;

use crate::ChangeError;

const MAX_FILES: usize = 1_000_000;

/// The new side of one file of a diff.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct FileDiff {
    /// As the diff spells it, with any prefix.
    pub path: String,
    pub added: LineSet,
    /// Every line of the new side that the diff shows, with its number.
    pub shown: Vec<(u32, Vec<u8>)>,
    /// The lines that are gone, each with the number of the new line that it stood before.
    pub removed: Vec<(u32, Vec<u8>)>,
}

/// What is left of the hunk being read.
#[derive(Default)]
struct Hunk {
    old: u32,
    new: u32,
    next_line: u32,
}

pub fn parse(bytes: &[u8], name: &str) -> Result<Vec<FileDiff>, ChangeError> {
    let bad = |line: usize, cause| ChangeError::BadDiff { name: name.to_owned(), line, cause };
    let bytes = without_colour(bytes);
    let mut files: Vec<FileDiff> = Vec::new();
    let mut hunk = Hunk::default();
    let mut is_diff = bytes.trim_ascii().is_empty();
    let mut number = 0;
    for line in bytes.split_inclusive(|byte| *byte == b'\n').map(without_line_end) {
        number += 1;
        if let Some(file) = files.last_mut().filter(|_| hunk.old > 0 || hunk.new > 0) {
            hunk.read(line, file).ok_or_else(|| bad(number, "the hunk is not as long as its header says"))?;
        } else if let Some(header) = line.strip_prefix(b"+++ ") {
            is_diff = true;
            if files.len() == MAX_FILES {
                return Err(bad(number, "the diff has more files than the limit of 1,000,000"));
            }
            files.push(FileDiff { path: path_in(header), ..FileDiff::default() });
        } else if line.starts_with(b"@@@") {
            return Err(bad(number, "this is the combined diff of a merge, which has no single old side"));
        } else if line.starts_with(b"@@ ") {
            let header = Hunk::from_header(line).filter(|_| !files.is_empty());
            hunk = header.ok_or_else(|| bad(number, "this hunk header is malformed, or has no file header"))?;
        } else if line.starts_with(b"diff --git ")
            || line.starts_with(b"Binary files ")
            || line.starts_with(b"Only in ")
        {
            is_diff = true;
        }
    }
    match (is_diff, hunk.old > 0 || hunk.new > 0) {
        (false, _) => Err(bad(1, "this is not a unified diff")),
        (_, true) => Err(bad(number, "the diff ends in the middle of a hunk")),
        _ => Ok(files),
    }
}

/// The files that a diff takes for binary, and of which it shows no lines. Each path is as the diff spells it.
pub fn hidden_files(bytes: &[u8]) -> Vec<String> {
    // A name may hold the separator too, but then the two names are of one length, unless the file was renamed.
    let second_of = |names: &[u8], separator: &[u8]| {
        let places = Vec::from_iter((0..names.len()).filter(|at| names[*at..].starts_with(separator)));
        let middle = places.iter().find(|at| 2 * **at + separator.len() == names.len());
        let is_new = names.starts_with(b"/dev/null");
        let place = middle.or(if is_new { places.first() } else { places.last() })?;
        Some(path_in(&names[place + separator.len()..]))
    };
    let (mut hidden, mut header) = (Vec::new(), &[][..]);
    let bytes = without_colour(bytes);
    for line in bytes.split_inclusive(|byte| *byte == b'\n').map(without_line_end) {
        if let Some(names) = line.strip_prefix(b"diff --git ") {
            header = names;
        } else if let Some(names) = line.strip_prefix(b"Binary files ").and_then(|rest| rest.strip_suffix(b" differ")) {
            hidden.extend(second_of(names, b" and "));
        } else if line == b"GIT binary patch" {
            hidden.extend(second_of(header, b" "));
        }
    }
    hidden.retain(|path| path != "/dev/null");
    hidden
}

/// The lines that one file's hunks add, each with its number. None if they cannot be read.
pub fn added_lines(hunks: &str) -> Vec<(u32, Vec<u8>)> {
    let files = parse(format!("+++ file\n{hunks}").as_bytes(), "").unwrap_or_default().into_iter();
    files
        .flat_map(|FileDiff { added, shown, .. }| shown.into_iter().filter(move |(line, _)| added.contains(line)))
        .collect()
}

impl Hunk {
    fn from_header(line: &[u8]) -> Option<Self> {
        let line = String::from_utf8_lossy(line);
        let mut words = line.split(' ').skip(1);
        let mut side = |sign: char| {
            let text = words.next()?.strip_prefix(sign)?;
            let (start, count) = text.split_once(',').unwrap_or((text, "1"));
            Some((start.parse::<u32>().ok()?, count.parse::<u32>().ok()?))
        };
        let ((_, old), (next_line, new)) = (side('-')?, side('+')?);
        // A hunk with no new side gives the line before it.
        let next_line = next_line.checked_add(u32::from(new == 0))?;
        next_line.checked_add(new).map(|_| Self { old, new, next_line })
    }

    fn read(&mut self, line: &[u8], file: &mut FileDiff) -> Option<()> {
        // Editors and mailers strip the lone space of an empty context line.
        let (sign, text) = line.split_first().unwrap_or((&b' ', &[]));
        if matches!(sign, b' ' | b'-') {
            self.old = self.old.checked_sub(1)?;
        }
        if *sign == b'-' {
            file.removed.push((self.next_line, text.to_vec()));
        }
        if matches!(sign, b' ' | b'+') {
            self.new = self.new.checked_sub(1)?;
            if *sign == b'+' {
                file.added.insert(self.next_line);
            }
            file.shown.push((self.next_line, text.to_vec()));
            self.next_line += 1;
        }
        matches!(sign, b' ' | b'-' | b'+' | b'\\').then_some(())
    }
}

fn without_line_end(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r' | b'\n'] = line {
        line = rest;
    }
    line
}

/// Drops the escape sequences of a diff that was saved in colour.
fn without_colour(bytes: &[u8]) -> Cow<'_, [u8]> {
    if !bytes.starts_with(b"\x1b[") {
        return Cow::Borrowed(bytes);
    }
    let after_code = |piece: &[u8]| piece.iter().position(|byte| *byte == b'm').map_or(0, |at| at + 1);
    bytes.split(|byte| *byte == 0x1b).flat_map(|piece| &piece[after_code(piece)..]).copied().collect()
}

/// The path of a `+++` header: up to a tab, or in git's C-style quotes.
fn path_in(header: &[u8]) -> String {
    let Some(mut rest) = header.strip_prefix(b"\"") else {
        return String::from_utf8_lossy(header.split(|byte| *byte == b'\t').next().unwrap_or(header)).into_owned();
    };
    let mut path = Vec::new();
    loop {
        let (byte, tail) = match rest {
            [] | [b'"', ..] => return String::from_utf8_lossy(&path).into_owned(),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', tail @ ..] => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), tail)
            }
            [b'\\', letter, tail @ ..] => {
                let control = b"abtnvfr".iter().position(|known| known == letter);
                (control.map_or(*letter, |index| 7 + index as u8), tail)
            }
            [byte, tail @ ..] => (*byte, tail),
        };
        path.push(byte);
        rest = tail;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn added(diff: &str) -> Vec<(String, Vec<u32>)> {
        let files = parse(diff.as_bytes(), "d").unwrap();
        files.into_iter().map(|file| (file.path, file.added.into_iter().collect())).collect()
    }

    #[test]
    fn source_lines_that_look_like_headers_are_content() {
        let diff = "--- a/x\n+++ b/x\n@@ -1,3 +1,4 @@\n--- a\n+++ b\n\n keep\n+@@ -1 +1 @@\n";
        assert_eq!(added(diff), [("b/x".to_owned(), vec![1, 4])]);
    }

    #[test]
    fn a_diff_may_have_no_text() {
        for diff in ["diff --git a/x b/y\n", "Binary files a and b differ\n", "Only in a: x\n"] {
            assert_eq!(added(diff), []);
        }
    }

    #[test]
    fn an_escape_is_colour_only_in_a_diff_that_begins_with_one() {
        assert_eq!(added_lines("@@ -1 +1,2 @@\n a\n+\x1b[1m\n"), [(2, b"\x1b[1m".to_vec())]);
    }

    #[test]
    fn quoted_and_dated_paths_are_read() {
        assert_eq!(path_in(br#""b/caf\303\251 \"x\"\t.py""#), "b/café \"x\"\t.py");
        assert_eq!(path_in(b"new/a b.py\t2024-01-01 00:00:00"), "new/a b.py");
    }

    #[test]
    fn what_is_not_a_whole_diff_is_refused_with_its_line() {
        for (text, message) in [
            ("hello\n", "d:1: this is not"),
            ("+++ b/x\n@@ -1,2 +1,2 @@\n a\n", "d:3: the diff ends"),
            ("+++ b/x\n@@ -0,0 +1,2 @@\n+a\n", "d:3: the diff ends"),
            ("+++ b/x\n@@ -1,2 +1,2 @@\n a\ndiff --git\n", "d:4: the hunk is not"),
            ("+++ b/x\n@@ -x +1 @@\n", "d:2: this hunk header"),
            ("+++ b/x\n@@@ -1 -1 +1 @@@\n", "d:2: this is the combined"),
        ] {
            let error = parse(text.as_bytes(), "d").unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
