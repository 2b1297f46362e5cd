//! A catalogue compiled for one language, and the search for its matches in a file.

use std::rc::Rc;
use std::sync::Arc;

use xeric_parse::{Language, Node, NodeId, Role, Tree};

use crate::catalogue::{Catalogue, Origin, RuleIndex};
use crate::facts::Facts;
use crate::labels::Labels;
use crate::matching::compile::{Compiler, Slots};
use crate::matching::index::{Analysis, ClauseId, Index};
use crate::matching::matcher::Matcher;
use crate::matching::pattern::{Asks, Scoped, Slot};
use crate::syntax::{Clause, Rule, Status};

/// The bundled pattern that says which code does work of its own.
const WORK: &str = "work";
/// The steps that one clause may take in one file: this many, and [`STEPS_A_NODE`] more for each node.
const BASE_STEPS: i64 = 1_000_000;
const STEPS_A_NODE: i64 = 50;

/// A file to label.
pub struct Subject<'a> {
    pub tree: &'a Tree,
    pub path: &'a str,
    /// Whether the tests run a line, where that is known.
    pub ran: &'a dyn Fn(u32) -> Option<bool>,
}

impl Subject<'_> {
    pub(crate) fn budget(&self) -> i64 {
        BASE_STEPS + STEPS_A_NODE * self.tree.arena().len() as i64
    }
}

pub(crate) struct Compiled {
    pub rule: RuleIndex,
    /// Its place among the rule's clauses.
    place: usize,
    pattern: Scoped,
    only: Vec<Slot>,
    except: Option<Scoped>,
}

pub struct Labeller {
    catalogue: Arc<Catalogue>,
    clauses: Vec<Compiled>,
    /// Those that ask for what is known only after testing. They are not in the index.
    pub(crate) late_clauses: Vec<Compiled>,
    index: Index,
    work: Option<Arc<Scoped>>,
    /// Each exception, with the rules that it lifts; `None` for all.
    pub(crate) exceptions: Vec<(RuleIndex, Option<Vec<RuleIndex>>)>,
}

/// One node that one clause matched.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mark {
    pub node: NodeId,
    pub rule: RuleIndex,
    pub clause: usize,
    /// What `except` found under the node.
    pub spared: Vec<NodeId>,
}

/// Everything that the rules matched in one file, shadow rules included.
pub struct Matches<'a> {
    pub(crate) labeller: &'a Labeller,
    pub(crate) subject: &'a Subject<'a>,
    pub(crate) marks: Vec<Mark>,
    /// The rules that ran out of budget. They hide nothing in this file.
    pub exhausted: Vec<RuleIndex>,
}

impl Labeller {
    /// Compiles every rule that is not retired.
    pub fn new(catalogue: &Arc<Catalogue>, language: &Language) -> Self {
        Self::of(catalogue, language, |_, rule| rule.status != Status::Retired)
    }

    pub fn of(catalogue: &Arc<Catalogue>, language: &Language, wants: impl Fn(RuleIndex, &Rule) -> bool) -> Self {
        let mut compiler = Compiler::new(catalogue, language);
        let mut analysis = Analysis::default();
        let mut labeller = Self {
            catalogue: Arc::clone(catalogue),
            clauses: Vec::new(),
            late_clauses: Vec::new(),
            index: Index::new(language.grammar().kinds.len()),
            work: compiler.defined(WORK, Origin::Bundled),
            exceptions: Vec::new(),
        };
        for (index, rule) in
            catalogue.rules().filter(|(index, rule)| wants(*index, rule) && rule.applies_to(language.name()))
        {
            let origin = catalogue.origin(index);
            for (place, clause) in rule.clauses.iter().enumerate() {
                let mut slots = Slots::default();
                let pat = compiler.pattern(&clause.pattern, origin, &mut slots);
                let only = clause.only.iter().map(|hole| slots.of(&hole.text)).collect();
                let except = clause.except.as_ref().map(|except| compiler.scoped(except, origin));
                let compiled = Compiled { rule: index, place, pattern: slots.scope(pat), only, except };
                if compiled.asks() == Asks::OnlyTheFile {
                    labeller.index.add(labeller.clauses.len() as ClauseId, &compiled.pattern.pat, &mut analysis);
                    labeller.clauses.push(compiled);
                } else {
                    labeller.late_clauses.push(compiled);
                }
            }
            if rule.is_exception {
                let lifted = rule.overrides.iter().flat_map(|glob| catalogue.find(&glob.text).unwrap_or_default());
                labeller.exceptions.push((index, (!rule.overrides.is_empty()).then(|| lifted.collect())));
            }
        }
        labeller
    }

    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    pub fn matches<'a>(&'a self, subject: &'a Subject<'a>) -> Matches<'a> {
        self.matches_among(subject, self.index.candidates(subject.tree, self.clauses.len()))
    }

    /// The same as [`Labeller::matches`] without the index, which tests hold the index to.
    #[doc(hidden)]
    pub fn matches_without_index<'a>(&'a self, subject: &'a Subject<'a>) -> Matches<'a> {
        let named = subject.tree.nodes().filter(|node| node.data().is_named).map(Node::id);
        self.matches_among(subject, vec![named.collect(); self.clauses.len()])
    }

    fn matches_among<'a>(&'a self, subject: &'a Subject<'a>, candidates: Vec<Vec<NodeId>>) -> Matches<'a> {
        let mut matches = Matches { labeller: self, subject, marks: Vec::new(), exhausted: Vec::new() };
        let facts = Rc::new(Facts::of(subject.tree));
        for (clause, nodes) in self.clauses.iter().zip(candidates) {
            matches.add(clause, Matcher::new(subject, Rc::clone(&facts), subject.budget()), &nodes);
        }
        matches
    }

    /// Whether an exception lifts a rule.
    pub(crate) fn lifts(&self, exception: RuleIndex, rule: RuleIndex) -> bool {
        self.exceptions
            .iter()
            .any(|(own, lifted)| *own == exception && lifted.as_ref().is_none_or(|lifted| lifted.contains(&rule)))
    }

    pub(crate) fn clause_of(&self, mark: &Mark) -> &Clause {
        &self.catalogue.rule(mark.rule).clauses[mark.clause]
    }
}

