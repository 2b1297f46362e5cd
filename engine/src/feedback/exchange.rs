//! Exports and imports feedback as JSON Lines.

use std::collections::BTreeSet;

use super::Feedback;
pub(crate) use super::json_lines::parse_answers;
pub use super::json_lines::{
    Batch, FullBatch, MAX_BYTES, VERSION, Written, parse, parse_full, parse_votes, write, write_full,
};
use crate::Error;

/// The answers that count, by mutant and person, then their contents by hash. New lines thus fall in scattered places,
/// and two branches seldom touch the same.
pub fn export(feedback: &Feedback) -> Result<String, Error> {
    with_contents(feedback, FullBatch::new(feedback.answers().collect(), Vec::new())).map(write_full)
}

/// Adds the contents that its votes name.
pub(crate) fn with_contents(feedback: &Feedback, batch: FullBatch) -> Result<FullBatch, Error> {
    let votes = batch.answers.iter().filter(|answer| !answer.is_withdrawal);
    let hashes = BTreeSet::from_iter(votes.flat_map(|answer| answer.vote.mutant.hashes()));
    let contents = hashes.into_iter().map(|hash| feedback.content(hash)).collect::<Result<_, _>>()?;
    Ok(FullBatch { contents, ..batch })
}

/// Without contents or withdrawals, and so only for [`parse_votes`].
pub fn export_votes(feedback: &Feedback) -> String {
    write_full(FullBatch::new(feedback.answers().filter(|answer| !answer.is_withdrawal).collect(), Vec::new()))
}
