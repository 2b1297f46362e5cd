//! How Java's mutants are put behind a switch.

use xeric_sdk::schemata::{self, Edit, Unit};

use crate::constants;

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    if constants::is_in_one(edit.node) {
        return None;
    }
    let statement = || edit.statement().filter(|statement| statement.kind() != "explicit_constructor_invocation");
    let truth = edit.truth().map(|node| (node.range(), schemata::TERNARY));
    truth.or_else(|| Some((schemata::extent(statement()?), schemata::IF_ELSE)))
}
