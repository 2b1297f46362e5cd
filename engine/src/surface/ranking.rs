//! Gives each gap one survivor to stand for it, and ranks those.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::gap::Gap;
use crate::mutant::Mutant;

/// Which survivor of a gap stands for it, before their evidence is looked at. The last wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precedence {
    #[default]
    None,
    /// An earlier run chose it, and a new push must not bring a new finding for an old gap.
    Earlier,
    /// It was answered as not useful. It is not tested again, and its gap is not shown.
    Dismissed,
    PleaseFix,
}

/// A survivor that no rule hides.
#[derive(Clone, Copy)]
pub struct Entrant<'m> {
    pub mutant: &'m Mutant,
    pub gap: &'m Gap,
    pub precedence: Precedence,
    /// The chance that it is worth a test, in per cent.
    pub usefulness: u8,
}

/// Entrants are named by their places.
pub struct Ranking {
    /// The best first.
    pub shown: Vec<usize>,
    /// For each entrant, the one that stands for its gap, which may be itself.
    pub leaders: Vec<usize>,
}

/// Under the limit, each file gets a finding before any gets two.
pub fn rank(entrants: &[Entrant<'_>], limit: usize) -> Ranking {
    let leaders = leaders(entrants);
    let is_shown = |at: &usize| leaders[*at] == *at && entrants[*at].precedence != Precedence::Dismissed;
    let mut shown = Vec::from_iter((0..entrants.len()).filter(is_shown));
    let merit =
        |at: usize| (Reverse(entrants[at].precedence == Precedence::PleaseFix), Reverse(entrants[at].usefulness));
    // Ids are hashes, so among equals the cap falls evenly, and on the same ones when the change is pushed again.
    shown.sort_by_key(|at| (merit(*at), entrants[*at].mutant.id));
    let mut in_file = HashMap::new();
    let turn = |at: usize| (*in_file.entry(&entrants[at].mutant.path).and_modify(|count| *count += 1).or_insert(0), at);
    let mut turns = Vec::from_iter(shown.into_iter().map(turn));
    turns.sort_by_key(|(turn, _)| *turn);
    let mut shown = Vec::from_iter(turns.into_iter().take(limit).map(|(_, at)| at));
    shown.sort_by_key(|at| (merit(*at), &entrants[*at].mutant.path, entrants[*at].mutant.start_byte));
    Ranking { shown, leaders }
}

fn leaders(entrants: &[Entrant<'_>]) -> Vec<usize> {
    let mut groups = Groups { entrants, above: Vec::from_iter(0..entrants.len()) };
    let (mut by_key, mut by_file) = (HashMap::new(), HashMap::<_, Vec<usize>>::new());
    for (at, Entrant { mutant, gap, .. }) in entrants.iter().enumerate() {
        for key in gap.keys() {
            groups.join(at, *by_key.entry((&mutant.path, key)).or_insert(at));
        }
        let neighbours = by_file.entry(&mutant.path).or_default();
        for &other in neighbours.iter() {
            if gap.takes_in(entrants[other].gap) || entrants[other].gap.takes_in(gap) {
                groups.join(at, other);
            }
        }
        neighbours.push(at);
    }
    (0..entrants.len()).map(|at| groups.leader(at)).collect()
}

/// Disjoint sets, each with its best entrant at the top.
struct Groups<'e, 'm> {
    entrants: &'e [Entrant<'m>],
    above: Vec<usize>,
}

impl Groups<'_, '_> {
    fn leader(&mut self, mut at: usize) -> usize {
        while self.above[at] != at {
            self.above[at] = self.above[self.above[at]];
            at = self.above[at];
        }
        at
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.leader(one), self.leader(other));
        let merit = |at: usize| {
            let Entrant { mutant, gap, precedence, usefulness } = self.entrants[at];
            (precedence, usefulness, gap.size(), mutant.id)
        };
        let (best, rest) = if merit(one) > merit(other) { (one, other) } else { (other, one) };
        self.above[rest] = best;
    }
}
