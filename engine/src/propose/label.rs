//! What rules and `xeric: ignore` comments say of one file.

use xeric_arid::{IGNORE_ID, Ignored, Labels, RuleIndex, Subject};
use xeric_base::{ByteRange, LineSet, Operator, RepoPath};
use xeric_parse::{NodeId, Tree};

use super::account::Suppressed;
use crate::snapshot::LoadedLanguage;
use crate::{Error, Snapshot};

/// The arid code of one file.
pub struct Labelling<'a> {
    snapshot: &'a Snapshot,
    path: &'a RepoPath,
    tree: &'a Tree,
    labels: Option<Labels<'a>>,
    pub ignored: Vec<Ignored>,
    pub warnings: Vec<String>,
}

impl<'a> Labelling<'a> {
    /// Nothing is arid.
    pub fn empty(snapshot: &'a Snapshot, path: &'a RepoPath, tree: &'a Tree) -> Self {
        Self { snapshot, path, tree, labels: None, ignored: Vec::new(), warnings: Vec::new() }
    }

    pub fn by_rules(
        snapshot: &'a Snapshot,
        language: &'a LoadedLanguage,
        path: &'a RepoPath,
        subject: &'a Subject<'a>,
    ) -> Result<Self, Error> {
        let matches = language.labeller(snapshot, path)?.matches(subject);
        let mut labelling = Self::empty(snapshot, path, subject.tree);
        let warning = |id| format!("the rule `{id}` ran out of budget in {path}, and hides nothing there; simplify it");
        labelling.warnings = labelling.ids(&matches.exhausted).into_iter().map(warning).collect();
        labelling.labels = Some(matches.labels());
        labelling.ignored = Ignored::find(subject.tree, &path.to_string(), &language.operators())?;
        Ok(labelling)
    }

    /// For each node of the tree, whether it is arid.
    pub fn arid_nodes(&self) -> Vec<bool> {
        self.labels.as_ref().map_or_else(|| vec![false; self.tree.arena().len()], Labels::arid_nodes)
    }

    fn ids(&self, rules: &[RuleIndex]) -> Vec<String> {
        rules.iter().map(|index| self.snapshot.catalogue().rule(*index).id.text.clone()).collect()
    }

    /// The ids of the rules that suppress one mutant.
    pub fn suppressors(&self, node: NodeId, line: u32, operator: &Operator, change: &str) -> Vec<String> {
        let mut ids = self
            .ids(&self.labels.as_ref().map(|labels| labels.suppressors(node, operator, change)).unwrap_or_default());
        ids.extend(self.ignored.iter().any(|ignored| ignored.covers(line, operator)).then(|| IGNORE_ID.to_owned()));
        ids
    }

    /// The arid code that touches a wanted line.
    pub fn suppressed(&self, wanted: &LineSet) -> Vec<Suppressed> {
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
