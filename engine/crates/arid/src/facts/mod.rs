//! What can be known of a node beyond its shape. It is read from roles alone, so it holds for every language.
//!
//! A fact is neutral. Which code it makes arid is for rules to say.

mod decorators;
mod observations;
mod overwriting;
mod types;
mod variables;

use once_cell::unsync::OnceCell;
use xeric_parse::{Node, Tree};

pub use self::observations::{Fate, Hindsight, LateFact, Observations, Usage};
pub use self::variables::Variable;
use self::variables::Variables;
use crate::syntax::Link;

/// A fact that a node has or lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    Local,
    Overwritten,
    OnlyDefinition,
}

impl Fact {
    pub const ALL: [(&str, Self); 3] =
        [("local", Self::Local), ("overwritten", Self::Overwritten), ("only-definition", Self::OnlyDefinition)];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(own, _)| *own == name).map(|(_, fact)| fact)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::ALL.into_iter().map(|(name, _)| name)
    }
}

/// The facts of one file. Nothing is worked out until a rule asks.
pub struct Facts<'t> {
    tree: &'t Tree,
    variables: OnceCell<Variables<'t>>,
}

impl<'t> Facts<'t> {
    pub fn of(tree: &'t Tree) -> Self {
        Self { tree, variables: OnceCell::new() }
    }

    fn variables(&self) -> &Variables<'t> {
        self.variables.get_or_init(|| Variables::of(self.tree))
    }

    /// The variable that a node is, assigns or declares.
    pub fn variable(&self, node: Node<'t>) -> Option<Variable<'t>> {
        self.variables().variable(variables::name_in(node)?)
    }

    pub fn holds(&self, fact: Fact, node: Node<'t>) -> bool {
        let Some(variable) = self.variable(node) else { return false };
        let variables = self.variables();
        match fact {
            Fact::Local => variables.is_local(variable),
            Fact::Overwritten => variables.is_local(variable) && overwriting::is_overwritten(variables, variable, node),
            Fact::OnlyDefinition => variables.is_only_definition(variable, node),
        }
    }

    /// Offers the nodes that a link leads to to `visit`, until it accepts one.
    pub fn any(&self, link: Link, node: Node<'t>, visit: &mut dyn FnMut(Node<'t>) -> bool) -> bool {
        match link {
            Link::Decorator => decorators::of(node).into_iter().any(visit),
            Link::Definition => types::definitions(self.variables(), node).into_iter().any(visit),
            Link::Typed => types::declared_types(self.variables(), node).into_iter().any(visit),
            Link::Use => self.variable(node).is_some_and(|variable| self.variables().uses(variable).any(visit)),
        }
    }
}
