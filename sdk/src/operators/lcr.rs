//! Logical connector replacement: `a && b` to `a`, `b`, `a || b`, `true` and `false`.

use super::binary::{Binary, constants};
use crate::{Mutants, Node, Operator, Role};

pub fn propose(node: Node<'_>, mutants: &mut Mutants) {
    let Some(binary) = Binary::of(node, Role::Logical) else { return };
    let syntax = node.syntax();
    binary.keep_operands(Operator::Lcr, true, mutants);
    let other = match binary.operator() {
        word if word == syntax.and || word == "and" => syntax.or,
        word if word == syntax.or || word == "or" => syntax.and,
        // `a ?? b` chooses between values, and has no opposite.
        _ => return,
    };
    binary.swap(other, Operator::Lcr, mutants);
    constants(node, Operator::Lcr, mutants);
}
