//! The vocabulary of mutation: operators, edits and what became of a mutant.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::ByteRange;

/// A family of mutants, such as `ROR`. Plugins may add their own, so it is a name and not an enum.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Operator(String);

impl Operator {
    /// The operators that every language has.
    pub const STANDARD: [&str; 5] = ["AOR", "LCR", "ROR", "UOI", "SBR"];
    /// The operators that a language has if its plugin gives the idioms for them.
    pub const IDIOMATIC: [&str; 5] = ["RVR", "MCR", "NAR", "SLR", "OCR"];
    /// Statement removal, which the definition of arid code treats apart.
    pub const REMOVAL: &str = "SBR";

    /// Undoes a part of the change under test. The engine makes these mutants, since no plugin sees the earlier code.
    pub const REVERT: &str = "REV";

    /// The operators that no manifest needs to list.
    pub fn built_in<'a>() -> impl Iterator<Item = &'a str> + Clone {
        Self::STANDARD.into_iter().chain(Self::IDIOMATIC).chain([Self::REVERT])
    }

    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Replaces one range of bytes, and leaves all others as they are.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Edit {
    pub range: ByteRange,
    pub replacement: Vec<u8>,
}

impl Edit {
    pub fn apply(&self, source: &[u8]) -> Vec<u8> {
        let span = self.range.indices();
        [&source[..span.start], &self.replacement, &source[span.end..]].concat()
    }

    /// The same change without the bytes that it keeps at either end. Equal changes trim to equal edits.
    pub fn trimmed(&self, source: &[u8]) -> Self {
        let (old, new) = (&source[self.range.indices()], &self.replacement[..]);
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
        Self {
            range: ByteRange { start: self.range.start + head as u32, end: self.range.end - tail as u32 },
            replacement: new[head..new.len() - tail].to_vec(),
        }
    }
}

/// What became of a mutant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Not tested.
    Pending,
    /// A test failed.
    Killed,
    /// Every test passed.
    Survived,
    /// The tests did not end in time.
    Timeout,
    /// It did not build.
    Unviable,
    /// No test runs its line.
    NotCovered,
    /// The tests could not be run, so there is no verdict.
    Error,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trimming_keeps_the_result_of_an_edit() {
        let source = b"x = a > b;";
        let edit = Edit { range: ByteRange::new(4, 9), replacement: b"a >= b".to_vec() };
        let trimmed = edit.trimmed(source);
        assert_eq!(trimmed, Edit { range: ByteRange::new(7, 7), replacement: b"=".to_vec() });
        assert_eq!(trimmed.apply(source), edit.apply(source));
    }
}
