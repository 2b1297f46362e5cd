//! What is known of a file only after its mutants are tested: their fates, and how the rest of the project uses its names.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xeric_base::{ByteRange, Operator};
use xeric_parse::{Node, Role, Tree};

/// What is not here is unknown. Its JSON is kept with feedback, so fields are only ever added, each with a default.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Observations {
    pub mutants: Vec<Fate>,
    pub names: BTreeMap<String, Usage>,
    /// By the first byte of a parameter, whether the project calls its function, and always gives it.
    pub always_given: BTreeMap<u32, bool>,
}

/// What became of one mutant.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fate {
    /// The bytes of its node.
    pub node: (u32, u32),
    pub operator: Operator,
    pub change: String,
    pub killed: bool,
    /// By the project's type checker, if that was asked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rejected: Option<bool>,
}

/// Which other files mention a name.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Usage {
    pub by_source: bool,
    pub by_tests: bool,
}

impl Fate {
    pub fn new(node: Node<'_>, operator: Operator, change: &str, killed: bool) -> Self {
        let ByteRange { start, end } = node.range();
        Self { node: (start, end), operator, change: change.to_owned(), killed, rejected: None }
    }

    pub(crate) fn is_of(&self, node: Node<'_>) -> bool {
        self.node == (node.range().start, node.range().end)
    }
}

impl Observations {
    /// Whether a mutant of the node was killed, or else survived. Only those with one of `changes` count, if it names any.
    pub(crate) fn has_fate(&self, node: Node<'_>, killed: bool, changes: &[String]) -> Option<bool> {
        let is_named = |fate: &Fate| changes.iter().any(|word| *word == fate.change || word == fate.operator.as_str());
        let mut own =
            self.mutants.iter().filter(|fate| fate.is_of(node) && (changes.is_empty() || is_named(fate))).peekable();
        own.peek()?;
        Some(own.any(|fate| fate.killed == killed))
    }

    pub(crate) fn usage(&self, node: Node<'_>) -> Option<Usage> {
        self.names.get(std::str::from_utf8(node.written_name().last()?).ok()?).copied()
    }

    /// For examples, where no test has run. A comment such as `# killed(negated, +1) survived(false)`, `# rejected` or
    /// `# always-given` says that of each node that begins on its line. What no comment says of a name is not so.
    pub fn from_comments(tree: &Tree) -> Self {
        let comments = tree.nodes().filter(|node| node.is(Role::Comment));
        let said =
            BTreeMap::from_iter(comments.map(|comment| (comment.line(), String::from_utf8_lossy(comment.text()))));
        let mut all = Self::default();
        for node in tree.nodes().skip(1).filter(|node| node.is_part()) {
            let comment = said.get(&node.line()).map_or("", |text| text);
            for (word, killed) in [("killed(", true), ("survived(", false)] {
                let list = comment.split_once(word).and_then(|(_, rest)| rest.split_once(')')).map(|(list, _)| list);
                let changes =
                    list.into_iter().flat_map(|list| list.split(',')).map(|word| word.trim_matches([' ', '"']));
                all.mutants.extend(changes.map(|change| Fate::new(node, Operator::new(change), change, killed)));
            }
            if comment.contains("rejected") {
                all.mutants.push(Fate { rejected: Some(true), ..Fate::new(node, Operator::new(""), "", false) });
            }
            if node.is(Role::Parameter) {
                all.always_given.insert(node.range().start, comment.contains("always-given"));
            }
            if node.is(Role::Identifier) {
                let usage = all.names.entry(String::from_utf8_lossy(node.text()).into_owned()).or_default();
                usage.by_source |= comment.contains("used-elsewhere");
                usage.by_tests |= comment.contains("used-by-tests");
            }
        }
        all
    }
}

/// A fact that is known only after testing, if at all.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LateFact {
    Ran,
    /// With the changes and operators that count; none for all.
    Killed(Vec<String>),
    Survived(Vec<String>),
    Rejected,
    UsedElsewhere,
    UsedByTests,
    AlwaysGiven,
}

impl LateFact {
    pub const ALL: [(&str, Self); 7] = [
        ("ran", Self::Ran),
        ("killed", Self::Killed(Vec::new())),
        ("survived", Self::Survived(Vec::new())),
        ("rejected", Self::Rejected),
        ("used-elsewhere", Self::UsedElsewhere),
        ("used-by-tests", Self::UsedByTests),
        ("always-given", Self::AlwaysGiven),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(own, _)| *own == name).map(|(_, fact)| fact)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::ALL.into_iter().map(|(name, _)| name)
    }
}

/// The observations of a file, as they bear on one survivor.
#[derive(Clone, Copy)]
pub struct Hindsight<'a> {
    pub observations: &'a Observations,
    /// Its place among the observed mutants. An example has none, and then all of them count.
    pub survivor: Option<usize>,
    /// Whether the tests run a line.
    pub ran: &'a dyn Fn(u32) -> Option<bool>,
}

impl Hindsight<'_> {
    /// `None` if it is unknown.
    pub fn holds(self, fact: &LateFact, node: Node<'_>) -> Option<bool> {
        let observations = self.observations;
        match fact {
            // A block's first line may be its header's.
            LateFact::Ran => {
                let first =
                    std::iter::successors(Some(node), |outer| outer.parts().next().filter(|_| outer.is(Role::Block)));
                (self.ran)(first.last()?.line())
            }
            LateFact::Killed(changes) => observations.has_fate(node, true, changes),
            LateFact::Survived(changes) => observations.has_fate(node, false, changes),
            LateFact::Rejected => match self.survivor.map(|place| observations.mutants.get(place)) {
                Some(survivor) => survivor.and_then(|fate| if fate.is_of(node) { fate.rejected } else { Some(false) }),
                None => Some(observations.mutants.iter().any(|fate| fate.is_of(node) && fate.rejected == Some(true))),
            },
            LateFact::UsedElsewhere => observations.usage(node).map(|usage| usage.by_source),
            LateFact::UsedByTests => observations.usage(node).map(|usage| usage.by_tests),
            LateFact::AlwaysGiven if !node.is(Role::Parameter) => Some(false),
            LateFact::AlwaysGiven => observations.always_given.get(&node.range().start).copied(),
        }
    }
}
