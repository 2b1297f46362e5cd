//! Mutants, as the testing step sees them.

use std::collections::BTreeMap;

use xeric_base::{ByteRange, Change, Edit, RepoPath};
use xeric_change::ChangedLines;
use xeric_coverage::FileCoverage;
use xeric_parse::{Node, Role, Tree};

/// One mutant to test.
pub struct Trial<'a> {
    pub path: &'a RepoPath,
    pub node: Node<'a>,
    pub edit: &'a Edit,
    /// The plugin's word for it, such as `removed`.
    pub change: &'a str,
    /// Coverage has a record that its own line ran.
    pub is_known_to_run: bool,
}

impl<'a> Trial<'a> {
    pub(crate) fn source(&self) -> &'a [u8] {
        self.node.tree().source()
    }

    pub(crate) fn typed_change(&self) -> Change<'a> {
        Change::of(self.change)
    }

    pub(crate) fn line(&self) -> u32 {
        self.node.tree().lines().line_of(self.edit.range.start)
    }

    /// Each file with all its edits, which must not overlap.
    pub(crate) fn together(trials: impl IntoIterator<Item = &'a Self>) -> BTreeMap<&'a RepoPath, Vec<u8>> {
        let (mut trials, mut files) = (Vec::from_iter(trials), BTreeMap::new());
        trials.sort_by_key(|trial| std::cmp::Reverse(trial.edit.range));
        for trial in trials {
            let content = files.entry(trial.path).or_insert_with(|| trial.source().to_owned());
            *content = trial.edit.apply(content);
        }
        files
    }

    /// The innermost statement that holds the edit.
    pub(crate) fn statement(&self) -> Option<ByteRange> {
        let mut statements = self.node.lineage().filter(|node| node.is(Role::Statement)).map(Node::range);
        statements.find(|range| range.contains(self.edit.range))
    }

    fn statement_node(&self) -> Node<'a> {
        self.node.lineage().find(|node| node.is(Role::Statement)).unwrap_or(self.node)
    }

    /// Whether each line ran, from the start of its statement to the end of the edit, as far as there are records.
    pub(crate) fn records_in(&self, coverage: &BTreeMap<RepoPath, FileCoverage>) -> Vec<bool> {
        let lines = self.statement_node().line()..=*self.node.tree().lines().lines_of(self.edit.range).end();
        coverage.get(self.path).map_or_else(Vec::new, |file| lines.filter_map(|line| file.ran(line)).collect())
    }

    /// Whether the coverage of some tests shows that they do not run it. Code outside functions may run without a record.
    pub(crate) fn is_missed_by(&self, coverage: &BTreeMap<RepoPath, FileCoverage>) -> bool {
        let records = self.records_in(coverage);
        let is_in_function = self.statement_node().ancestors().any(|node| node.is(Role::Function));
        is_in_function && !records.is_empty() && !records.contains(&true)
    }

    /// The name of the innermost function around it that has one.
    pub(crate) fn function_name(&self) -> Option<&'a str> {
        let functions = self.node.ancestors().filter(|node| node.is(Role::Function));
        let name_of = |node: Node<'a>| node.written_name().last().copied();
        let mut names = functions.filter_map(|node| name_of(node).or_else(|| name_of(node.parent()?)));
        std::str::from_utf8(names.next()?).ok()
    }

    /// The outermost function around it, or else the edit.
    pub(crate) fn scope(&self) -> ByteRange {
        self.node.ancestors().filter(|node| node.is(Role::Function)).last().map_or(self.edit.range, Node::range)
    }
}

/// A change before its mutants are chosen: all that it could have, and its files.
pub struct Focus<'a> {
    pub(crate) trials: Vec<Trial<'a>>,
    pub(crate) files: Vec<(&'a RepoPath, &'a Tree, &'a ChangedLines)>,
}

impl<'a> Focus<'a> {
    pub fn new(trials: Vec<Trial<'a>>, files: Vec<(&'a RepoPath, &'a Tree, &'a ChangedLines)>) -> Self {
        Self { trials, files }
    }

    /// The nodes whose innermost function has a changed line, and outside functions those that have one themselves.
    pub(crate) fn nodes_of_changed_functions(&self) -> impl Iterator<Item = (&'a RepoPath, Node<'a>)> {
        self.files.iter().flat_map(|&(path, tree, lines)| {
            let is_near_change = move |node: &Node<'_>| {
                let ChangedLines::Only(lines) = lines else { return true };
                let scope = node.ancestors().find(|outer| outer.is(Role::Function)).unwrap_or(*node);
                lines.range(tree.lines().lines_of(scope.range())).next().is_some()
            };
            let may_be_counted = |node: &Node<'_>| node.is(Role::Statement) || node.is(Role::Body);
            tree.nodes().filter(may_be_counted).filter(is_near_change).map(move |node| (path, node))
        })
    }
}
