//! The recursive definition of arid: from the nodes that rules matched to the mutants that are suppressed.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use xeric_base::{ByteRange, Operator};
use xeric_parse::{Node, NodeId, Role, RoleSet, Tree};

use crate::catalogue::RuleIndex;
use crate::labeller::{Labeller, Mark};

type Rules = SmallVec<[RuleIndex; 2]>;

/// Why a node is arid.
#[derive(Debug, Clone)]
struct Region {
    rules: Rules,
    /// Nodes under it that stay mutable.
    spared: Vec<NodeId>,
    /// It is a compound whose header does work, so it can still be removed.
    header_works: bool,
    /// No rule matched the node: it is arid because all its bodies are, and has the rules of them all.
    is_derived: bool,
}

/// An outermost piece of arid code, with every rule that has a share in it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub range: ByteRange,
    pub rules: Vec<RuleIndex>,
}

/// Code that lies in an arid span, and has mutants all the same.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spared {
    pub range: ByteRange,
    pub by: SparedBy,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum SparedBy {
    /// The `except` of a rule's clause, with the text of its pattern.
    Except(String),
    Exception(RuleIndex),
    /// It is a compound whose header does work, so it can be removed.
    WorkingHeader,
}

/// The arid code of one file.
pub struct Labels<'a> {
    labeller: &'a Labeller,
    tree: &'a Tree,
    regions: BTreeMap<NodeId, SmallVec<[Region; 1]>>,
    /// The marks of clauses with `operators` or `into`.
    narrow: FxHashMap<NodeId, SmallVec<[Mark; 1]>>,
    /// Each node that a region leaves out, with the cause.
    spared: Vec<(NodeId, SparedBy)>,
}

impl Region {
    fn is_whole(&self) -> bool {
        self.spared.is_empty() && !self.header_works
    }
}

/// Whether a mutant of `node` is one that `spared` keeps: it is in spared code, or it removes some.
fn is_spared(spared: &[NodeId], node: Node<'_>, is_removal: bool) -> bool {
    spared.iter().any(|id| node.tree().node(*id).span().contains(&node.id()) || is_removal && node.span().contains(id))
}

/// Whether `part` is one of the children that must all be arid for `node` to be.
fn is_body_of(node: Node<'_>, part: Node<'_>) -> bool {
    part.is_part() && (!node.is(Role::Compound) || part.is(Role::Body))
}

impl<'a> Labels<'a> {
    pub(crate) fn new(
        labeller: &'a Labeller,
        tree: &'a Tree,
        marks: Vec<Mark>,
        is_work: impl FnMut(Node<'a>) -> bool,
    ) -> Self {
        let mut labels =
            Self { labeller, tree, regions: BTreeMap::new(), narrow: FxHashMap::default(), spared: Vec::new() };
        let (kept, marks): (Vec<Mark>, _) =
            marks.into_iter().partition(|mark| labeller.catalogue().rule(mark.rule).is_exception);
        for mut mark in marks {
            let node = tree.node(mark.node);
            let kept = kept.iter().filter(|kept| labeller.lifts(kept.rule, mark.rule));
            if kept.clone().any(|kept| tree.node(kept.node).span().contains(&node.id())) {
                continue;
            }
            let (clause, kept) = (labeller.clause_of(&mark), kept.filter(|kept| node.span().contains(&kept.node)));
            if !clause.is_narrow() {
                let file = &labeller.catalogue().rule(mark.rule).file;
                let except = clause.except.as_ref().map_or("", |except| &file.text()[except.range.indices()]);
                labels.spared.extend(mark.spared.iter().map(|id| (*id, SparedBy::Except(except.to_owned()))));
                labels.spared.extend(kept.clone().map(|kept| (kept.node, SparedBy::Exception(kept.rule))));
            }
            mark.spared.extend(Vec::from_iter(kept.map(|kept| kept.node)));
            if clause.is_narrow() {
                labels.narrow.entry(mark.node).or_default().push(mark);
            } else {
                let region =
                    Region { rules: smallvec![mark.rule], spared: mark.spared, header_works: false, is_derived: false };
                labels.regions.entry(mark.node).or_default().push(region);
            }
        }
        labels.spread(&kept, is_work);
        labels
    }

    /// Makes arid each wrapper, block and compound that holds nothing else. Children come before their parents.
    fn spread(&mut self, kept: &[Mark], mut is_work: impl FnMut(Node<'a>) -> bool) {
        let tree = self.tree;
        let mut waiting: BTreeSet<NodeId> =
            self.regions.keys().filter_map(|id| tree.node(*id).parent()).map(Node::id).collect();
        while let Some(node) = waiting.pop_last().map(|id| tree.node(id)) {
            let is_compound = node.is(Role::Compound);
            if !is_compound && !node.is_any(const { RoleSet::of(&[Role::Block, Role::Wrapper]) }) {
                continue;
            }
            let is_body = |part: &Node<'_>| is_body_of(node, *part);
            // An empty body has no region, and neither has a node without bodies.
            let add = |rules: Rules, body| Some(rules.into_iter().chain(self.whole(body)?).collect());
            let rules = node.parts().filter(is_body).try_fold(Rules::new(), add);
            let Some(mut rules) = rules.filter(|rules| !rules.is_empty()) else { continue };
            rules.sort_unstable();
            rules.dedup();

            let is_kept = |kept: &Mark| {
                let is_near = tree.node(kept.node).span().contains(&node.id()) || node.span().contains(&kept.node);
                is_near && rules.iter().any(|rule| self.labeller.lifts(kept.rule, *rule))
            };
            if kept.iter().any(is_kept) {
                continue;
            }
            let header_works = node.parts().filter(|part| !is_body(part)).any(|part| self.works(part, &mut is_work));
            self.regions.entry(node.id()).or_default().push(Region {
                rules,
                spared: Vec::new(),
                header_works,
                is_derived: true,
            });
            self.spared.extend(header_works.then(|| (node.id(), SparedBy::WorkingHeader)));
            waiting.extend(node.parent().map(Node::id));
        }
    }

    /// The rules that make all of a node arid, if any do.
    fn whole(&self, node: Node<'_>) -> Option<Rules> {
        let whole = self.regions.get(&node.id())?.iter().filter(|region| region.is_whole());
        Some(whole.flat_map(|region| region.rules.iter().copied()).collect::<Rules>()).filter(|rules| !rules.is_empty())
    }

    fn works(&self, node: Node<'a>, is_work: &mut impl FnMut(Node<'a>) -> bool) -> bool {
        self.whole(node).is_none() && (is_work(node) || node.parts().any(|part| self.works(part, is_work)))
    }

    fn regions_over(&self, node: Node<'_>, is_removal: bool) -> impl Iterator<Item = &Region> {
        let covers = move |top: Node<'_>, region: &Region| {
            !(is_spared(&region.spared, node, is_removal) || is_removal && region.header_works && top == node)
        };
        let below = std::iter::once(None).chain(node.lineage().map(Some));
        node.lineage().zip(below).flat_map(move |(top, child)| {
            // A body has regions of its own. The derived one would add the rules of the other bodies, which do nothing here.
            let is_in_body = child.is_some_and(|child| is_body_of(top, child));
            let regions = self.regions.get(&top.id()).into_iter().flatten();
            regions.filter(move |region| covers(top, region) && !(region.is_derived && is_in_body))
        })
    }

