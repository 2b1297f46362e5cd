//! The built-in operators, for any language whose manifest gives the roles.

pub(crate) mod aor;
mod binary;
mod lcr;
mod mcr;
mod nar;
mod prefix;
mod ror;
mod rvr;
mod slr;
mod uoi;

pub use prefix::propose_prefix;

use crate::{Change, Mutants, Node, Operator, Plugin, Role};

/// Proposes what AOR, LCR, ROR, UOI and SBR make of one node, and the operators that the plugin has idioms for.
pub fn propose_standard<P: Plugin>(node: Node<'_>, mutants: &mut Mutants) {
    aor::propose(node, mutants);
    lcr::propose(node, mutants);
    ror::propose(node, mutants);
    uoi::propose(node, mutants);
    if node.is(Role::Statement) {
        mutants.replace(node, Operator::Sbr, Change::Removed, || P::removal(node));
    }
    rvr::propose(node, &P::IDIOMS, mutants);
    mcr::propose(node, &P::IDIOMS, mutants);
    nar::propose(node, &P::IDIOMS, mutants);
    slr::propose(node, &P::IDIOMS, mutants);
    if let Some(unguarded) = (P::IDIOMS.unguarded)(node) {
        mutants.replace(node, Operator::OCR, Change::UNGUARDED, || unguarded);
    }
}
