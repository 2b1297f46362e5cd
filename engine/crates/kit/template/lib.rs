//! Adds one operator to a language that xeric knows: an argument that is a string becomes an empty one.
//!
//! For a new language, describe its files and roles in `manifest.yaml` and drop `propose`: the SDK has the five
//! standard operators.

use xeric_sdk::{Change, Mutants, Node, Operator, Plugin, Role, Syntax, export_plugin};

pub struct EmptyStrings;

impl Plugin for EmptyStrings {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");
    const SYNTAX: Syntax = Syntax::C_LIKE;

    fn propose(node: Node<'_>, mutants: &mut Mutants) {
        if node.is(Role::String) && node.is(Role::Argument) {
            mutants.replace(node, Operator::Other("STR"), Change::To("empty"), || b"\"\"".to_vec());
        }
    }
}

export_plugin!(EmptyStrings);
