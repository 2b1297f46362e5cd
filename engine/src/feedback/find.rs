//! From the first digits of an id to its mutant.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use xeric_base::RepoPath;
use xeric_change::ChangedLines;
use xeric_store::Content;

use super::{Case, Evidence, Exhibit, Feedback};
use crate::curate::replay::each_file;
use crate::propose::{self, Input, MutantId, Suppression};
use crate::report::listing;
use crate::{Error, Project, Snapshot};

/// The survivors that the store has, and the mutants that have feedback.
pub fn stored(feedback: &Feedback, ids: RangeInclusive<u64>) -> Result<BTreeMap<MutantId, Case>, Error> {
    let labelled = feedback.labels().map(|labelled| labelled.case()).filter(|case| ids.contains(&case.id.0));
    let mut known: BTreeMap<_, _> = labelled.map(|case| (case.id, case.clone())).collect();
    if let Some(store) = feedback.store() {
        for stored in store.cases(ids, 100)? {
            let case: Case = serde_json::from_str(&stored.record).map_err(|error| store.damaged(error))?;
            known.insert(case.id, case);
        }
    }
    Ok(known)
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

/// Looks among those that are stored. Failing that, as for a finding of a run on another machine,
/// among all mutants of the working tree.
pub fn find(
    project: &Project,
    feedback: &Feedback,
    prefix: &str,
    snapshot: impl FnOnce() -> Result<Arc<Snapshot>, Error>,
) -> Result<(Case, Vec<Content>), Error> {
    let ids = MutantId::with_prefix(prefix).ok_or_else(|| {
        Error::usage(
            format!("`{prefix}` is not a mutant's id"),
            "give the hex digits beside a finding, or the first few of them",
        )
    })?;
    let mut known =
        BTreeMap::from_iter(stored(feedback, ids.clone())?.into_iter().map(|(id, case)| (id, (case, Vec::new()))));
    if known.is_empty() {
        let found = each_file(project, &*snapshot()?, &[], |file| {
            let wanted = file.candidates.iter().filter(|candidate| ids.contains(&candidate.id.0));
            Ok(wanted.map(|candidate| file.exhibit.evidence(candidate)).collect::<Vec<_>>())
        })?;
        known.extend(found.into_iter().flatten().map(|found| (found.case.id, (found.case, found.contents))));
    }
    if known.len() > 1 {
        let all: Vec<String> =
            known.values().map(|(case, _)| format!("{} ({}:{})", case.id, case.path, case.line)).collect();
        return Err(Error::usage(
            format!("`{prefix}` begins several ids: {}", listing(&all)),
            "give more of its digits",
        ));
    }
    let (case, contents) = known.into_values().next().ok_or_else(|| {
        Error::usage(
            format!("no mutant has the id `{prefix}`, in the store or in the working tree"),
            "check it against the finding; for one from another machine, check out the code that it was found in",
        )
    })?;
    let contents = if contents.is_empty() { feedback.contents_of(&case)? } else { contents };
    Ok((case, contents))
}