impl Compiled {
    pub fn asks(&self) -> Asks {
        self.except.iter().map(|except| except.pat.asks).fold(self.pattern.pat.asks, Asks::max)
    }

    fn mark<'a>(&self, matcher: &mut Matcher<'a>, node: Node<'a>, marks: &mut Vec<Mark>) {
        let mut targets = Vec::new();
        if self.only.is_empty() {
            targets.extend(matcher.matches(&self.pattern, node).then_some(node.id()));
        } else {
            // Every way of matching may put another node in the hole.
            matcher.search(&self.pattern, node, &mut |matcher| {
                let before = targets.len();
                targets.extend(self.only.iter().flat_map(|slot| matcher.held(*slot)).map(Node::id));
                matcher.budget -= (targets.len() - before) as i64;
                false
            });
            targets.sort_unstable();
            targets.dedup();
            targets.retain(|id| {
                !self
                    .except
                    .as_ref()
                    .is_some_and(|except| matcher.against(|own| own.matches(except, node.tree().node(*id))))
            });
        }
        for target in targets {
            let spared = self
                .except
                .as_ref()
                .map(|except| matcher.against(|own| outermost(own, except, node.tree().node(target))));
            marks.push(Mark { node: target, rule: self.rule, clause: self.place, spared: spared.unwrap_or_default() });
        }
    }
}

/// The outermost nodes under `top` that match. The calls that make up its own name, as in `log.with(k).info()`, do not count.
fn outermost<'a>(matcher: &mut Matcher<'a>, pattern: &Scoped, top: Node<'a>) -> Vec<NodeId> {
    let chain = |node: &Node<'a>| node.child(Role::Callee).or_else(|| node.child(Role::Receiver));
    let own_name: Vec<NodeId> = std::iter::successors(Some(top), chain).map(Node::id).collect();
    let mut found = Vec::new();
    let mut next = top.id();
    while next < top.data().after && !matcher.is_spent() {
        let node = top.tree().node(next);
        next += 1;
        if node.is_part() && own_name.binary_search(&node.id()).is_err() && matcher.matches(pattern, node) {
            found.push(node.id());
            next = node.data().after;
        }
    }
    found
}

impl<'a> Matches<'a> {
    pub(crate) fn add(&mut self, clause: &Compiled, mut matcher: Matcher<'a>, nodes: &[NodeId]) {
        let before = self.marks.len();
        for node in nodes {
            clause.mark(&mut matcher, self.subject.tree.node(*node), &mut self.marks);
            if matcher.is_spent() {
                self.marks.truncate(before);
                self.exhausted.extend((!self.exhausted.contains(&clause.rule)).then_some(clause.rule));
                break;
            }
        }
    }

    /// What the active rules make arid.
    pub fn labels(&self) -> Labels<'a> {
        self.labels_of(|_, rule| rule.status == Status::Active)
    }

    /// What would be arid if just these rules were active.
    pub fn labels_of(&self, is_active: impl Fn(RuleIndex, &Rule) -> bool) -> Labels<'a> {
        let marks = self.marks.iter().filter(|mark| is_active(mark.rule, self.labeller.catalogue.rule(mark.rule)));
        let mut matcher = Matcher::new(self.subject, Rc::new(Facts::of(self.subject.tree)), self.subject.budget());
        let work = self.labeller.work.as_deref();
        // When in doubt, code does work: that only keeps a mutant.
        let is_work =
            |node: Node<'a>| work.map_or(node.is(Role::Call), |work| matcher.matches(work, node) || matcher.is_spent());
        Labels::new(self.labeller, self.subject.tree, marks.cloned().collect(), is_work)
    }

    /// Each rule with each node that it matched.
    pub fn each(&self) -> impl Iterator<Item = (RuleIndex, Node<'a>)> {
        self.marks.iter().map(|mark| (mark.rule, self.subject.tree.node(mark.node)))
    }
}
