//! Mends a parse that has errors, by trying masks near them. A mask stays only if less is unreadable with it.
//!
//! So a mask can be as bold as "a name in capitals is a macro", and a file that parses is never touched.

use std::cmp::Reverse;
use std::ops::Range;

use xeric_base::ByteRange;

use crate::conditionals::{self, Conditional};
use crate::masks::{Mask, Masks, Patch, Use};
use crate::tree::Tree;

/// How many bytes all the trials on one file may parse. It is not a time, so that the result is the same on every machine.
const BUDGET_BYTES: usize = 24 << 20;
/// A small file is quick to parse, but its recovery from errors need not be.
const LEAST_TRIAL_BYTES: usize = 64 << 10;
/// The parser may notice an error some way after its cause.
const LINES_BEFORE: usize = 4;
const LINES_AFTER: usize = 1;
/// What an error costs besides the bytes that it makes unreadable, so that one less in a large region is a gain too.
const COST_OF_ERROR: usize = 20;
const MOST_PASSES: usize = 4;
/// To find the fewest of more patches than this would spend the budget on one mask.
const MOST_TO_HALVE: usize = 64;

/// It gives nothing if the parser has met a limit.
type Parse<'p> = &'p dyn Fn(&[u8]) -> Option<Tree>;

/// One way to read a file.
struct Reading {
    /// As the parser has seen it.
    text: Vec<u8>,
    tree: Tree,
    errors: usize,
    cost: usize,
}

impl Reading {
    fn new(text: Vec<u8>, tree: Tree) -> Self {
        let errors = tree.nodes().filter(|node| node.data().is_error).count();
        let cost = tree.unreadable().into_iter().map(ByteRange::len).sum::<usize>() + COST_OF_ERROR * errors;
        Self { text, tree, errors, cost }
    }

    /// The lines around each error that lies in no other, in order.
    fn zones(&self) -> Vec<Range<usize>> {
        let breaks = |range: Range<usize>| range.filter(|at| self.text[*at] == b'\n');
        let zone = |error: ByteRange| {
            let start = breaks(0..error.start as usize).nth_back(LINES_BEFORE).unwrap_or(0);
            start..breaks(error.end as usize..self.text.len()).nth(LINES_AFTER).unwrap_or(self.text.len())
        };
        let mut errors = Vec::from_iter(self.tree.nodes().filter(|node| node.data().is_error).map(|node| node.range()));
        errors.dedup_by(|inner, outer| outer.contains(*inner));
        errors.into_iter().map(zone).collect()
    }

    fn patches_near_errors(&self, mask: &Mask) -> Vec<Patch> {
        let zones = self.zones();
        let mut patches = if zones.is_empty() { Vec::new() } else { mask.patches(&self.text) };
        patches.retain(|patch| touches(&zones, &patch.ranges));
        patches
    }
}

fn touches(zones: &[Range<usize>], ranges: &[Range<usize>]) -> bool {
    ranges.iter().any(|range| {
        zones.get(zones.partition_point(|zone| zone.end < range.start)).is_some_and(|zone| zone.start <= range.end)
    })
}

/// The search for the best reading of one file.
struct Search<'p> {
    parse: Parse<'p>,
    budget: usize,
    best: Reading,
}

/// `tree` is what `parse` has made of `text`.
pub fn repair(masks: &Masks, text: &[u8], tree: Tree, parse: Parse<'_>) -> Tree {
    let mut search = Search { parse, budget: BUDGET_BYTES, best: Reading::new(text.to_owned(), tree) };
    for _ in 0..MOST_PASSES {
        let before = search.best.cost;
        masks.of(Use::Conditionals).for_each(|mask| search.try_conditionals(mask));
        if !search.try_masks(masks, Use::Repair)
            && !search.try_masks(masks, Use::LastResort)
            && search.best.cost == before
        {
            break;
        }
    }
    search.best.tree
}

