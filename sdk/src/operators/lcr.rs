//! Logical connector replacement: `a && b` to `a`, `b`, `a || b`, `true` and `false`.

use super::binary::{Binary, constants};
use crate::{Mutants, Node, Operator, Role};

pub fn propose(node: Node<'_>, mutants: &mut Mutants) {
    let Some(binary) = Binary::of(node, Role::Logical) else { return };
    let syntax = node.syntax();
    binary.keep_operands(Operator::Lcr, true, mutants);
    binary.swap(if binary.operator() == syntax.and { syntax.or } else { syntax.and }, Operator::Lcr, mutants);
    constants(node, Operator::Lcr, mutants);
}
