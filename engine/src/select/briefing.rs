//! What a launcher tells its shards of history and feedback, so that they choose and rank as it would.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xeric_parse::Tree;
use xeric_store::Tally;

use super::guide::{Guide, keys_of, pick_key};
use super::history::{History, Key, Question, Recalled};
use crate::Error;
use crate::context::Keys;
use crate::feedback::Label;
use crate::propose::{Candidate, MutantId, stable_hash};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Briefing {
    /// Of the change's mutants.
    labels: Vec<(MutantId, Label)>,
    past: Past,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Past {
    /// The launcher has none that bears on the change.
    Empty,
    /// The keys would take ten times the room of their values. So only a hash of the question is sent, and a shard makes it anew.
    Told { question: u64, verdicts: Recalled, answers: Vec<(u32, u32)> },
    /// There was no room for it, so each shard goes by its own.
    LeftOut,
}

/// The launcher's history, by its keys again.
#[derive(Default)]
struct Told {
    tallies: FxHashMap<Key, (u32, u32)>,
    picks: FxHashMap<Key, Option<MutantId>>,
}

impl History for Told {
    fn recall(&self, question: &Question) -> Option<Recalled> {
        Some(Recalled {
            tallies: question.buckets.iter().map(|key| self.tallies.get(key).copied().unwrap_or_default()).collect(),
            picks: question.lines.iter().map(|key| self.picks.get(key).copied().flatten()).collect(),
        })
    }
}

/// All that selection may ask about some files' candidates: each key once, in an order that every machine agrees on.
pub(crate) fn question_about<'f>(files: impl Iterator<Item = (&'f Tree, &'f [Candidate])>, seed: u64) -> Question {
    let mut question = Question::default();
    for (tree, candidates) in files {
        question.buckets.extend(keys_of(tree, candidates).iter().flat_map(Keys::all).map(Key));
        question.lines.extend(candidates.iter().map(|candidate| Key(pick_key(candidate.line_key, seed))));
    }
    for keys in [&mut question.buckets, &mut question.lines] {
        keys.sort_unstable_by_key(|key| key.0);
        keys.dedup();
    }
    question
}

fn hash_of(question: &Question) -> u64 {
    stable_hash(&[&Vec::from_iter(question.buckets.iter().chain(&question.lines).flat_map(|key| key.0.to_le_bytes()))])
}

impl Briefing {
    pub fn new(guide: &Guide, mutants: impl Iterator<Item = MutantId>, question: &Question) -> Result<Self, Error> {
        let verdicts = guide.recall(question)?;
        let answers = question.buckets.iter().map(|key| guide.answers_in(key.0));
        let answers = Vec::from_iter(answers.map(|Tally { tested, survived }| (tested, survived)));
        let is_empty = verdicts.tallies.iter().chain(&answers).all(|(count, _)| *count == 0)
            && verdicts.picks.iter().all(Option::is_none);
        Ok(Self {
            labels: mutants.filter_map(|id| Some((id, guide.label(id)?))).collect(),
            past: if is_empty { Past::Empty } else { Past::Told { question: hash_of(question), verdicts, answers } },
        })
    }

    pub fn leave_out_history(&mut self) {
        self.past = Past::LeftOut;
    }

    /// The guide that a shard goes by, in the place of its `own`. `question` makes the one that the launcher has asked.
    pub fn guide(&self, own: Guide, question: impl FnOnce() -> Result<Question, Error>) -> Result<Guide, Error> {
        let own = own.with_labels(&self.labels);
        let (hash, verdicts, answers) = match &self.past {
            Past::LeftOut => return Ok(own),
            Past::Empty => return Ok(own.with_answers([]).with_history(Some(Arc::new(Told::default())))),
            Past::Told { question, verdicts, answers } => (*question, verdicts, answers),
        };
        let question = question()?;
        if hash_of(&question) != hash {
            return Err(Error::usage(
                "it has other changed lines than its launcher",
                "give --base as a commit that every machine has",
            ));
        }
        let told = Told {
            tallies: question.buckets.iter().copied().zip(verdicts.tallies.iter().copied()).collect(),
            picks: question.lines.iter().copied().zip(verdicts.picks.iter().copied()).collect(),
        };
        let answers = answers.iter().map(|&(tested, survived)| Tally { tested, survived });
        Ok(own.with_answers(question.buckets.iter().map(|key| key.0).zip(answers)).with_history(Some(Arc::new(told))))
    }
}
