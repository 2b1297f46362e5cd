//! Asks which rules suppress a mutant, or would if they were active.

use std::collections::BTreeSet;

use xeric_arid::syntax::Status;
use xeric_arid::{Labels, Matches, RuleIndex, Weigher};
use xeric_base::Operator;
use xeric_parse::NodeId;

use crate::Snapshot;
use crate::feedback::Case;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Suppressors {
    pub active: Vec<RuleIndex>,
    /// Each would suppress it if it alone became active.
    pub shadow: Vec<RuleIndex>,
}

impl Suppressors {
    /// The rules that hide a survivor for what its run saw.
    pub(super) fn after_testing(snapshot: &Snapshot, weigher: &Weigher<'_>, node: NodeId, case: &Case) -> Self {
        let Case { operator, change, .. } = case;
        Bench::new(snapshot, &weigher.matches(node, operator, change)).suppressors(node, operator, change)
    }

    pub(super) fn and(self, other: Self) -> Self {
        let joined = |a: Vec<_>, b: Vec<_>| Vec::from_iter(BTreeSet::from_iter(a.into_iter().chain(b)));
        Self { active: joined(self.active, other.active), shadow: joined(self.shadow, other.shadow) }
    }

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
    pub(super) fn new(snapshot: &Snapshot, matches: &Matches<'a>) -> Self {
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
