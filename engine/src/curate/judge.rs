//! Which rules suppress each labelled mutant. It remembers, so that a server replays only the labels that are new.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::bench::Suppressors;
use super::replay::replay_some;
use crate::feedback::{Case, Feedback, Labelled};
use crate::{Error, Snapshot};

/// By the key of a case. It is `None` if no plugin can read the source.
type Remembered = FxHashMap<(u64, u64), Option<Arc<Suppressors>>>;

/// It serves one snapshot.
#[derive(Default)]
pub(crate) struct Judge(Mutex<Remembered>);

pub(crate) struct Judged<'f> {
    pub repository: Option<&'f str>,
    pub labelled: Labelled<'f>,
    pub suppressors: Arc<Suppressors>,
}

pub(crate) struct Judgements<'f> {
    /// In the order of their ids.
    pub all: Vec<Judged<'f>>,
    /// The labels whose source no plugin can read now.
    pub unreadable: usize,
}

fn key(case: &Case) -> (u64, u64) {
    (case.id.0, rustc_hash::FxBuildHasher.hash_one((&case.source, &case.coverage)))
}

impl Judge {
    pub fn judge<'f>(&self, snapshot: &Snapshot, feedback: &'f Feedback) -> Result<Judgements<'f>, Error> {
        let labels = feedback.labels_with_repositories();
        let labels = Vec::from_iter(labels.map(|(repository, labelled)| (key(labelled.case()), repository, labelled)));
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let new = Vec::from_iter(labels.iter().filter(|(key, ..)| !known.contains_key(key)));
        let replayed =
            replay_some(snapshot, feedback, new.iter().map(|(.., labelled)| *labelled).collect(), |scene| {
                (key(scene.labelled.case()), Some(Arc::new(scene.suppressors)))
            })?;
        known.extend(new.iter().map(|(key, ..)| (*key, None)));
        known.extend(replayed.seen);
        let all = Vec::from_iter(labels.iter().filter_map(|(key, repository, labelled)| {
            Some(Judged { repository: *repository, labelled: *labelled, suppressors: known.get(key)?.clone()? })
        }));
        Ok(Judgements { unreadable: labels.len() - all.len(), all })
    }
}
