//! The five standard operators, for any language whose manifest gives the roles.

pub(crate) mod aor;
mod binary;
mod lcr;
mod prefix;
mod ror;
mod uoi;

pub use prefix::propose_prefix;

use crate::{Change, Mutants, Node, Operator, Plugin, Role};

/// Proposes what AOR, LCR, ROR, UOI and SBR make of one node.
pub fn propose_standard<P: Plugin>(node: Node<'_>, mutants: &mut Mutants) {
    aor::propose(node, mutants);
    lcr::propose(node, mutants);
    ror::propose(node, mutants);
    uoi::propose(node, mutants);
    if node.is(Role::Statement) {
        mutants.replace(node, Operator::Sbr, Change::Removed, || P::removal(node));
    }
}
