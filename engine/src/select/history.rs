//! What selection asks of the past, whether that is in the project's store or on a server.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xeric_store::{Store, StoreError, Tally};

use crate::propose::MutantId;

/// In JSON it is 16 hex digits, since not every reader holds a number so large.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub u64);

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        MutantId(self.0).serialize(out)
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        MutantId::deserialize(input).map(|id| Self(id.0))
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Question {
    pub buckets: Vec<Key>,
    pub lines: Vec<Key>,
}

/// In the order of the question.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Recalled {
    /// How many were tested, and how many of those survived.
    pub tallies: Vec<(u32, u32)>,
    pub picks: Vec<Option<MutantId>>,
}

/// A past that may be out of reach.
pub trait History: Send + Sync {
    fn recall(&self, question: &Question) -> Option<Recalled>;
}

pub fn recall(store: Option<&Store>, question: &Question) -> Result<Recalled, StoreError> {
    let Some(store) = store else {
        return Ok(Recalled { tallies: vec![(0, 0); question.buckets.len()], picks: vec![None; question.lines.len()] });
    };
    store.history(|history| Recalled {
        tallies: question
            .buckets
            .iter()
            .map(|key| history.tally(key.0))
            .map(|Tally { tested, survived }| (tested, survived))
            .collect(),
        picks: question.lines.iter().map(|key| history.pick(key.0).map(MutantId)).collect(),
    })
}
