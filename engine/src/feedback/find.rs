//! From the first digits of an id to its mutant.

use std::collections::BTreeMap;

use xeric_store::Content;

use super::{Case, Feedback};
use crate::curate::replay::each_file;
use crate::propose::MutantId;
use crate::report::listing;
use crate::{Error, Project, Snapshot};

/// Looks among the survivors that the store has and the mutants that have feedback. Failing that, as for a finding of a
/// run on another machine, among all mutants of the working tree.
pub fn find(project: &Project, feedback: &Feedback, prefix: &str) -> Result<(Case, Vec<Content>), Error> {
    let ids = MutantId::with_prefix(prefix).ok_or_else(|| {
        Error::usage(
            format!("`{prefix}` is not a mutant's id"),
            "give the hex digits beside a finding, or the first few of them",
        )
    })?;
    let labelled = feedback.labels().map(|labelled| labelled.case()).filter(|case| ids.contains(&case.id.0));
    let mut known: BTreeMap<MutantId, (Case, Vec<Content>)> =
        labelled.map(|case| (case.id, (case.clone(), Vec::new()))).collect();
    if let Some(store) = feedback.store() {
        for stored in store.cases(ids.clone(), 100)? {
            let case: Case = serde_json::from_str(&stored.record).map_err(|error| store.damaged(error))?;
            known.insert(case.id, (case, Vec::new()));
        }
    }
    if known.is_empty() {
        let found = each_file(project, &Snapshot::load(project)?, &[], |file| {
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
    let contents = if contents.is_empty() {
        case.hashes().map(|hash| feedback.content(hash)).collect::<Result<_, _>>()?
    } else {
        contents
    };
    Ok((case, contents))
}
