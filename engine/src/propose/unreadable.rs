//! The parts of a file that do not parse get no mutants; the rest of the file does.

use xeric_base::{ByteRange, LineSet, RepoPath};
use xeric_parse::Tree;

use super::account::{Skipped, Spans};

pub fn touches(regions: &[ByteRange], range: ByteRange) -> bool {
    let first_after = regions.partition_point(|region| region.end <= range.start);
    regions.get(first_after).is_some_and(|region| region.start < range.end.max(range.start + 1))
}

/// The report's entry for the wanted lines that do not parse.
pub fn skipped(path: &RepoPath, tree: &Tree, wanted: &LineSet) -> Option<Skipped> {
    let Spans(spans) = tree.unreadable_lines().intersection(wanted).copied().collect();
    let describe =
        |(first, last): &(u32, u32)| if first == last { first.to_string() } else { format!("{first}-{last}") };
    let spans = Vec::from_iter(spans.iter().map(describe));
    (!spans.is_empty()).then(|| Skipped::trouble(path, format!("does not parse at line {}", spans.join(", "))))
}
