//! Names for lines and mutants that come from content, so that they outlive edits elsewhere in the file.

use std::collections::HashMap;
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xeric_base::{ByteRange, Edit, Operator, RepoPath};
use xeric_parse::{Role, Tree};

/// A line: its file, the functions and classes around it, its text, and which of its twins in there it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LineKey(pub u64);

/// A mutant: its line's key, its place in the line, and its edit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MutantId(pub u64);

impl fmt::Display for MutantId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl Serialize for MutantId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for MutantId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        let ids = Self::with_prefix(&text).filter(|ids| ids.start() == ids.end());
        ids.map(|ids| Self(*ids.start()))
            .ok_or_else(|| serde::de::Error::custom(format!("`{text}` is not an id of 16 hex digits")))
    }
}

impl MutantId {
    /// The ids that begin with these hex digits.
    pub fn with_prefix(digits: &str) -> Option<RangeInclusive<u64>> {
        let is_hex = (1..=16).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        let bound = |padded: String| u64::from_str_radix(&padded, 16).ok().filter(|_| is_hex);
        Some(bound(format!("{digits:0<16}"))?..=bound(format!("{digits:f<16}"))?)
    }
}

/// The same on every machine and in every release: ids are stored with feedback.
pub fn stable_hash(parts: &[&[u8]]) -> u64 {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_le_bytes()).update(part);
    }
    let mut first = [0; 8];
    hasher.finalize_xof().fill(&mut first);
    u64::from_le_bytes(first)
}

/// Line ends and indentation differ between checkouts and edits, and do not make another mutant.
fn without_blanks(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect()
}

pub struct Identities<'a> {
    path: &'a RepoPath,
    tree: &'a Tree,
    /// The numbers of the lines that have each text.
    twins: HashMap<&'a [u8], Vec<u32>>,
    keys: HashMap<u32, LineKey>,
}

impl<'a> Identities<'a> {
    pub fn new(path: &'a RepoPath, tree: &'a Tree) -> Self {
        let mut identities = Self { path, tree, twins: HashMap::new(), keys: HashMap::new() };
        for line in 1..=tree.lines().count() {
            identities.twins.entry(identities.text(line).1).or_default().push(line);
        }
        identities
    }

    /// A line without the blanks around it, and where that starts.
    fn text(&self, line: u32) -> (usize, &'a [u8]) {
        let range = self.tree.lines().range_of(line).indices();
        let text = &self.tree.source()[range.clone()];
        let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text).trim_ascii_start();
        (range.end - text.len(), text.trim_ascii_end())
    }

    pub fn line_key(&mut self, line: u32) -> LineKey {
        if !self.keys.contains_key(&line) {
            let text = self.text(line).1;
            let mut counts: HashMap<Vec<u8>, u32> = HashMap::new();
            for twin in self.twins.get(text).cloned().unwrap_or_else(|| vec![line]) {
                let scope = self.scope(twin);
                let count = counts.entry(scope.clone()).and_modify(|count| *count += 1).or_default();
                self.keys.insert(
                    twin,
                    LineKey(stable_hash(&[self.path.as_str().as_bytes(), &scope, text, &count.to_le_bytes()])),
                );
            }
        }
        self.keys[&line]
    }

    fn scope(&self, line: u32) -> Vec<u8> {
        let start = self.text(line).0;
        let around = self.tree.covering(ByteRange::new(start, start + 1)).lineage();
        let names =
            around.filter(|node| node.is(Role::Function) || node.is(Role::Class)).flat_map(|node| node.written_name());
        names.collect::<Vec<_>>().join(&b'.')
    }

    pub fn id(&self, line: LineKey, edit: &Edit, operator: &Operator) -> MutantId {
        let column =
            (edit.range.start as usize).saturating_sub(self.text(self.tree.lines().line_of(edit.range.start)).0);
        let original = without_blanks(&self.tree.source()[edit.range.indices()]);
        let (line, column) = (line.0.to_le_bytes(), (column as u64).to_le_bytes());
        MutantId(stable_hash(&[
            &line,
            &column,
            operator.as_str().as_bytes(),
            &original,
            &without_blanks(&edit.replacement),
        ]))
    }
}
