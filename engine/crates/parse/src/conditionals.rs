//! Pairs up the directives of conditional compilation, such as `#if`, `#else` and `#endif`.

use std::ops::Range;

use crate::masks::{Mask, Patch};

/// The directives of one conditional, in order. A branch lies between two of them.
pub struct Conditional(Vec<Range<usize>>);

/// Each that is closed. The mask has a group for each kind of directive: `open`, `middle` and `close`.
pub fn find(mask: &Mask, source: &[u8]) -> Vec<Conditional> {
    let (mut open, mut closed): (Vec<Conditional>, Vec<Conditional>) = (Vec::new(), Vec::new());
    for found in mask.regex.captures_iter(source) {
        if let Some(directive) = found.name("open") {
            open.push(Conditional(vec![directive.range()]));
        } else if let Some(innermost) = open.last_mut() {
            innermost.0.extend(found.name("middle").or(found.name("close")).map(|directive| directive.range()));
            closed.extend(open.pop_if(|_| found.name("close").is_some()));
        }
    }
    closed
}

impl Conditional {
    pub fn directives(&self) -> &[Range<usize>] {
        &self.0
    }

    /// Hides only its directives, so that its branches follow each other.
    pub fn flattened(&self) -> Patch {
        Patch { ranges: self.0.clone(), code: Vec::new(), filler: b' ' }
    }

    /// Hides all but its longest branch.
    pub fn decided(&self) -> Patch {
        let mut branches = Vec::from_iter(self.0.windows(2).map(|pair| pair[0].end..pair[1].start));
        branches.sort_by_key(|branch| branch.len());
        branches.pop();
        Patch { ranges: [&self.0[..], &branches].concat(), code: branches, filler: b' ' }
    }
}
