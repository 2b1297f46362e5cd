//! A mutant as a diff that `git apply` takes.

use crate::report::Mutant;

/// Unchanged lines on each side.
const CONTEXT: usize = 3;

/// As git writes a path: in quotes, with escapes, unless it has only plain characters.
fn quoted(side: &str, path: &str) -> String {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() && !b"\"\\".contains(byte);
    if path.as_bytes().iter().all(is_plain) {
        return format!("{side}/{path}");
    }
    let escape = |byte: &u8| {
        if is_plain(byte) || *byte == b' ' { char::from(*byte).to_string() } else { format!("\\{byte:03o}") }
    };
    format!("\"{side}/{}\"", String::from_iter(path.as_bytes().iter().map(escape)))
}

fn lines(text: &[u8]) -> Vec<&[u8]> {
    text.split_inclusive(|byte| *byte == b'\n').collect()
}

/// It has the file's own bytes, whatever their encoding. The mutant must have its source.
pub fn patch(mutant: &Mutant) -> Vec<u8> {
    let edited = mutant.edit.apply(&mutant.source);
    let (old, new) = (lines(&mutant.source), lines(&edited));
    let head = old.iter().zip(&new).take_while(|(one, other)| one == other).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(one, other)| one == other).count();
    let (before, after) = (&old[head.saturating_sub(CONTEXT)..head], &old[old.len() - tail..][..tail.min(CONTEXT)]);
    let (removed, added) = (&old[head..old.len() - tail], &new[head..new.len() - tail]);

    let span = |changed: &[&[u8]]| {
        let count = before.len() + changed.len() + after.len();
        format!("{},{count}", head - before.len() + usize::from(count > 0))
    };
    let [a, b] = ["a", "b"].map(|side| quoted(side, mutant.path.as_str()));
    let mut patch =
        format!("diff --git {a} {b}\n--- {a}\n+++ {b}\n@@ -{} +{} @@\n", span(removed), span(added)).into_bytes();
    for (sign, lines) in [(b' ', before), (b'-', removed), (b'+', added), (b' ', after)] {
        for line in lines {
            let end: &[u8] = if line.ends_with(b"\n") { b"" } else { b"\n\\ No newline at end of file\n" };
            patch.extend([&[sign], *line, end].concat());
        }
    }
    patch
}
