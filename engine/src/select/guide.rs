//! What history and feedback say of a mutant that has not been tried.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use xeric_parse::Tree;
use xeric_store::{Store, Tally};

use super::history::{self, History, Key, Question, Recalled};
use super::prior::Prior;
use crate::context::{BANDS, Context, Keys};
use crate::feedback::{Feedback, Label};
use crate::propose::{Candidate, LineKey, MutantId, stable_hash};
use crate::{Error, Project};

/// The rates that are taken where nothing is known, close to those that Petrović and others report.
pub(crate) const USUAL_SURVIVAL: f64 = 0.125;
pub(crate) const USUAL_PRODUCTIVITY: f64 = 0.8;
/// How many mutants, or answers, it takes for a bucket's own rate to count as much as that of the broader one.
const VERDICTS_TO_TRUST: f64 = 10.0;
const ANSWERS_TO_TRUST: f64 = 3.0;

#[derive(Default)]
pub struct Guide {
    store: Option<Store>,
    /// It has the store's runs too, so it is asked in the store's place for as long as it answers.
    shared: Option<Arc<dyn History>>,
    prior: Arc<Prior>,
    labels: FxHashMap<MutantId, Label>,
    /// For each bucket, its labelled mutants; those to fix stand as the survivors.
    answers: FxHashMap<u64, Tally>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Estimate {
    /// The chance that it survives.
    pub survival: f64,
    /// The chance that a reviewer then asks for a fix.
    pub productivity: f64,
    /// The tested mutants with the same change in a similar context. Each counts by the share of bands that it has in common.
    pub neighbours: f64,
    /// The labelled ones, in the same way.
    pub answers: f64,
}

impl Estimate {
    /// Survival alone would favour equivalent mutants.
    pub fn worth(&self) -> f64 {
        self.survival * self.productivity
    }
}

/// A bucket's rate is drawn toward that of the next broader one, and the more so the less it holds.
fn rate(keys: &Keys, usual: f64, trust: f64, mut tally: impl FnMut(u64) -> Tally) -> (f64, f64) {
    let mut counts = |key| {
        let Tally { tested, survived } = tally(key);
        (f64::from(tested), f64::from(survived))
    };
    let refine =
        |rate: f64, (all, hits): (f64, f64)| if all > 0.0 { (hits + trust * rate) / (all + trust) } else { rate };
    // Each level holds the next. Without what the next has, a mutant counts once and not at every level.
    let levels = keys.levels.map(&mut counts);
    let inner = levels[1..].iter().chain(&[(0.0, 0.0)]);
    let broad = levels.iter().zip(inner).map(|(own, inner)| (own.0 - inner.0, own.1 - inner.1)).fold(usual, refine);
    let (all, hits) = keys.bands.map(&mut counts).into_iter().fold((0.0, 0.0), |(a, b), (c, d)| (a + c, b + d));
    let near = (all / BANDS as f64, hits / BANDS as f64);
    (refine(broad, near), near.0)
}

/// The buckets of each candidate.
pub(super) fn keys_of(tree: &Tree, candidates: &[Candidate]) -> Vec<Keys> {
    let mut contexts = FxHashMap::default();
    let keys = candidates.iter().map(|Candidate { node, operator, change, .. }| {
        contexts.entry(*node).or_insert_with(|| Context::of(tree.node(*node))).keys(operator, change)
    });
    keys.collect()
}

/// Under which a line's choice is kept.
pub fn pick_key(line: LineKey, seed: u64) -> u64 {
    stable_hash(&[&line.0.to_le_bytes(), &seed.to_le_bytes()])
}

impl Guide {
    /// With the bundled prior, unless the project does without.
    pub fn of(project: &Project, feedback: Feedback) -> Self {
        Self::new(feedback).with_prior(if project.settings.no_prior { Arc::default() } else { Prior::bundled() })
    }

    pub fn new(feedback: Feedback) -> Self {
        let mut guide = Self::default();
        guide.labels.extend(feedback.own_labels().map(|labelled| (labelled.case().id, labelled.label)));
        for labelled in feedback.labels() {
            let case = labelled.case();
            for key in case.context.keys(&case.operator, &case.change).all() {
                guide.answers.entry(key).or_default().count(labelled.label == Label::PleaseFix);
            }
        }
        Self { store: feedback.into_store(), ..guide }
    }

