//! The survivors that earlier runs have found in a file as it is now, and what the current rules make of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use xeric_arid::Subject;
use xeric_base::RepoPath;
use xeric_parse::Tree;

use super::bench::Suppressors;
use crate::feedback::{Evidence, Feedback, Seen, content};
use crate::propose::{Candidate, MutantId};
use crate::{Error, Snapshot};

pub struct Survivor {
    pub evidence: Evidence,
    /// What its run saw of the file.
    pub seen: Arc<Seen>,
    /// Only the rules that apply after testing.
    pub suppressors: Suppressors,
}

/// Those among `candidates` that the store has.
pub fn survivors(
    snapshot: &Snapshot,
    feedback: &Feedback,
    (path, tree): (&RepoPath, &Tree),
    candidates: &[Candidate],
) -> Result<BTreeMap<MutantId, Survivor>, Error> {
    let (Some(store), Some(language)) = (feedback.store(), snapshot.language_of(path)) else {
        return Ok(BTreeMap::new());
    };
    let (source, mut by_run) = (content(Arc::clone(tree.source())), BTreeMap::<_, Vec<_>>::new());
    for candidate in candidates {
        for stored in store.cases(candidate.id.0..=candidate.id.0, 1)? {
            let case: crate::feedback::Case =
                serde_json::from_str(&stored.record).map_err(|error| store.damaged(error))?;
            if let Some(hash) = case.coverage.clone().filter(|_| case.source == source.hash) {
                by_run.entry(hash).or_default().push((candidate, case));
            }
        }
    }
    let mut all = BTreeMap::new();
    for (hash, cases) in by_run {
        let contents = vec![source.clone(), feedback.content(&hash)?];
        let seen = Arc::new(Seen::read(&contents[1].bytes));
        let subject = Subject { tree, path: path.as_str(), ran: &|line| seen.ran(line) };
        let weigher = language.labeller(snapshot, path)?.weigher(&subject, &seen.observations);
        // The store also has the mutants of audits, which no run has seen survive.
        for (candidate, case) in cases.into_iter().filter(|_| !seen.observations.mutants.is_empty()) {
            let suppressors = Suppressors::after_testing(snapshot, &weigher, candidate.node, &case);
            let evidence = Evidence { case, line_key: candidate.line_key, contents: contents.clone() };
            all.insert(candidate.id, Survivor { evidence, seen: Arc::clone(&seen), suppressors });
        }
    }
    Ok(all)
}
