//! Asks which rules suppress a mutant, or would if they were active: on the source that feedback was given on, or on the
//! working tree.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use xeric_arid::syntax::Status;
use xeric_arid::{Labels, Matches, RuleIndex, Subject};
use xeric_base::{Operator, RepoPath};
use xeric_change::ChangedLines;
use xeric_parse::{NodeId, Tree};

use crate::feedback::{Exhibit, Feedback, Labelled};
use crate::propose::{self, Candidate, Input, Suppression};
use crate::run::{Choice, Scope, changed_files};
use crate::snapshot::LoadedLanguage;
use crate::{Error, Project, Snapshot, coverage};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Suppressors {
    pub active: Vec<RuleIndex>,
    /// Each would suppress it if it alone became active.
    pub shadow: Vec<RuleIndex>,
}

impl Suppressors {
    pub fn all(&self) -> impl Iterator<Item = RuleIndex> {
        self.active.iter().chain(&self.shadow).copied()
    }

    /// Whether no active rule but this one has a share in it.
    pub fn needs(&self, rule: RuleIndex) -> bool {
        self.active.iter().all(|own| *own == rule)
    }
}

/// One file's arid code: as it is, and as it would be with each shadow rule that matches there.
pub struct Bench<'a> {
    active: Labels<'a>,
    shadows: Vec<(RuleIndex, Labels<'a>)>,
}

impl<'a> Bench<'a> {
    fn new(snapshot: &Snapshot, matches: &Matches<'a>) -> Self {
        let is_shadow = |index: &RuleIndex| snapshot.catalogue().rule(*index).status == Status::Shadow;
        let shadows: BTreeSet<RuleIndex> = matches.each().map(|(rule, _)| rule).filter(is_shadow).collect();
        let with = |shadow| (shadow, matches.labels_of(|index, rule| index == shadow || rule.status == Status::Active));
        Self { active: matches.labels(), shadows: shadows.into_iter().map(with).collect() }
    }

    pub fn suppressors(&self, node: NodeId, operator: &Operator, change: &str) -> Suppressors {
        let shadows =
            self.shadows.iter().filter(|(rule, labels)| labels.suppressors(node, operator, change).contains(rule));
        Suppressors {
            active: self.active.suppressors(node, operator, change),
            shadow: shadows.map(|(rule, _)| *rule).collect(),
        }
    }
}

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

/// Each source is labelled once, however many labels it has, and parsed only where it differs from its file's last.
pub fn replay<'f, T: Send>(
    snapshot: &Snapshot,
    feedback: &'f Feedback,
    look: impl Fn(Scene<'_, 'f>) -> T + Sync,
) -> Result<Replay<T>, Error> {
    let mut files: BTreeMap<_, BTreeMap<_, Vec<Labelled<'f>>>> = BTreeMap::new();
    for labelled in feedback.labels() {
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
            let marks = coverage.as_ref().map(|hash| feedback.content(hash)).transpose()?;
            let ran = &|line: u32| {
                marks.as_ref()?.bytes.get(line as usize - 1).filter(|mark| **mark != b'-').map(|mark| *mark == b'1')
            };
            let subject = Subject { tree, path: path.as_str(), ran };
            let bench = Bench::new(snapshot, &language.labeller(snapshot, path)?.matches(&subject));
            seen.extend(labels.iter().map(|labelled| {
                let (case, node) = (labelled.case(), labelled.case().node_in(tree).id());
                let suppressors = bench.suppressors(node, &case.operator, &case.change);
                (case.id, look(Scene { labelled: *labelled, language, tree, node, suppressors }))
            }));
        }
        Ok(seen)
    });
    let mut seen: Vec<_> = each.collect::<Result<Vec<Vec<_>>, Error>>()?.into_iter().flatten().collect();
    seen.sort_by_key(|(id, _)| *id);
    Ok(Replay {
        unreadable: feedback.labels().count() - seen.len(),
        seen: seen.into_iter().map(|(_, seen)| seen).collect(),
    })
}

/// A file of the working tree with all its mutants, suppressed or not.
pub struct OpenFile<'a> {
    pub path: &'a RepoPath,
    pub tree: &'a Tree,
    pub candidates: Vec<Candidate>,
    pub bench: Bench<'a>,
    pub exhibit: Exhibit<'a>,
}

/// What `look` makes of each source file at or under `paths`; with none, of the whole project. Coverage is that of the
/// reports that the settings name, where they exist.
pub fn each_file<T: Send>(
    project: &Project,
    snapshot: &Snapshot,
    paths: &[RepoPath],
    look: impl Fn(OpenFile<'_>) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let files = changed_files(project, snapshot, &Scope::All, paths)?.sources;
    let reports: Vec<_> = Choice::of(project).coverage.into_iter().filter(|report| report.exists()).collect();
    let wanted: Vec<&RepoPath> = files.iter().map(|file| &file.path).filter(|_| !reports.is_empty()).collect();
    let covered = coverage::read(project, &reports, &wanted, &mut drop)?;
    let each = files.par_iter().map(|file| {
        let (path, language, coverage) = (&file.path, file.language, covered.get(&file.path));
        let Ok(tree) = &propose::parse(language, path, Arc::clone(&file.source))? else { return Ok(None) };
        if language.language(path)?.skips_content(tree).is_some() {
            return Ok(None);
        }
        let input = Input { path, tree, lines: &ChangedLines::All, coverage, suppression: Suppression::Off };
        let candidates = propose::propose(snapshot, language, &input)?.candidates;
        let subject = Subject { tree, path: path.as_str(), ran: &|line| coverage?.ran(line) };
        let bench = Bench::new(snapshot, &language.labeller(snapshot, path)?.matches(&subject));
        look(OpenFile { path, tree, candidates, bench, exhibit: Exhibit::new(path, language.name(), tree, coverage) })
            .map(Some)
    });
    Ok(each.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect())
}
