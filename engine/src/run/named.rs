//! Mutants that are asked for by their ids, as they stand in the working tree.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use xeric_base::{Operator, RepoPath, text};
use xeric_change::ChangedLines;
use xeric_parse::Role;

use crate::feedback::{Feedback, Label};
use crate::open_findings::OpenFindings;
use crate::propose::{self, Candidate, Input, MutantId, Suppression};
use crate::report::Mutant;
use crate::{Error, Project, Snapshot};

#[derive(Debug, Clone)]
pub struct NamedMutant {
    pub(super) path: RepoPath,
    pub(super) source: Arc<[u8]>,
    pub(super) candidate: Candidate,
    /// The first and last line of the outermost function around it.
    function_lines: Option<RangeInclusive<u32>>,
}

/// An id, with its mutant if a report has that. One that undoes a part of a change cannot be found without.
pub(crate) type Wanted<'m> = (MutantId, Option<&'m Mutant>);

impl NamedMutant {
    /// Those of some mutants of one file that it still has.
    pub(crate) fn find(
        project: &Project,
        snapshot: &Snapshot,
        path: &RepoPath,
        wanted: &[Wanted<'_>],
    ) -> Result<Vec<Self>, Error> {
        let source = text::read(&path.under(project.tree.root()), "", xeric_parse::MAX_SOURCE_BYTES as u64).ok();
        let Some((language, source)) = snapshot.language_of(path).zip(source) else { return Ok(Vec::new()) };
        let Ok(tree) = &propose::parse(language, path, source.into())? else { return Ok(Vec::new()) };
        let input = Input { path, tree, lines: &ChangedLines::All, coverage: None, suppression: Suppression::Traced };
        let all = propose::propose(snapshot, language, &input)?.candidates;
        let find = |(id, known): &Wanted<'_>| {
            let as_revert = || {
                let known = known.filter(|known| known.operator.as_str() == Operator::REVERT)?;
                propose::revert::candidate(path, tree, known.edit_in(tree)?, known.change.clone())
            };
            all.iter().find(|candidate| candidate.id == *id).cloned().or_else(as_revert)
        };
        let named = |candidate: Candidate| {
            let function = tree.node(candidate.node).ancestors().filter(|node| node.is(Role::Function)).last();
            let function_lines = function.map(|node| tree.lines().lines_of(node.range()));
            Self { path: path.clone(), source: Arc::clone(tree.source()), candidate, function_lines }
        };
        Ok(wanted.iter().filter_map(find).map(named).collect())
    }

    /// The last run's findings, and those that someone has asked to have fixed, as far as the tree still has them and no rule
    /// has come to suppress them.
    pub fn open(project: &Project, snapshot: &Snapshot, feedback: &Feedback) -> Result<Vec<Self>, Error> {
        let (open, fixed) = (OpenFindings::load(project), feedback.fixed()?);
        let mut files: BTreeMap<&RepoPath, BTreeMap<MutantId, Option<&Mutant>>> = BTreeMap::new();
        for finding in open.current(feedback) {
            files.entry(&finding.mutant.path).or_default().insert(finding.mutant.id, Some(&finding.mutant));
        }
        let to_fix =
            feedback.own_labels().filter(|own| own.label == Label::PleaseFix && !fixed.contains(&own.case().id));
        for case in to_fix.map(|labelled| labelled.case()) {
            files.entry(&case.path).or_default().insert(case.id, open.get(case.id).map(|own| &own.mutant));
        }
        let mut all = Vec::new();
        for (path, wanted) in files {
            all.extend(Self::find(project, snapshot, path, &Vec::from_iter(wanted))?);
        }
        all.retain(|named| named.candidate.suppressors.is_empty());
        Ok(all)
    }

    pub fn path(&self) -> &RepoPath {
        &self.path
    }

    pub(crate) fn function_lines(&self) -> Option<RangeInclusive<u32>> {
        self.function_lines.clone()
    }

    /// It is pending.
    pub fn mutant(&self) -> Mutant {
        Mutant::new(&self.path, &self.source, &self.candidate)
    }
}
