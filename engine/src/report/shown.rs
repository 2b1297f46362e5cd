//! Marks a report's findings, their ranks, and the survivors that they stand for.

use std::collections::BTreeMap;

use xeric_base::Status;

use super::full::Details;
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::surface::{Precedence, rank};

/// Those that have a `contest` take part. A survivor that is not confirmed is not shown, even if it stands for its gap.
pub fn mark_findings(
    mutants: &mut [Mutant],
    dismissed: &[Mutant],
    details: &mut BTreeMap<MutantId, Details>,
    limit: usize,
) {
    let survivors = mutants.iter().filter(|mutant| mutant.status == Status::Survived);
    let entrants = Vec::from_iter(survivors.chain(dismissed).filter_map(|one| details.get(&one.id)?.entrant(one)));
    let ranking = rank(&entrants, limit);
    let id = |at: &usize| entrants[*at].mutant.id;
    let is_confirmed = |id: &MutantId| details[id].confirmed != Some(false);
    let ranks = BTreeMap::from_iter(ranking.shown.iter().map(id).filter(is_confirmed).zip(1..));
    let is_dismissed = |at: usize| entrants[at].precedence == Precedence::Dismissed;
    let stands_for_it = |(at, leader): &(usize, &usize)| {
        at != *leader && !is_dismissed(*at) && (ranks.contains_key(&id(leader)) || is_dismissed(**leader))
    };
    let members = ranking.leaders.iter().enumerate().filter(stands_for_it);
    let leaders = BTreeMap::from_iter(members.map(|(at, leader)| (id(&at), id(leader))));
    for (id, own) in details {
        (own.rank, own.grouped_with) = (ranks.get(id).copied(), leaders.get(id).copied());
    }
    mutants.iter_mut().for_each(|mutant| mutant.surfaced = ranks.contains_key(&mutant.id));
}
