//! Tells whether a compiled pattern can match nothing, or nearly anything.

use xeric_parse::{Role, RoleSet};

use super::index::{Analysis, Needs};
use super::pattern::{Op, Pat, Test};
use super::snippet::Shape;

/// No node has two of these roles.
const EXCLUSIVE: [Role; 9] = [
    Role::Call,
    Role::Identifier,
    Role::Comparison,
    Role::Arithmetic,
    Role::Logical,
    Role::String,
    Role::Number,
    Role::Boolean,
    Role::Null,
];

/// Whether a pattern asks for nothing that exists, or for two kinds at once.
pub fn is_impossible(pat: &Pat) -> bool {
    match &pat.op {
        Op::Any(operands) => operands.iter().all(is_impossible),
        Op::Related(_, inner) | Op::Until(_, inner, _) | Op::Linked(_, inner) | Op::Focus(_, inner) => {
            is_impossible(inner)
        }
        Op::All(operands) => {
            let roots = operands.iter().filter_map(|operand| Analysis::default().needs(operand).roots);
            let kinds = roots.filter(|roots| roots.roles == RoleSet::default()).map(|roots| roots.kinds);
            let shared = kinds.reduce(|shared, next| shared.into_iter().filter(|kind| next.contains(kind)).collect());
            let is_asked = |role: &&Role| {
                operands.iter().any(|operand| matches!(&operand.op, Op::Test(Test::Role(own)) if own == *role))
            };
            shared.is_some_and(|shared| shared.is_empty())
                || EXCLUSIVE.iter().filter(is_asked).count() > 1
                || operands.iter().any(is_impossible)
        }
        _ => pat.constant() == Some(false),
    }
}

/// Whether a pattern leaves open what sort of node it matches, or takes all of the commonest sorts.
pub fn is_unbounded(pat: &Pat) -> bool {
    fn is_all_holes(shape: &Shape) -> bool {
        match shape {
            Shape::Node { text, children, .. } => {
                text.is_none() && children.iter().all(|(_, child)| is_all_holes(child))
            }
            Shape::String(_) | Shape::AnyString(_) => false,
            Shape::One(_) | Shape::Many(_) => true,
        }
    }
    let begins_with_hole = |shape: &Shape| matches!(shape, Shape::Node { children, .. } if matches!(children[..], [(_, Shape::One(_)), (_, Shape::Node { .. })]));
    match &pat.op {
        Op::Any(operands) => operands.iter().any(is_unbounded),
        Op::Test(Test::Role(role)) => {
            [Role::Call, Role::Statement, Role::Block, Role::Body, Role::Function].contains(role)
        }
        Op::Snippet(shapes) if shapes.iter().any(|shape| begins_with_hole(shape) && is_all_holes(shape)) => true,
        Op::Test(Test::Text(regex)) => regex.is_match(b"") || regex.is_match(b"x") && regex.is_match(b"0"),
        Op::All(operands) => operands.iter().all(is_unbounded),
        Op::Focus(_, inner) => matches!(&inner.op, Op::Test(Test::Text(_))) && is_unbounded(inner),
        Op::Test(_) | Op::Related(..) | Op::Until(..) | Op::Linked(..) => false,
        _ => matches!(Analysis::default().needs(pat), Needs { roots: None, anchors: None }),
    }
}
