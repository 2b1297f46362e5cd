//! The cap on findings, for survivors of which nothing more is known.

use std::collections::HashMap;

use xeric_base::Status;

use crate::mutant::Mutant;

/// A reviewer gives up on a change with many more comments than this for each file.
pub const FINDINGS_PER_FILE: usize = 7;

/// The reason of a survivor that is not shown, because a fast path alone has judged it.
pub const UNCONFIRMED: &str = "the run ended before the whole command could confirm it";

/// Marks the survivors that [`choose`] takes, and no others.
pub fn surface(mutants: &mut [Mutant], limit: usize) {
    mutants.iter_mut().for_each(|mutant| mutant.surfaced = false);
    let can_be_shown =
        |mutant: &Mutant| mutant.status == Status::Survived && mutant.reason.as_deref() != Some(UNCONFIRMED);
    for at in choose(mutants.iter().enumerate().filter(|(_, mutant)| can_be_shown(mutant)).collect(), limit) {
        mutants[at].surfaced = true;
    }
}

/// The numbers of at most `limit` survivors. Each line gets one before any gets two, and likewise each file. Within that,
/// the order is that of the ids: arbitrary, and the same when the change is pushed again.
pub fn choose(mut survivors: Vec<(usize, &Mutant)>, limit: usize) -> Vec<usize> {
    survivors.sort_by_key(|(_, mutant)| mutant.id);
    let (mut on_line, mut in_file) = (HashMap::new(), HashMap::new());
    let mut ranked = Vec::new();
    for (order, (number, Mutant { path, line, .. })) in survivors.into_iter().enumerate() {
        let round = *on_line.entry((path, line)).and_modify(|count| *count += 1).or_insert(0);
        let turn = *in_file.entry((path, round)).and_modify(|count| *count += 1).or_insert(0);
        ranked.push((round, turn, order, number));
    }
    ranked.sort_unstable();
    ranked.into_iter().take(limit).map(|(.., number)| number).collect()
}
