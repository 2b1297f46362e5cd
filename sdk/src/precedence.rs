//! Puts parentheses where a change would otherwise regroup the code around it.

use crate::{Node, Role, Syntax};

/// How tightly something binds; greater is tighter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Loose,
    Binary(usize),
    Prefix,
    Atom,
}

impl Level {
    pub fn of_operator(operator: &str, syntax: &Syntax) -> Option<Self> {
        syntax.precedence.iter().position(|row| row.contains(&operator)).map(Self::Binary)
    }

    pub fn of_negation(syntax: &Syntax) -> Self {
        Self::of_operator(syntax.not.trim_end(), syntax).unwrap_or(Self::Prefix)
    }

    pub fn of(node: Node<'_>) -> Self {
        let syntax = node.syntax();
        if node.is(Role::Negation) {
            Self::of_negation(syntax)
        } else if node.is_any(&[Role::Arithmetic, Role::Comparison, Role::Logical]) {
            Self::of_operator(node.operator(), syntax).unwrap_or(Self::Loose)
        } else if node.is_kind(syntax.prefix_kinds) {
            Self::Prefix
        } else if node.is_kind(syntax.loose_kinds) {
            Self::Loose
        } else {
            Self::Atom
        }
    }

    /// Whether an expression of this level needs parentheses to stand where `node` stands.
    pub fn needs_group_at(self, node: Node<'_>) -> bool {
        let around = node.parent().map(Self::of).filter(|level| *level != Self::Atom);
        self < Self::of(node) && around.is_some_and(|around| self <= around)
    }
}

pub fn grouped_if(needed: bool, text: &[u8]) -> Vec<u8> {
    if needed { [b"(", text, b")"].concat() } else { text.to_vec() }
}
