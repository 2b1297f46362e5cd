//! From an id to its mutant.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use xeric_base::{Edit, RepoPath};
use xeric_change::ChangedLines;

use super::{Case, Evidence, Exhibit, Feedback};
use crate::propose::{self, Input, MutantId, Suppression};
use crate::{Error, Snapshot};

/// The survivors that the store has, and the mutants that have feedback.
pub fn stored(feedback: &Feedback, ids: RangeInclusive<u64>) -> Result<BTreeMap<MutantId, Case>, Error> {
    let labelled = feedback.labels_among(ids.clone()).map(|(_, labelled)| labelled.case());
    let mut known: BTreeMap<_, _> = labelled.map(|case| (case.id, case.clone())).collect();
    if let Some(store) = feedback.store() {
        for stored in store.cases(ids, 100)? {
            let case: Case = serde_json::from_str(&stored.record).map_err(|error| store.damaged(error))?;
            known.insert(case.id, case);
        }
    }
    Ok(known)
}

/// The repository that an answer to a mutant counts in, and the mutant as that one has it. If none is `named`, it is the one that
/// the mutant is known in, unless there are several.
pub(crate) fn placed(feedback: &Feedback, case: Case, named: Option<&str>) -> Result<(Option<String>, Case), Error> {
    let mut known = BTreeMap::new();
    for (repository, labelled) in feedback.labels_among(case.id.0..=case.id.0) {
        known.extend(repository.map(|name| (name.to_owned(), labelled.case().clone())));
    }
    if let Some(store) = feedback.store() {
        for stored in store.repository_cases(case.id.0)? {
            known
                .insert(stored.repository, serde_json::from_str(&stored.record).map_err(|error| store.damaged(error))?);
        }
    }
    Ok(match named {
        Some(name) => (Some(name.to_owned()), known.remove(name).unwrap_or(case)),
        None if known.len() == 1 => known.pop_first().map_or((None, case), |(name, own)| (Some(name), own)),
        None => (None, case),
    })
}

/// Among all mutants of one version of a file.
pub fn find_in(
    snapshot: &Snapshot,
    path: &RepoPath,
    source: Arc<[u8]>,
    id: MutantId,
) -> Result<Option<Evidence>, Error> {
    let Some(language) = snapshot.language_of(path) else { return Ok(None) };
    let Ok(tree) = &propose::parse(language, path, source)? else { return Ok(None) };
    let input = Input { path, tree, lines: &ChangedLines::All, coverage: None, suppression: Suppression::Off };
    let found =
        propose::propose(snapshot, language, &input)?.candidates.into_iter().find(|candidate| candidate.id == id);
    Ok(found.map(|candidate| Exhibit::new(path, language.name(), tree, None).evidence(&candidate)))
}

/// The mutant of REV that has this edit and change, if that has this id.
pub(crate) fn find_revert(
    snapshot: &Snapshot,
    path: &RepoPath,
    source: Arc<[u8]>,
    id: MutantId,
    (edit, change): (Edit, String),
) -> Result<Option<Evidence>, Error> {
    let Some(language) = snapshot.language_of(path) else { return Ok(None) };
    let Ok(tree) = &propose::parse(language, path, source)? else { return Ok(None) };
    let found = propose::revert::candidate(path, tree, edit, change).filter(|candidate| candidate.id == id);
    Ok(found.map(|candidate| Exhibit::new(path, language.name(), tree, None).evidence(&candidate)))
}
