//! The last step: which survivors a reviewer is shown.

use std::collections::HashMap;

use xeric_base::Status;

use crate::report::Mutant;

/// A reviewer gives up on a change with many more comments than this for each file.
pub const FINDINGS_PER_FILE: usize = 7;

/// Marks at most `limit` survivors. Each line gets one before any gets two, and likewise each file. Within that, the
/// order is that of the ids: arbitrary, and the same when the change is pushed again.
pub fn surface(mutants: &mut [Mutant], limit: usize) {
    let mut survivors: Vec<usize> =
        (0..mutants.len()).filter(|index| mutants[*index].status == Status::Survived).collect();
    survivors.sort_by_key(|index| mutants[*index].id);
    let (mut on_line, mut in_file) = (HashMap::new(), HashMap::new());
    let mut ranked = Vec::new();
    for (order, index) in survivors.into_iter().enumerate() {
        let Mutant { path, line, .. } = &mutants[index];
        let round = *on_line.entry((path, line)).and_modify(|count| *count += 1).or_insert(0);
        let turn = *in_file.entry((path, round)).and_modify(|count| *count += 1).or_insert(0);
        ranked.push((round, turn, order, index));
    }
    ranked.sort_unstable();
    for (.., index) in ranked.into_iter().take(limit) {
        mutants[index].surfaced = true;
    }
}
