//! Hides from the parser what its grammar cannot read. No byte moves, so the tree still fits the source.

use std::borrow::Cow;

use regex::bytes::{Regex, RegexBuilder};

use crate::{LanguageError, Manifest};

pub struct Masks(Vec<(Regex, u8)>);

impl Masks {
    pub fn new(manifest: &Manifest) -> Result<Self, LanguageError> {
        let compile = |(pattern, filler): (&String, &char)| {
            let bad = |cause: &dyn std::fmt::Display| LanguageError(format!("the mask `{pattern}`: {cause}"));
            match RegexBuilder::new(pattern).unicode(false).multi_line(true).build().map_err(|error| bad(&error))? {
                regex if regex.captures_len() < 2 => Err(bad(&"put the part to hide in brackets")),
                _ if !filler.is_ascii() => Err(bad(&"give it an ASCII character")),
                regex => Ok((regex, *filler as u8)),
            }
        };
        manifest.masks.iter().map(compile).collect::<Result<_, _>>().map(Self)
    }

    pub fn apply<'s>(&self, mut source: Cow<'s, [u8]>) -> Cow<'s, [u8]> {
        for (regex, filler) in &self.0 {
            let hidden: Vec<_> = regex.captures_iter(&source).filter_map(|found| Some(found.get(1)?.range())).collect();
            for range in hidden {
                source.to_mut()[range].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = *filler);
            }
        }
        source
    }
}
