//! Relational operator replacement: an ordering to each other one, an equality to its negation, and both to constants.

use super::binary::{Binary, constants};
use crate::{Mutants, Node, Operator, Role};

pub const ORDERINGS: [&str; 4] = ["<", "<=", ">", ">="];

pub fn propose(node: Node<'_>, mutants: &mut Mutants) {
    if !node.is(Role::Comparison) {
        return;
    }
    for link in Binary::links(node) {
        let from = link.operator();
        if ORDERINGS.contains(&from) {
            ORDERINGS.into_iter().filter(|to| *to != from).for_each(|to| link.swap(to, Operator::Ror, mutants));
        }
        let mut both_ways = node.syntax().equalities.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
        if let Some((_, negation)) = both_ways.find(|(one, _)| *one == from) {
            link.swap(negation, Operator::Ror, mutants);
        }
    }
    constants(node, Operator::Ror, mutants);
}
