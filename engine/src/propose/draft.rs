//! A file's candidates, made before its coverage is measured and corrected afterwards.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};

use xeric_arid::{Ignored, Subject};
use xeric_base::{Edit, LineSet};
use xeric_change::{ChangedLines, Reversal};
use xeric_host::{Proposal, Request};
use xeric_parse::NodeId;

use super::account::{Funnel, Suppressed};
use super::candidate::{Candidate, Input, Proposed, Suppression};
use super::identity::Identities;
use super::label::Labelling;
use super::{revert, unreadable};
use crate::snapshot::LoadedLanguage;
use crate::{Error, Snapshot, coverage};

/// The mutants of one file whose coverage is known, or will not be measured.
pub fn propose(snapshot: &Snapshot, language: &LoadedLanguage, input: &Input<'_>) -> Result<Proposed, Error> {
    propose_for_change(snapshot, language, input, None)
}

/// As [`propose`], and with the file's `reversal` also the mutants that undo a part of the change.
pub fn propose_for_change(
    snapshot: &Snapshot,
    language: &LoadedLanguage,
    input: &Input<'_>,
    reversal: Option<&Reversal>,
) -> Result<Proposed, Error> {
    Ok(Draft::new(snapshot, language, input, reversal)?.finish(input))
}

/// What the plugin and the rules have said of one file.
pub struct Draft {
    pub candidates: Vec<Candidate>,
    /// The plugin's whole answer, in the order of the file.
    proposals: Vec<Proposal>,
    /// The mutants that undo a part of the change.
    reverts: Vec<Proposal>,
    /// For each node of the tree, whether it is arid.
    arid: Vec<bool>,
    ignored: Vec<Ignored>,
    suppressed: Vec<Suppressed>,
    warnings: Vec<String>,
    /// The lines whose coverage a rule asked for.
    asked_lines: LineSet,
}

impl Draft {
    pub fn new(
        snapshot: &Snapshot,
        language: &LoadedLanguage,
        input: &Input<'_>,
        reversal: Option<&Reversal>,
    ) -> Result<Self, Error> {
        let reverts = reversal.map(|reversal| revert::propose(language, input.path, input.tree, reversal));
        Self::label(snapshot, language, input, reverts.transpose()?.unwrap_or_default(), None)
    }

    /// Whether an edit undoes a part of the change. A plugin's mutant may happen to do so too.
    pub fn is_revert(&self, edit: &Edit, source: &[u8]) -> bool {
        self.reverts.iter().any(|revert| revert::same_edit(&revert.edit, edit, source))
    }

    /// The file's mutants under `input.coverage`, which was unknown when the draft was made.
    ///
    /// A rule can ask only whether code is uncovered, and unknown counts as covered. So the labels still hold, unless
    /// a line that a rule asked about turns out not to run.
    pub fn finish_with_coverage(
        &self,
        snapshot: &Snapshot,
        language: &LoadedLanguage,
        input: &Input<'_>,
    ) -> Result<Proposed, Error> {
        let is_uncovered = |line: &u32| input.coverage.and_then(|coverage| coverage.ran(*line)) == Some(false);
        if self.asked_lines.iter().any(is_uncovered) {
            return Ok(Self::label(snapshot, language, input, self.reverts.clone(), Some(self))?.finish(input));
        }
        Ok(self.finish(input))
    }

    /// The file's mutants, where `input.coverage` does not change what is arid.
    pub fn finish(&self, input: &Input<'_>) -> Proposed {
        let lines = &wanted_lines(input);
        let candidates = self.candidates.iter().map(|candidate| Candidate {
            is_covered: is_covered(input, candidate.node, candidate.edit.range.start),
            ..candidate.clone()
        });
        let mut proposed = Proposed {
            candidates: candidates.collect(),
            suppressed: self.suppressed.clone(),
            skipped: Vec::from_iter(unreadable::skipped(input.path, input.tree, lines)),
            warnings: self.warnings.clone(),
            ..Proposed::default()
        };
        count_lines(input, lines, &self.arid, &self.ignored, &mut proposed);
        proposed
    }

