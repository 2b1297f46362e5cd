//! The fifth step: one file's wanted lines become mutants, less those that rules suppress.

pub(crate) mod account;
mod identity;
mod unreadable;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

pub(crate) use identity::stable_hash;
pub use identity::{LineKey, MutantId};
use xeric_arid::{IGNORE_ID, Ignored, Labels, RuleIndex, Subject};
use xeric_base::{ByteRange, Edit, LineSet, Operator, RepoPath};
use xeric_change::ChangedLines;
use xeric_coverage::FileCoverage;
use xeric_host::{Fault, Proposal, Request};
use xeric_parse::{NodeId, ParseError, Tree};

use self::account::{Funnel, Skipped, Spans, Suppressed};
use self::identity::Identities;
use crate::snapshot::LoadedLanguage;
use crate::{Error, Snapshot, coverage};

/// A mutant that could be chosen.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub id: MutantId,
    pub line: u32,
    pub line_key: LineKey,
    pub node: NodeId,
    pub edit: Edit,
    pub operator: Operator,
    pub change: String,
    /// Unknown counts as covered.
    pub is_covered: bool,
    /// The ids of the rules that suppress it.
    pub suppressors: Vec<String>,
}

/// How much notice is taken of rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Suppression {
    /// The plugin is told what is arid, and need not propose anything there.
    On,
    /// Every mutant is proposed, and says which rules suppress it.
    Traced,
    Off,
}

pub struct Input<'a> {
    pub path: &'a RepoPath,
    pub tree: &'a Tree,
    pub lines: &'a ChangedLines,
    pub coverage: Option<&'a FileCoverage>,
    pub suppression: Suppression,
}

/// What one file comes to.
#[derive(Debug, Default)]
pub struct Proposed {
    /// By line, then by place.
    pub candidates: Vec<Candidate>,
    /// The arid code that touches a wanted line.
    pub suppressed: Vec<Suppressed>,
    pub skipped: Vec<Skipped>,
    /// Only the counts of lines are filled in.
    pub funnel: Funnel,
    /// The wanted lines that hold code, and those of them that no test runs.
    pub changed: Spans,
    pub uncovered: Spans,
    pub warnings: Vec<String>,
}

/// Parses a file. The inner error is the file's fault, and the outer one the plugin's.
pub fn parse(language: &LoadedLanguage, path: &RepoPath, source: Arc<[u8]>) -> Result<Result<Tree, ParseError>, Error> {
    blame(language, path, language.language(path)?.parse(source))
}

pub(crate) fn blame(
    language: &LoadedLanguage,
    path: &RepoPath,
    parsed: Result<Tree, ParseError>,
) -> Result<Result<Tree, ParseError>, Error> {
    match parsed {
        Err(ParseError::Parser(cause)) => {
            Err(language.plugin().error(Fault::Call { call: format!("parse({path})"), cause }).into())
        }
        parsed => Ok(parsed),
    }
}

