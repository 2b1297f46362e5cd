//! The rules that apply after testing, and their search around one survivor.

use std::rc::Rc;

use xeric_base::Operator;
use xeric_parse::{Node, NodeId, Role};

use crate::catalogue::RuleIndex;
use crate::facts::{Fact, Facts, Fate, Hindsight, LateFact, Observations};
use crate::labeller::{Labeller, Mark, Matches, Subject};
use crate::matching::matcher::Matcher;
use crate::matching::pattern::Asks;

impl Labeller {
    /// Whether a rule has a `match` that applies after testing.
    pub fn applies_after_testing(&self, rule: RuleIndex) -> bool {
        self.late_clauses.iter().any(|clause| clause.rule == rule)
    }

    /// Whether any rule asks what the project's type checker says.
    pub fn asks_type_checker(&self) -> bool {
        self.late_clauses.iter().any(|clause| clause.asks() == Asks::TheTypeChecker)
    }

    /// For the rules that apply after testing.
    pub fn weigher<'a>(&'a self, subject: &'a Subject<'a>, observations: &'a Observations) -> Weigher<'a> {
        let is_exception = |mark: &Mark| self.catalogue().rule(mark.rule).is_exception;
        let mut exceptions = if self.exceptions.is_empty() { Vec::new() } else { self.matches(subject).marks };
        exceptions.retain(is_exception);
        Weigher { labeller: self, subject, observations, facts: Rc::new(Facts::of(subject.tree)), exceptions }
    }

    /// What all rules match in an example, whose comments stand for a run. See [`Observations::from_comments`].
    pub fn matches_in_example<'a>(&'a self, subject: &'a Subject<'a>, said: &'a Observations) -> Matches<'a> {
        let nodes = Vec::from_iter(subject.tree.nodes().filter(|node| node.data().is_named).map(Node::id));
        let mut matches = self.matches(subject);
        self.weigher(subject, said).add_to(&mut matches, None, &nodes);
        matches
    }
}

/// Applies the rules on late facts to the survivors of one file.
pub struct Weigher<'a> {
    labeller: &'a Labeller,
    subject: &'a Subject<'a>,
    observations: &'a Observations,
    facts: Rc<Facts<'a>>,
    exceptions: Vec<Mark>,
}

impl<'a> Weigher<'a> {
    /// What they match at a survivor's node, and at those above it.
    pub fn matches(&self, node: NodeId, operator: &Operator, change: &str) -> Matches<'a> {
        let Self { labeller, subject, .. } = *self;
        let node = subject.tree.node(node);
        let is_it = |fate: &Fate| fate.is_of(node) && fate.operator == *operator && fate.change == change;
        let mutants = &self.observations.mutants;
        let survivor = mutants.iter().position(is_it).unwrap_or(mutants.len());
        let mut matches = Matches { labeller, subject, marks: self.exceptions.clone(), exhausted: Vec::new() };
        self.add_to(&mut matches, Some(survivor), &Vec::from_iter(node.lineage().map(Node::id)));
        matches
    }

    fn add_to(&self, matches: &mut Matches<'a>, survivor: Option<usize>, nodes: &[NodeId]) {
        for clause in &self.labeller.late_clauses {
            let mut matcher = Matcher::new(self.subject, Rc::clone(&self.facts), self.subject.budget());
            matcher.hindsight = Some(Hindsight { observations: self.observations, survivor, ran: self.subject.ran });
            matches.add(clause, matcher, nodes);
        }
    }

    /// The facts that are known to hold of a node, as rules write them.
    pub fn facts_of(&self, node: Node<'a>) -> Vec<String> {
        let early = Fact::ALL.into_iter().filter(|(_, fact)| self.facts.holds(*fact, node)).map(|(name, _)| name);
        let hindsight = Hindsight { observations: self.observations, survivor: None, ran: self.subject.ran };
        let late = LateFact::ALL.into_iter().filter(|(_, fact)| match fact {
            LateFact::Killed(_) | LateFact::Survived(_) => false,
            LateFact::Ran if !node.is(Role::Statement) => false,
            _ => hindsight.holds(fact, node) == Some(true),
        });
        let fates = [("killed", true), ("survived", false)].into_iter().filter_map(|(name, killed)| {
            let own = self.observations.mutants.iter().filter(|fate| fate.is_of(node) && fate.killed == killed);
            let changes = Vec::from_iter(own.map(|fate| format!("{:?}", fate.change)));
            (!changes.is_empty()).then(|| format!("{name}({})", changes.join(", ")))
        });
        early.chain(late.map(|(name, _)| name)).map(str::to_owned).chain(fates).collect()
    }
}
