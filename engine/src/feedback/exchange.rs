//! Exports and imports feedback as JSON Lines.

use std::collections::BTreeSet;

use super::Feedback;
pub use super::json_lines::{Batch, MAX_BYTES, VERSION, Written, parse, parse_votes, write};
use crate::Error;

/// The votes that count, by mutant and person, then their contents by hash. New lines thus fall in scattered places,
/// and two branches seldom touch the same.
pub fn export(feedback: &Feedback) -> Result<String, Error> {
    let hashes: BTreeSet<_> =
        feedback.labels().flat_map(|labelled| labelled.votes).flat_map(|vote| vote.mutant.hashes()).collect();
    let contents = hashes.into_iter().map(|hash| feedback.content(hash)).collect::<Result<_, _>>()?;
    Ok(export_votes(feedback) + &write(&Batch { votes: Vec::new(), contents }))
}

/// Without contents, and so only for [`parse_votes`].
pub fn export_votes(feedback: &Feedback) -> String {
    write(&Batch {
        votes: feedback.labels().flat_map(|labelled| labelled.votes).cloned().collect(),
        contents: Vec::new(),
    })
}