    /// Applies the rules. The plugin is called unless an `earlier` draft has its answer.
    fn label(
        snapshot: &Snapshot,
        language: &LoadedLanguage,
        input: &Input<'_>,
        reverts: Vec<Proposal>,
        earlier: Option<&Self>,
    ) -> Result<Self, Error> {
        let Input { path, tree, coverage, suppression, .. } = *input;
        let lines = &wanted_lines(input);
        let asked_lines = RefCell::new(LineSet::new());
        let ran = &|line| {
            asked_lines.borrow_mut().insert(line);
            coverage?.ran(line)
        };
        let subject = Subject { tree, path: path.as_str(), ran };
        let labelling = match suppression {
            Suppression::Off => Labelling::empty(snapshot, path, tree),
            Suppression::On | Suppression::Traced => Labelling::by_rules(snapshot, language, path, &subject)?,
        };
        let arid = labelling.arid_nodes();

        let is_arid = &|node: NodeId| suppression == Suppression::On && arid[node as usize];
        let request = Request { path, tree, lines, is_arid, extra_operators: &language.manifest().operators };
        let proposals = match earlier {
            Some(earlier) if earlier.has_proposals_for(&arid) => earlier.proposals.clone(),
            _ => call_plugins(language, &request)?,
        };
        // Where a plugin makes the same edit, its mutant stands, since that has one id whatever the change.
        let is_new = |revert: &&Proposal| {
            let makes_it = |other: &Proposal| revert::same_edit(&revert.edit, &other.edit, tree.source());
            !proposals.iter().any(makes_it)
        };
        let mut all = Vec::from_iter(proposals.iter().chain(reverts.iter().filter(is_new)).cloned());
        all.sort_by_key(|proposal| proposal.edit.range.start);
        Ok(Self {
            candidates: candidates(input, &request, all, &labelling),
            suppressed: labelling.suppressed(lines),
            proposals,
            reverts,
            arid,
            ignored: labelling.ignored,
            warnings: labelling.warnings,
            asked_lines: asked_lines.take(),
        })
    }

    /// A plugin may pass over arid nodes, so its answer holds for as long as those stay arid. Coverage can end that
    /// only through a rule that uses `uncovered` to keep code mutable, which no bundled rule does.
    fn has_proposals_for(&self, arid_now: &[bool]) -> bool {
        self.arid.iter().zip(arid_now).all(|(was_arid, is_arid)| *is_arid || !was_arid)
    }
}

fn wanted_lines(input: &Input<'_>) -> LineSet {
    match input.lines {
        ChangedLines::All => (1..=input.tree.lines().count()).collect(),
        ChangedLines::Only(lines) => lines.clone(),
    }
}

/// Unknown counts as covered.
fn is_covered(input: &Input<'_>, node: NodeId, offset: u32) -> bool {
    coverage::ran(input.coverage, input.tree.node(node), offset) != Some(false)
}

fn call_plugins(language: &LoadedLanguage, request: &Request<'_>) -> Result<Vec<Proposal>, Error> {
    let mut proposals = Vec::new();
    for plugin in language.with_additions() {
        proposals.extend(plugin.plugin().propose(request)?);
    }
    proposals.sort_by_key(|proposal| (proposal.edit.range.start, proposal.node));
    Ok(proposals)
}

/// The proposals that are on a wanted line, in code that parses and is not arid. Each edit is taken once.
fn candidates(
    input: &Input<'_>,
    request: &Request<'_>,
    proposals: Vec<Proposal>,
    labelling: &Labelling<'_>,
) -> Vec<Candidate> {
    let Request { path, tree, lines, is_arid, .. } = *request;
    let unreadable = tree.unreadable();
    let mut identities = Identities::new(path, tree);
    let (mut candidates, mut seen) = (Vec::new(), HashSet::new());
    for Proposal { node, edit, operator, change } in proposals {
        let line = tree.lines().line_of(edit.range.start);
        let is_wanted = lines.contains(&line) && !is_arid(node) && !unreadable::touches(&unreadable, edit.range);
        if is_wanted && seen.insert(edit.trimmed(tree.source())) {
            let line_key = identities.line_key(line);
            candidates.push(Candidate {
                id: identities.id(line_key, &edit, &operator),
                is_covered: is_covered(input, node, edit.range.start),
                suppressors: labelling.suppressors(node, line, &operator, &change),
                line,
                line_key,
                node,
                edit,
                operator,
                change,
            });
        }
    }
    candidates
}

/// Counts the wanted lines on which some code starts; of those, the covered; and of those, the ones not all arid.
fn count_lines(input: &Input<'_>, wanted: &LineSet, arid: &[bool], ignored: &[Ignored], proposed: &mut Proposed) {
    let mut lines: BTreeMap<u32, (bool, bool)> = BTreeMap::new();
    for token in input
        .tree
        .nodes()
        .filter(|node| node.is_leaf() && !node.data().is_extra && !node.text().trim_ascii().is_empty())
    {
        let line = token.line();
        if wanted.contains(&line) {
            let (_, is_mutable) =
                lines.entry(line).or_insert_with(|| (is_covered(input, token.id(), token.range().start), false));
            *is_mutable |= !arid[token.id() as usize];
        }
    }
    for ignored in ignored.iter().filter(|ignored| ignored.operators.is_empty()) {
        lines.range_mut(ignored.lines.clone()).for_each(|(_, (_, is_mutable))| *is_mutable = false);
    }
    proposed.changed = lines.keys().copied().collect();
    proposed.uncovered = lines.iter().filter(|(_, (is_covered, _))| !is_covered).map(|(line, _)| *line).collect();
    proposed.funnel = Funnel {
        changed_lines: lines.len(),
        covered_lines: lines.values().filter(|(is_covered, _)| *is_covered).count(),
        non_arid_lines: lines.values().filter(|(is_covered, is_mutable)| *is_covered && *is_mutable).count(),
        ..Funnel::default()
    };
}
