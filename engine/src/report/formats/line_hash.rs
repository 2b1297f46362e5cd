//! SARIF's `primaryLocationLineHash`. GitHub's uploader works it out too, and warns of each result that has another.

use std::collections::HashMap;

/// How many UTF-16 units a hash covers, from the start of its line.
const WINDOW: usize = 100;
const FACTOR: u64 = 37;
const END_OF_FILE: u16 = 0xffff;

/// The hash of each line, followed by how many lines so far have had that hash. Spaces and tabs do not count.
pub fn line_hashes(source: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(source).replace("\r\n", "\n").replace('\r', "\n").replace([' ', '\t'], "");
    let mut units = Vec::from_iter(text.encode_utf16().chain([END_OF_FILE]));
    units.resize(units.len() + WINDOW, 0);
    let later_starts = (1..).zip(&units).filter(|(_, unit)| **unit == u16::from(b'\n')).map(|(next, _)| next);
    let mut counts = HashMap::new();
    let hash_at = |start: usize| {
        let step = |hash: u64, unit: &u16| hash.wrapping_mul(FACTOR).wrapping_add(u64::from(*unit));
        let hash = units[start..start + WINDOW].iter().fold(0, step);
        format!("{hash:x}:{}", counts.entry(hash).and_modify(|count| *count += 1).or_insert(1_usize))
    };
    std::iter::once(0).chain(later_starts).map(hash_at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those that the tests of github/codeql-action give for these texts.
    #[test]
    fn the_hashes_are_those_of_github_s_uploader() {
        for end in ["\n", "\r\n", "\r"] {
            let hashes = line_hashes([" a", "b", "  \t\tc", " d"].join(end).as_bytes());
            assert_eq!(hashes, ["271789c17abda88f:1", "54703d4cd895b18:1", "180aee12dab6264:1", "a23a3dc5e078b07b:1"]);
        }
        let repeated = line_hashes("Lorem ipsum dolor sit amet.\n".repeat(10).as_bytes());
        assert_eq!(repeated[5..7], ["a7f2ff13bc495cf2:6", "a7f2ff1481e87703:1"]);
    }
}
