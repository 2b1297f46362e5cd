//! Runs the current rules on the source that feedback was given on.

use std::collections::BTreeMap;

use rayon::prelude::*;
use xeric_arid::Subject;
use xeric_parse::{NodeId, Tree};

use super::bench::{Bench, Suppressors};
use crate::feedback::{Feedback, Labelled, Seen};
use crate::snapshot::LoadedLanguage;
use crate::{Error, Snapshot, propose};

/// A labelled mutant in the tree that it was labelled in.
pub struct Scene<'a, 'f> {
    pub labelled: Labelled<'f>,
    pub language: &'a LoadedLanguage,
    pub tree: &'a Tree,
    pub node: NodeId,
    pub suppressors: Suppressors,
}

/// What `look` made of each label, in the order of their ids.
pub struct Replay<T> {
    pub seen: Vec<T>,
    /// The labels whose source no plugin can read now.
    pub unreadable: usize,
}

pub fn replay<'f, T: Send>(
    snapshot: &Snapshot,
    feedback: &'f Feedback,
    look: impl Fn(Scene<'_, 'f>) -> T + Sync,
) -> Result<Replay<T>, Error> {
    replay_some(snapshot, feedback, Vec::from_iter(feedback.labels()), look)
}

/// Each source is labelled once, however many labels it has, and parsed only where it differs from its file's last.
pub(super) fn replay_some<'f, T: Send>(
    snapshot: &Snapshot,
    feedback: &'f Feedback,
    labels: Vec<Labelled<'f>>,
    look: impl Fn(Scene<'_, 'f>) -> T + Sync,
) -> Result<Replay<T>, Error> {
    let count = labels.len();
    let mut files: BTreeMap<_, BTreeMap<_, Vec<Labelled<'f>>>> = BTreeMap::new();
    for labelled in labels {
        let case = labelled.case();
        let versions = files.entry((&case.path, &case.language)).or_default();
        versions.entry((&case.source, &case.coverage)).or_default().push(labelled);
    }
    let each = Vec::from_iter(&files).into_par_iter().with_max_len(1).map(|(&(path, language), versions)| {
        let Ok(language) = snapshot.language_named(language) else { return Ok(Vec::new()) };
        let mut versions = Vec::from_iter(versions);
        versions.sort_by_key(|(_, labels)| labels[0].latest.time);
        let (mut seen, mut earlier) = (Vec::new(), None);
        for ((source, coverage), labels) in versions {
            let parsed = language.language(path)?.parse_after(feedback.content(source)?.bytes, &mut earlier);
            let Ok(tree) = &propose::blame(language, path, parsed)? else { continue };
            let content = coverage.as_ref().map(|hash| feedback.content(hash)).transpose()?;
            let of_run = content.map(|content| Seen::read(&content.bytes)).unwrap_or_default();
            let subject = Subject { tree, path: path.as_str(), ran: &|line| of_run.ran(line) };
            let labeller = language.labeller(snapshot, path)?;
            let weigher = labeller.weigher(&subject, &of_run.observations);
            let bench = Bench::new(snapshot, &labeller.matches(&subject));
            seen.extend(labels.iter().map(|labelled| {
                let (case, node) = (labelled.case(), labelled.case().node_in(tree).id());
                let late = Suppressors::after_testing(snapshot, &weigher, node, case);
                let suppressors = bench.suppressors(node, &case.operator, &case.change).and(late);
                (case.id, look(Scene { labelled: *labelled, language, tree, node, suppressors }))
            }));
        }
        Ok(seen)
    });
    let mut seen: Vec<_> = each.collect::<Result<Vec<Vec<_>>, Error>>()?.into_iter().flatten().collect();
    seen.sort_by_key(|(id, _)| *id);
    Ok(Replay { unreadable: count - seen.len(), seen: seen.into_iter().map(|(_, seen)| seen).collect() })
}