    /// Every rule that suppresses this mutant of a node. No answer depends on the order of rules.
    pub fn suppressors(&self, node: NodeId, operator: &Operator, change: &str) -> Vec<RuleIndex> {
        let node = self.tree.node(node);
        let is_removal = operator.as_str() == Operator::REMOVAL;
        let narrow = node.lineage().filter_map(|top| self.narrow.get(&top.id())).flatten().filter(|mark| {
            let clause = self.labeller.clause_of(mark);
            (clause.operators.is_empty() || clause.operators.iter().any(|name| name.text == operator.as_str()))
                && (clause.into.is_empty()
                    || mark.node == node.id() && clause.into.iter().any(|word| word.text == change))
                && !is_spared(&mark.spared, node, is_removal)
        });
        let whole = self.regions_over(node, is_removal).flat_map(|region| region.rules.iter().copied());
        whole.chain(narrow.map(|mark| mark.rule)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Whether some or all mutants of a node are suppressed.
    pub fn touches(&self, node: Node<'_>) -> bool {
        let is_narrowed = |top: Node<'_>| {
            let reaches = |mark: &Mark| top == node || self.labeller.clause_of(mark).into.is_empty();
            self.narrow
                .get(&top.id())
                .into_iter()
                .flatten()
                .any(|mark| reaches(mark) && !is_spared(&mark.spared, node, false))
        };
        self.regions_over(node, node.is(Role::Statement)).next().is_some() || node.lineage().any(is_narrowed)
    }

    /// For each node, whether all its mutants are suppressed.
    pub fn arid_nodes(&self) -> Vec<bool> {
        let mut arid = vec![false; self.tree.arena().len()];
        for (top, region) in
            self.regions.iter().flat_map(|(top, regions)| regions.iter().map(move |region| (*top, region)))
        {
            if region.is_whole() {
                arid[top as usize..self.tree.node(top).data().after as usize].fill(true);
                continue;
            }
            for node in self.tree.node(top).subtree() {
                let is_statement = node.is(Role::Statement);
                let is_open = is_spared(&region.spared, node, is_statement) || region.header_works && node.id() == top;
                arid[node.id() as usize] |= !is_open;
            }
        }
        arid
    }

    /// The code within [`Labels::spans`] that stays mutable, in the order of the file.
    pub fn spared(&self) -> Vec<Spared> {
        let mut all = Vec::new();
        for (node, by) in self.spared.iter().map(|(id, by)| (self.tree.node(*id), by)) {
            let spared = Spared { range: node.range(), by: by.clone() };
            // Another rule may hide what this one spares.
            if self.regions_over(node, *by == SparedBy::WorkingHeader).next().is_none() && !all.contains(&spared) {
                all.push(spared);
            }
        }
        all.sort_by_key(|spared| spared.range);
        all
    }

    /// Each node of which a rule suppresses only some mutants, with that rule.
    pub fn narrowed(&self) -> impl Iterator<Item = (RuleIndex, Node<'a>)> {
        self.narrow.values().flatten().map(|mark| (mark.rule, self.tree.node(mark.node)))
    }

    /// In the order of the file.
    pub fn spans(&self) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        for (id, regions) in &self.regions {
            let node = self.tree.node(*id);
            // Some grammars count the line break after a block as part of it.
            let range = ByteRange::new(
                node.range().start as usize,
                node.range().start as usize + node.text().trim_ascii_end().len(),
            );
            let rules = regions.iter().flat_map(|region| region.rules.iter().copied());
            match spans.last_mut().filter(|last| last.range.contains(range)) {
                Some(last) => last.rules.extend(rules),
                None => spans.push(Span { range, rules: rules.collect() }),
            }
        }
        for span in &mut spans {
            span.rules.sort_unstable();
            span.rules.dedup();
        }
        spans
    }
}
