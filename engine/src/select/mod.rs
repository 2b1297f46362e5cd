//! The sixth step: which of a line's mutants is tested.

mod allotment;
mod briefing;
pub mod context;
mod guide;
pub mod history;
mod prior;
mod shard;

use std::collections::HashSet;

pub(crate) use allotment::Allotment;
pub(crate) use briefing::{Briefing, question_about};
pub use guide::{Estimate, Guide, pick_key};
pub(crate) use guide::{USUAL_PRODUCTIVITY, USUAL_SURVIVAL};
pub use prior::Prior;
use serde::Serialize;
pub use shard::Shard;
pub(crate) use shard::shard_key;
use xeric_parse::Tree;

use crate::Error;
use crate::feedback::Label;
use crate::propose::{Candidate, stable_hash};
pub use crate::settings::strategy::{Select, Strategy};

/// One line in so many is chosen for at random, so that what looks poor now can still be found to be good.
const EXPLORATION: u64 = 10;

/// Why a mutant is its line's choice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Why {
    /// Every mutant is taken.
    All,
    /// That was asked for, or there is no history.
    Random,
    Exploration,
    PleaseFix,
    /// An earlier run chose it, and a new push must not bring a new finding on the same line.
    Earlier,
    /// It is the likeliest to survive and be worth a test.
    History,
}

#[derive(Debug, Default)]
pub struct Selection<'c> {
    pub chosen: Vec<(&'c Candidate, Why)>,
    /// Those that were answered as not useful. Where a line gets one mutant, such a line gets none.
    pub dismissed: Vec<&'c Candidate>,
    /// One for each candidate, if there was history to go by.
    pub estimates: Option<Vec<Estimate>>,
}

/// Chooses among one file's candidates, which are in the order of their lines.
///
/// Without history, a line's choice depends only on the seed and on that line's own candidates. So it is the same in
/// every run, and a candidate that comes or goes disturbs it only by being the choice.
pub fn select<'c>(
    tree: &Tree,
    candidates: &'c [Candidate],
    strategy: Strategy,
    seed: u64,
    guide: &Guide,
) -> Result<Selection<'c>, Error> {
    let is_targeted = strategy == Strategy::Targeted;
    let estimates = if is_targeted { guide.estimates(tree, candidates)? } else { None };
    let open: Vec<(usize, &Candidate)> =
        candidates.iter().enumerate().filter(|(_, candidate)| candidate.suppressors.is_empty()).collect();
    let lines = || open.chunk_by(|(_, a), (_, b)| a.line == b.line);
    let picks = guide.picks(lines().filter(|_| is_targeted).map(|line| line[0].1.line_key), seed)?;
    let draw = |key: u64, what: &str| stable_hash(&[&seed.to_le_bytes(), &key.to_le_bytes(), what.as_bytes()]);

    let mut selection = Selection::default();
    for line in lines() {
        let all = || line.iter().map(|(_, candidate)| *candidate);
        let is_dismissed = |candidate: &&Candidate| guide.label(candidate.id) == Some(Label::NotUseful);
        selection.dismissed.extend(all().filter(is_dismissed));
        if strategy == Strategy::All {
            selection
                .chosen
                .extend(all().filter(|candidate| !is_dismissed(candidate)).map(|candidate| (candidate, Why::All)));
            continue;
        }
        let key = line[0].1.line_key;
        let explores = estimates.is_some() && draw(key.0, "").is_multiple_of(EXPLORATION);
        let worth = |at: usize| estimates.as_ref().filter(|_| !explores).map_or(0.0, |all| all[at].worth());
        let why = |candidate: &Candidate| match guide.label(candidate.id) {
            Some(Label::PleaseFix) if is_targeted => Why::PleaseFix,
            _ if picks.get(&key) == Some(&candidate.id) => Why::Earlier,
            _ if explores => Why::Exploration,
            _ if estimates.is_some() => Why::History,
            _ => Why::Random,
        };
        let rank = |(at, candidate): &&(usize, &Candidate)| {
            let settled = (why(candidate) != Why::PleaseFix, why(candidate) != Why::Earlier);
            // Positive floats order as their bits do. The operator is drawn first, so that one with many variants is no
            // likelier than one with few.
            let by_chance = (draw(key.0, candidate.operator.as_str()), draw(candidate.id.0, ""));
            (!candidate.is_covered, settled, !worth(*at).to_bits(), by_chance)
        };
        let best = line.iter().min_by_key(rank).map(|(_, candidate)| (*candidate, why(candidate)));
        let is_silenced = all().any(|candidate| is_dismissed(&candidate));
        selection.chosen.extend(best.filter(|(_, why)| *why == Why::PleaseFix || !is_silenced));
    }
    Ok(Selection { estimates, ..selection })
}

/// The covered mutants that are left on the lines that have a choice. Each line's are together, the most promising first.
pub(crate) fn others<'c>(candidates: &'c [Candidate], selection: &Selection<'c>, seed: u64) -> Vec<&'c Candidate> {
    let chosen = HashSet::<_>::from_iter(selection.chosen.iter().map(|(candidate, _)| candidate.id));
    let mut lines = HashSet::<_>::from_iter(selection.chosen.iter().map(|(candidate, _)| candidate.line));
    selection.dismissed.iter().for_each(|candidate| _ = lines.remove(&candidate.line));
    let mut left = Vec::from_iter(candidates.iter().enumerate().filter(|(_, one)| {
        one.is_covered && one.suppressors.is_empty() && lines.contains(&one.line) && !chosen.contains(&one.id)
    }));
    left.sort_by_cached_key(|(at, one)| {
        let worth = selection.estimates.as_ref().map_or(0.0, |all| all[*at].worth());
        (one.line, !worth.to_bits(), stable_hash(&[&seed.to_le_bytes(), &one.id.0.to_le_bytes()]))
    });
    left.into_iter().map(|(_, candidate)| candidate).collect()
}

/// Whether [`select`] would choose a covered candidate. This needs no history, which decides only *which* one.
pub(crate) fn has_mutant_to_test(candidates: &[Candidate], strategy: Strategy, guide: &Guide) -> bool {
    let open: Vec<&Candidate> = candidates.iter().filter(|candidate| candidate.suppressors.is_empty()).collect();
    let is_labelled = |candidate: &Candidate, label| guide.label(candidate.id) == Some(label);
    open.chunk_by(|a, b| a.line == b.line).any(|line| {
        let is_silenced = line.iter().any(|candidate| is_labelled(candidate, Label::NotUseful));
        line.iter().filter(|candidate| candidate.is_covered).any(|candidate| match strategy {
            Strategy::All => !is_labelled(candidate, Label::NotUseful),
            Strategy::Random => !is_silenced,
            Strategy::Targeted => !is_silenced || is_labelled(candidate, Label::PleaseFix),
        })
    })
}
