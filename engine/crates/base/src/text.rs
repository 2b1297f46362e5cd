//! Decodes files as editors and shells save them. No other code looks at encodings.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use miette::Diagnostic;

use crate::{LineIndex, machine_failure};

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum TextError {
    #[error("cannot read {name}: {cause}")]
    #[diagnostic(help("{}", machine_failure(cause).unwrap_or("check the path, and that you may read it")))]
    Unreadable { name: String, cause: std::io::Error },
    #[error("{name} is larger than the limit of {} MiB for this kind of file", limit >> 20)]
    #[diagnostic(help("check that it is the right file, or split it"))]
    TooLarge { name: String, limit: u64 },
    #[error("{name}:{line}: this line is not UTF-8, and the file does not say what it is")]
    #[diagnostic(help("save the file as UTF-8"))]
    UnknownEncoding { name: String, line: u32 },
}

/// Reads at most `limit` bytes, and refuses a longer input.
pub fn read_from(input: impl Read, name: &str, limit: u64) -> Result<Vec<u8>, TextError> {
    let mut bytes = Vec::new();
    match input.take(limit + 1).read_to_end(&mut bytes) {
        Err(cause) => Err(TextError::Unreadable { name: name.to_owned(), cause }),
        Ok(read) if read as u64 > limit => Err(TextError::TooLarge { name: name.to_owned(), limit }),
        Ok(_) => Ok(bytes),
    }
}

/// Reads a file of at most `limit` bytes. Errors call it `name`.
pub fn read(path: &Path, name: &str, limit: u64) -> Result<Vec<u8>, TextError> {
    let file = std::fs::File::open(path).map_err(|cause| TextError::Unreadable { name: name.to_owned(), cause })?;
    read_from(file, name, limit)
}

/// The encoding that the first bytes show, and the length of its byte-order mark.
fn sniff(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, _, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

pub fn is_utf16(bytes: &[u8]) -> bool {
    sniff(bytes).0 != UTF_8
}

/// Whether lines end in a lone carriage return, as on the classic Mac.
pub fn has_cr_line_ends(bytes: &[u8]) -> bool {
    !bytes.contains(&b'\n') && bytes.trim_ascii_end().contains(&b'\r')
}

/// Drops a byte-order mark, turns UTF-16 into UTF-8, and lone carriage returns into line feeds. Other bytes stay, for
/// inputs that quote files of any encoding.
pub fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    let bytes = match sniff(bytes) {
        (encoding, mark) if encoding == UTF_8 => Cow::Borrowed(&bytes[mark..]),
        (encoding, mark) => Cow::Owned(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into()),
    };
    if has_cr_line_ends(&bytes) {
        bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect()
    } else {
        bytes
    }
}

/// Source that a parser can read, with every offset as it was: each byte that is not UTF-8 becomes a letter.
pub fn for_parsing(source: &[u8]) -> Cow<'_, [u8]> {
    if std::str::from_utf8(source).is_ok() {
        return Cow::Borrowed(source);
    }
    let chunks = source.utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().bytes().chain(std::iter::repeat_n(b'x', chunk.invalid().len()))).collect()
}

/// Decodes a file in which every character counts, with `\n` for its line ends. A code page is not guessed.
pub fn decode(bytes: &[u8], name: &str) -> Result<String, TextError> {
    let bytes = narrow(bytes);
    match std::str::from_utf8(&bytes) {
        Ok(text) => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
        Err(error) => {
            let line = LineIndex::new(&bytes).line_of(error.valid_up_to() as u32);
            Err(TextError::UnknownEncoding { name: name.to_owned(), line })
        }
    }
}

/// Decodes for display, and never fails: what is not UTF-8 is read as Windows-1252.
pub fn display(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_encodings_and_line_ends_decode_alike() {
        let units = || "a: é\r\n".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect();
        assert_eq!(narrow(b"a\rb\r"), &b"a\nb\n"[..]);
        for bytes in ["\u{feff}a: é\r\n".as_bytes(), &little, &big] {
            assert_eq!(decode(bytes, "f").unwrap(), "a: é\n");
        }
    }

    #[test]
    fn a_code_page_is_refused_with_its_line_but_can_be_displayed() {
        assert!(decode(b"a\ncaf\xe9", "f").unwrap_err().to_string().starts_with("f:2:"));
        assert_eq!(display(b"caf\xe9"), "café");
    }

    #[test]
    fn input_past_the_limit_is_refused() {
        assert!(read_from(&b"abc"[..], "f", 3).is_ok());
        assert!(matches!(read_from(&b"abcd"[..], "f", 3), Err(TextError::TooLarge { .. })));
    }
}
