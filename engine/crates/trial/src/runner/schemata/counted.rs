//! Coverage from the switch. It is in the code itself, as a probe is, so what it has not seen has not run.

use std::collections::BTreeSet;

use xeric_base::{ByteRange, RepoPath};
use xeric_coverage::FileCoverage;
use xeric_parse::{Role, Tree};

use super::schema::Schema;
use crate::runner::fast_path::Site;

/// Woven code that the whole command has run.
#[derive(Debug, Clone)]
pub struct Counted {
    pub schema: Schema,
    /// In any process.
    pub reached: BTreeSet<Site>,
}

impl Counted {
    /// Each with whether it ran.
    fn places_in(&self, path: &RepoPath) -> impl Iterator<Item = (ByteRange, bool)> {
        let own = (0..).zip(&self.schema.places).filter(move |(_, (own, _))| own == path);
        own.map(|(site, (_, range))| (*range, self.reached.contains(&site)))
    }

    pub fn never_runs(&self, path: &RepoPath, code: ByteRange) -> bool {
        self.places_in(path).any(|(range, ran)| !ran && range.contains(code))
    }

    /// Only the lines of sites, and of functions that have some, get a record.
    pub fn coverage(&self, path: &RepoPath, tree: &Tree) -> FileCoverage {
        let (places, lines) = (Vec::from_iter(self.places_in(path)), tree.lines());
        let is_never_called = |function: &ByteRange| {
            let mut inside = places.iter().filter(|(range, _)| function.contains(*range)).peekable();
            inside.peek().is_some() && inside.all(|(_, ran)| !ran)
        };
        let functions = tree.nodes().filter(|node| node.is(Role::Function)).map(|node| node.range());
        let missed = places.iter().filter(|(_, ran)| !ran).map(|(range, _)| *range);

        let mut coverage = FileCoverage::default();
        let has_words = |from: u32, to: u32| {
            tree.source()[from as usize..to.max(from) as usize].iter().any(u8::is_ascii_alphanumeric)
        };
        // The line that a function begins on has run, to define it.
        let missed = missed.map(|range| (range, false)).chain(functions.filter(is_never_called).map(|own| (own, true)));
        for (range, is_function) in missed {
            let (first, last) = lines.lines_of(range).into_inner();
            let last_line = lines.range_of(last);
            let has_last_line = has_words(last_line.start, range.end) && !has_words(range.end, last_line.end);
            let first = first + u32::from(is_function && first < last);
            (first..last).chain(has_last_line.then_some(last)).for_each(|line| coverage.record(line, false));
        }
        for (range, _) in places.iter().filter(|(_, ran)| *ran) {
            coverage.record(lines.line_of(range.start), true);
        }
        coverage
    }
}