impl Search<'_> {
    /// The best reading with some more patches. `None` if there is nothing to try, or the budget is spent.
    fn trial(&mut self, patches: &[Patch]) -> Option<Reading> {
        if patches.is_empty() || self.best.errors == 0 {
            return None;
        }
        self.budget = self.budget.checked_sub(self.best.text.len().max(LEAST_TRIAL_BYTES))?;
        let mut text = self.best.text.clone();
        patches.iter().for_each(|patch| patch.apply(&mut text));
        let Some(mut tree) = (self.parse)(&text) else {
            self.budget = 0;
            return None;
        };
        let hidden = patches.iter().flat_map(|patch| &patch.code).map(|code| ByteRange::new(code.start, code.end));
        tree.hidden = self.best.tree.hidden.iter().copied().chain(hidden).collect();
        Some(Reading::new(text, tree))
    }

    fn keep_if_better(&mut self, reading: Option<Reading>) -> bool {
        reading.filter(|reading| reading.cost < self.best.cost).map(|reading| self.best = reading).is_some()
    }

    /// Returns whether any has helped.
    fn try_masks(&mut self, masks: &Masks, used: Use) -> bool {
        let before = self.best.cost;
        // A mask that hides a part of what another hides may help a little, and then stand in that one's way.
        let mut in_order = Vec::from_iter(masks.of(used));
        in_order.sort_by_cached_key(|mask| Reverse(self.best.patches_near_errors(mask).iter().map(Patch::bytes).max()));
        for mask in &in_order {
            self.try_some(&self.best.patches_near_errors(mask));
        }
        if self.best.cost < before {
            return true;
        }
        // To mend one error may only bring out the next of its kind, elsewhere in the file.
        for mask in &in_order {
            let (near, all) = (self.best.patches_near_errors(mask).len(), mask.patches(&self.best.text));
            if used == Use::Repair && (1..all.len()).contains(&near) {
                let everywhere = self.trial(&all).filter(|reading| reading.errors < self.best.errors);
                if self.keep_if_better(everywhere) {
                    return true;
                }
            }
        }
        // One error may have two causes.
        let all = Vec::from_iter(in_order.iter().flat_map(|mask| self.best.patches_near_errors(mask)));
        let together = if all.len() > 1 { self.trial(&all) } else { None };
        self.keep_if_better(together)
    }

    /// Keeps as few as will do: where they make a difference, and may not all be needed, each half is tried first.
    fn try_some(&mut self, patches: &[Patch]) {
        let Some(all) = self.trial(patches) else { return };
        let is_each_needed = all.errors + patches.len() <= self.best.errors;
        let takes_all = all.cost < self.best.cost && (is_each_needed || patches.len() > MOST_TO_HALVE);
        if patches.len() > 1 && all.cost != self.best.cost && !takes_all {
            patches.chunks(patches.len().div_ceil(2)).for_each(|half| self.try_some(half));
        }
        // The halves may help only together, or the budget may be spent.
        self.keep_if_better(Some(all));
    }

    /// Those near an error are tried first, and then all of the file's.
    fn try_conditionals(&mut self, mask: &Mask) {
        let (all, zones) = (conditionals::find(mask, &self.best.text), self.best.zones());
        let near = Vec::from_iter(all.iter().filter(|conditional| touches(&zones, conditional.directives())));
        let reading = self.decide(&near);
        if !self.keep_if_better(reading) && near.len() < all.len() {
            let reading = self.decide(&Vec::from_iter(&all));
            self.keep_if_better(reading);
        }
    }

    /// With one branch of each conditional, the code is as a compiler gets it. Then as many branches as can be are brought back.
    fn decide(&mut self, conditionals: &[&Conditional]) -> Option<Reading> {
        let mut patches = Vec::from_iter(conditionals.iter().map(|conditional| conditional.decided()));
        let mut reading = self
            .trial(&patches)
            .filter(|reading| reading.errors < self.best.errors || reading.cost < self.best.cost)?;
        for milder in [|_: &Conditional| Patch::default(), Conditional::flattened] {
            let mut groups = vec![Vec::from_iter((0..patches.len()).filter(|at| !patches[*at].code.is_empty()))];
            while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
                let mut tried = patches.clone();
                group.iter().for_each(|at| tried[*at] = milder(conditionals[*at]));
                match self.trial(&tried) {
                    Some(next) if next.cost <= reading.cost && (next.errors <= reading.errors || group.len() == 1) => {
                        (patches, reading) = (tried, next)
                    }
                    Some(_) if group.len() > 1 => {
                        groups.extend(group.chunks(group.len().div_ceil(2)).map(<[_]>::to_vec))
                    }
                    _ => {}
                }
            }
        }
        Some(reading)
    }
}