pub fn propose(snapshot: &Snapshot, language: &LoadedLanguage, input: &Input<'_>) -> Result<Proposed, Error> {
    let Input { path, tree, coverage, suppression, .. } = *input;
    let lines = &match input.lines {
        ChangedLines::All => (1..=tree.lines().count()).collect(),
        ChangedLines::Only(lines) => lines.clone(),
    };
    let mut proposed = Proposed::default();

    let subject = Subject { tree, path: path.as_str(), ran: &|line| coverage?.ran(line) };
    let mut judge = Judge { snapshot, path, tree, labels: None, ignored: Vec::new() };
    if suppression != Suppression::Off {
        let matches = language.labeller(snapshot, path)?.matches(&subject);
        let warning = |id| format!("the rule `{id}` ran out of budget in {path}, and hides nothing there; simplify it");
        proposed.warnings.extend(judge.ids(&matches.exhausted).into_iter().map(warning));
        judge.labels = Some(matches.labels());
        judge.ignored = Ignored::find(tree, path.as_str(), &language.operators())?;
    }
    let arid = judge.labels.as_ref().map_or_else(|| vec![false; tree.arena().len()], Labels::arid_nodes);
    proposed.suppressed = judge.suppressed(lines);
    count_lines(input, lines, &arid, &judge.ignored, &mut proposed);

    let unreadable = unreadable::regions(tree);
    proposed.skipped.extend(unreadable::skipped(path, tree, &unreadable, lines));
    let is_arid = &|node: NodeId| suppression == Suppression::On && arid[node as usize];
    let request = Request { path, tree, lines, is_arid, extra_operators: &language.manifest().operators };
    let mut proposals = Vec::new();
    for plugin in language.with_additions() {
        proposals.extend(plugin.plugin().propose(&request)?);
    }
    proposals.sort_by_key(|proposal| (proposal.edit.range.start, proposal.node));

    let mut identities = Identities::new(path, tree);
    let mut seen = HashSet::new();
    for Proposal { node, edit, operator, change } in proposals {
        let line = tree.lines().line_of(edit.range.start);
        let is_wanted = lines.contains(&line) && !is_arid(node) && !unreadable::touches(&unreadable, edit.range);
        if is_wanted && seen.insert(edit.trimmed(tree.source())) {
            let line_key = identities.line_key(line);
            proposed.candidates.push(Candidate {
                id: identities.id(line_key, &edit, &operator),
                is_covered: coverage::ran(coverage, tree.node(node), edit.range.start) != Some(false),
                suppressors: judge.suppressors(node, line, &operator, &change),
                line,
                line_key,
                node,
                edit,
                operator,
                change,
            });
        }
    }
    Ok(proposed)
}

/// What rules and `xeric: ignore` comments say of one file.
struct Judge<'a> {
    snapshot: &'a Snapshot,
    path: &'a RepoPath,
    tree: &'a Tree,
    labels: Option<Labels<'a>>,
    ignored: Vec<Ignored>,
}

impl Judge<'_> {
    fn ids(&self, rules: &[RuleIndex]) -> Vec<String> {
        rules.iter().map(|index| self.snapshot.catalogue().rule(*index).id.text.clone()).collect()
    }

    fn suppressors(&self, node: NodeId, line: u32, operator: &Operator, change: &str) -> Vec<String> {
        let mut ids = self
            .ids(&self.labels.as_ref().map(|labels| labels.suppressors(node, operator, change)).unwrap_or_default());
        ids.extend(self.ignored.iter().any(|ignored| ignored.covers(line, operator)).then(|| IGNORE_ID.to_owned()));
        ids
    }

    fn suppressed(&self, wanted: &LineSet) -> Vec<Suppressed> {
        let index = self.tree.lines();
        let by_rules = self.labels.iter().flat_map(Labels::spans).map(|span| (span.range, self.ids(&span.rules), None));
        let by_comments = self.ignored.iter().filter(|ignored| ignored.operators.is_empty()).map(|ignored| {
            let range = ByteRange {
                start: index.range_of(*ignored.lines.start()).start,
                end: index.range_of(*ignored.lines.end()).end,
            };
            (range, vec![IGNORE_ID.to_owned()], Some(ignored.reason.clone()).filter(|reason| !reason.is_empty()))
        });
        let all =
            by_rules.chain(by_comments).filter(|(range, ..)| wanted.range(index.lines_of(*range)).next().is_some());
        let mut all: Vec<Suppressed> =
            all.map(|(range, rules, reason)| Suppressed::new(self.path, index, range, rules, reason)).collect();
        all.sort_by_key(|suppressed| suppressed.start_byte);
        all
    }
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
            let is_covered = || coverage::ran(input.coverage, token, token.range().start) != Some(false);
            let (_, is_mutable) = lines.entry(line).or_insert_with(|| (is_covered(), false));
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
