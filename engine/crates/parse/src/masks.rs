//! Hides from the parser what its grammar cannot read. No byte moves, so the tree still fits the source.

use std::borrow::Cow;
use std::ops::Range;

use regex::bytes::{Captures, Regex, RegexBuilder};

use crate::{LanguageError, Manifest};

/// When a mask is used. The name of a group in its pattern says which it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Always,
    /// Only where that mends a syntax error. What it hides has no mutants anyway.
    Repair,
    /// The same, after the repairs. It hides code, whose lines are then reported as skipped.
    LastResort,
    /// It finds the directives of conditional compilation, which are hidden where they cut through a statement.
    Conditionals,
}

pub struct Mask {
    pub regex: Regex,
    pub filler: u8,
    pub used: Use,
}

/// What one match of a mask hides.
#[derive(Clone, Default)]
pub struct Patch {
    pub ranges: Vec<Range<usize>>,
    /// Those of them that are code.
    pub code: Vec<Range<usize>>,
    pub filler: u8,
}

impl Patch {
    pub fn apply(&self, source: &mut [u8]) {
        for range in &self.ranges {
            source[range.clone()].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = self.filler);
        }
    }

    pub fn bytes(&self) -> usize {
        self.ranges.iter().map(Range::len).sum()
    }
}

impl Mask {
    fn new(pattern: &str, filler: char) -> Result<Self, LanguageError> {
        let bad = |cause: &dyn std::fmt::Display| LanguageError(format!("the mask `{pattern}`: {cause}"));
        let regex = RegexBuilder::new(pattern).unicode(false).multi_line(true).build().map_err(|error| bad(&error))?;
        let has_group = |wanted| regex.capture_names().flatten().any(|name| name == wanted);
        let used = match (has_group("repair"), has_group("last_resort")) {
            _ if regex.captures_len() < 2 => return Err(bad(&"put the part to hide in brackets")),
            _ if !filler.is_ascii() => return Err(bad(&"give it an ASCII character")),
            _ if has_group("open") => Use::Conditionals,
            (_, true) => Use::LastResort,
            (true, _) => Use::Repair,
            _ => Use::Always,
        };
        Ok(Self { regex, filler: filler as u8, used })
    }

    /// One that is always used hides its first group, and the others hide all of theirs.
    pub fn patches(&self, source: &[u8]) -> Vec<Patch> {
        let groups = if self.used == Use::Always { 1 } else { usize::MAX };
        let matches = self.regex.captures_iter(source);
        let patch = |found: Captures<'_>| Patch {
            ranges: found.iter().skip(1).take(groups).flatten().map(|group| group.range()).collect(),
            code: Vec::from_iter(found.name("last_resort").map(|group| group.range())),
            filler: self.filler,
        };
        matches.map(patch).collect()
    }
}

pub struct Masks(Vec<Mask>);

impl Masks {
    pub fn new(manifest: &Manifest) -> Result<Self, LanguageError> {
        manifest.masks.iter().map(|(pattern, filler)| Mask::new(pattern, *filler)).collect::<Result<_, _>>().map(Self)
    }

    pub fn of(&self, used: Use) -> impl Iterator<Item = &Mask> {
        self.0.iter().filter(move |mask| mask.used == used)
    }

    /// Those that are always used.
    pub fn apply<'s>(&self, mut source: Cow<'s, [u8]>) -> Cow<'s, [u8]> {
        for mask in self.of(Use::Always) {
            mask.patches(&source).iter().for_each(|patch| patch.apply(source.to_mut()));
        }
        source
    }
}