    #[must_use]
    pub fn with_history(self, shared: Option<Arc<dyn History>>) -> Self {
        Self { shared, ..self }
    }

    #[must_use]
    pub fn with_prior(self, prior: Arc<Prior>) -> Self {
        Self { prior, ..self }
    }

    /// For mutants that are asked for by name, and are tested whatever was answered.
    pub(crate) fn without_dismissals(mut self) -> Self {
        self.labels.retain(|_, label| *label != Label::NotUseful);
        self
    }

    /// For a shard, which goes by the labels that its launcher has.
    pub(super) fn with_labels(self, labels: &[(MutantId, Label)]) -> Self {
        Self { labels: labels.iter().copied().collect(), ..self }
    }

    /// For a shard too. Each bucket comes with its labelled mutants.
    pub(super) fn with_answers(self, answers: impl IntoIterator<Item = (u64, Tally)>) -> Self {
        Self { answers: answers.into_iter().filter(|(_, tally)| tally.tested > 0).collect(), ..self }
    }

    pub(super) fn answers_in(&self, bucket: u64) -> Tally {
        self.answers.get(&bucket).copied().unwrap_or_default()
    }

    pub(crate) fn store(&self) -> Option<&Store> {
        self.store.as_ref()
    }

    pub(super) fn recall(&self, question: &Question) -> Result<Recalled, Error> {
        let is_empty = question.buckets.is_empty() && question.lines.is_empty();
        let shared = self.shared.as_ref().filter(|_| !is_empty).and_then(|shared| shared.recall(question));
        Ok(shared.map_or_else(|| history::recall(self.store.as_ref(), question), Ok)?)
    }

    pub fn label(&self, id: MutantId) -> Option<Label> {
        self.labels.get(&id).copied()
    }

    /// One for each candidate, or none at all if there is nothing to go by.
    pub fn estimates(&self, tree: &Tree, candidates: &[Candidate]) -> Result<Option<Vec<Estimate>>, Error> {
        if self.store.is_none() && self.shared.is_none() && self.answers.is_empty() && self.prior.is_empty() {
            return Ok(None);
        }
        let keys = keys_of(tree, candidates);
        let mut tallies: FxHashMap<u64, Tally> =
            keys.iter().flat_map(Keys::all).map(|key| (key, Tally::default())).collect();
        let question = Question { buckets: tallies.keys().copied().map(Key).collect(), ..Question::default() };
        let found = self.recall(&question)?.tallies.into_iter().map(|(tested, survived)| Tally { tested, survived });
        tallies.extend(question.buckets.iter().map(|key| key.0).zip(found));
        let estimate = |keys: &Keys| {
            let (survival, neighbours) =
                rate(keys, USUAL_SURVIVAL, VERDICTS_TO_TRUST, |key| tallies[&key] + self.prior.of(key).verdicts);
            let answered = |key| self.answers_in(key) + self.prior.of(key).answers;
            let (productivity, answers) = rate(keys, USUAL_PRODUCTIVITY, ANSWERS_TO_TRUST, answered);
            Estimate { survival, productivity, neighbours, answers }
        };
        let is_blank =
            self.answers.is_empty() && self.prior.is_empty() && tallies.values().all(|tally| tally.tested == 0);
        Ok((!is_blank).then(|| keys.iter().map(estimate).collect()))
    }

    /// What an earlier run chose for each line.
    pub fn picks(
        &self,
        lines: impl Iterator<Item = LineKey>,
        seed: u64,
    ) -> Result<FxHashMap<LineKey, MutantId>, Error> {
        let (lines, keys): (Vec<LineKey>, _) = lines.map(|line| (line, Key(pick_key(line, seed)))).unzip();
        let picks = self.recall(&Question { lines: keys, ..Question::default() })?.picks;
        Ok(lines.into_iter().zip(picks).filter_map(|(line, pick)| Some((line, pick?))).collect())
    }
}
