//! Tells whether a variable's first value is replaced, on every path, before anything reads it.
//!
//! It follows blocks and `if`s. Of any other construct it knows only whether the variable is read there.

use xeric_parse::{Node, Role, RoleSet};

use super::variables::{Variable, Variables, assignment_of, block_of, statement_of};

/// Code that nests deeper than this may read the value.
const MOST_DEPTH: usize = 32;
const JUMPS: [&[u8]; 3] = [b"break", b"continue", b"goto"];

/// What some code does to the value that the variable has before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Effect {
    MayRead,
    /// It does not read the value, and on some path the value is still there afterwards.
    MayKeep,
    /// It replaces the value, or leaves the function.
    Discards,
}

struct Flow<'v, 't> {
    variables: &'v Variables<'t>,
    variable: Variable<'t>,
}

pub fn is_overwritten<'t>(variables: &Variables<'t>, variable: Variable<'t>, assignment: Node<'t>) -> bool {
    let function = assignment.tree().node(variable.scope);
    let Some(statement) = statement_of(assignment).filter(|_| assignment.is(Role::Assignment)) else { return false };
    let mut mentions = variables.mentions_in(variable, function);
    let is_first = mentions.next().is_some_and(|first| assignment.span().contains(&first.id()));
    if !is_first || assignment.child(Role::Value).is_none() || variables.mentions_in(variable, statement).count() > 1 {
        return false;
    }
    let around = |node: Node<'t>| node.ancestors().take_while(move |outer| *outer != function);
    // A handler runs if the code that would replace the value fails.
    let may_have_handler = around(statement).any(|outer| {
        outer.is(Role::Statement) && !outer.is_any(const { RoleSet::of(&[Role::Branch, Role::Loop, Role::Block]) })
    });
    let flow = Flow { variables, variable };
    let later = statement.later_siblings().filter(|sibling| sibling.is_part());
    // A closure may read it at any time, and an inner block's variable of that name is another.
    let is_unclear = |mention: Node<'t>| {
        around(mention).any(|outer| outer.is(Role::Function)) || mention.is(Role::Name) && block_of(mention).is_some()
    };
    !may_have_handler
        && variables.mentions_in(variable, function).skip(1).any(is_replaced)
        && flow.of_sequence(later, 0) == Effect::Discards
        && !mentions.any(is_unclear)
}

/// Whether it is the target of a plain `=`.
fn is_replaced(mention: Node<'_>) -> bool {
    assignment_of(mention).is_some_and(|assignment| assignment.children().any(|token| token.text() == b"="))
}

fn has_token(node: Node<'_>, word: &[u8]) -> bool {
    node.children().any(|token| token.is_leaf() && token.text() == word)
}

impl<'t> Flow<'_, 't> {
    fn of_sequence(&self, statements: impl Iterator<Item = Node<'t>>, depth: usize) -> Effect {
        let mut effects = statements.map(|statement| self.of(statement, depth + 1));
        effects.find(|effect| *effect != Effect::MayKeep).unwrap_or(Effect::MayKeep)
    }

    fn of(&self, node: Node<'t>, depth: usize) -> Effect {
        let mentions = || self.variables.mentions_in(self.variable, node);
        let may_jump = || node.subtree().any(|token| token.is_leaf() && JUMPS.contains(&token.text()));
        if depth > MOST_DEPTH {
            Effect::MayRead
        } else if node.is(Role::Block) {
            self.of_sequence(node.parts(), depth)
        } else if node.is(Role::Branch) {
            self.of_branch(node, depth)
        } else if only_holds_more(node) {
            self.of_sequence(node.parts(), depth)
        } else if !mentions().all(is_replaced) || may_jump() {
            Effect::MayRead
        } else if mentions().any(|target| assignment_of(target).and_then(statement_of) == Some(node)) || leaves(node) {
            Effect::Discards
        } else {
            Effect::MayKeep
        }
    }

    fn of_branch(&self, branch: Node<'t>, depth: usize) -> Effect {
        let is_arm = |part: &Node<'t>| {
            part.is_any(const { RoleSet::of(&[Role::Body, Role::Branch]) }) && !part.is(Role::Condition)
                || has_token(*part, b"else")
        };
        let (arms, header): (Vec<_>, Vec<_>) = branch.parts().partition(is_arm);
        let effects = Vec::from_iter(arms.iter().map(|arm| self.of(*arm, depth + 1)));
        if effects.contains(&Effect::MayRead) || header.iter().any(|part| self.of(*part, depth + 1) == Effect::MayRead)
        {
            return Effect::MayRead;
        }
        // Python's `elif` is a branch whose `else` follows it.
        let is_elif = has_token(branch, b"elif") && branch.later_siblings().any(|later| has_token(later, b"else"));
        let has_else = has_token(branch, b"else") || arms.iter().skip(1).any(|arm| has_token(*arm, b"else"));
        let always_discards = (has_else || is_elif) && effects.iter().all(|effect| *effect == Effect::Discards);
        if always_discards { Effect::Discards } else { Effect::MayKeep }
    }
}

/// Whether a statement is a `return` or a `throw`.
fn leaves(statement: Node<'_>) -> bool {
    let inner = statement.parts().next().filter(|_| statement.is(Role::Wrapper));
    [Some(statement), inner]
        .into_iter()
        .flatten()
        .any(|node| node.is_any(const { RoleSet::of(&[Role::Return, Role::Throw]) }))
}

/// An `else`, or the statement that some grammars put around an `if`.
fn only_holds_more(node: Node<'_>) -> bool {
    let is_around_branch = node.is(Role::Wrapper) && node.parts().all(|part| part.is(Role::Branch));
    (has_token(node, b"else") || is_around_branch) && node.parts().count() == 1
}
