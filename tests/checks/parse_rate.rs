//! How much of some real code each grammar reads: `cargo run --example parse-rate -- FOLDER...`.
//!
//! It takes every file in a bundled language, tests too. A line counts as read unless a run would list it as skipped. The
//! skipped lines go to stderr. A minified file is left out of the counts, since no grammar is given it.

#![expect(clippy::print_stdout, clippy::print_stderr, reason = "a check reports")]

use std::collections::BTreeMap;
use std::error::Error;

use xeric::report::Spans;
use xeric::{Project, Snapshot};
use xeric_base::{LineIndex, RepoPath};
use xeric_parse::ParseError;

fn main() -> Result<(), Box<dyn Error>> {
    let empty = tempfile::tempdir()?;
    let snapshot = Snapshot::load(&Project::open(empty.path())?)?;
    for folder in std::env::args().skip(1) {
        let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
        for entry in walkdir::WalkDir::new(&folder).sort_by_file_name() {
            let entry = entry?;
            let name = RepoPath::new(&entry.file_name().to_string_lossy()).unwrap_or(RepoPath::ROOT);
            let Some(language) = snapshot.language_of(&name).filter(|_| entry.file_type().is_file()) else { continue };
            let source = std::fs::read(entry.path())?;
            let lines = LineIndex::new(&source).count();
            let skipped = match language.language(&name)?.parse(source) {
                Ok(tree) => tree.unreadable_lines(),
                Err(ParseError::Minified) => {
                    eprintln!("{}: minified", entry.path().display());
                    continue;
                }
                Err(_) => (1..=lines).collect(),
            };
            let count = counts.entry(language.name()).or_default();
            *count = (count.0 + lines as usize, count.1 + skipped.len());
            for (first, last) in Spans::from_iter(skipped).0 {
                eprintln!("{}:{first}-{last}", entry.path().display());
            }
        }
        for (language, (lines, skipped)) in counts {
            let rate = 100.0 * (1.0 - skipped as f64 / lines as f64);
            println!("{folder}: {language}: {skipped} of {lines} lines skipped, {rate:.3}% read");
        }
    }
    Ok(())
}
