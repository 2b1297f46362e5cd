//! How C++ is mutated.

use xeric_sdk::family::{c, c_switch};
use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Role, Syntax, export_plugin};

pub struct Cpp;

impl Plugin for Cpp {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");
    const FAMILY: &'static str = c::ROLES_AND_PROBES;

    const SYNTAX: Syntax = Syntax {
        // Streams shift, paths divide, and ranges and flags have their own `|`.
        overloads: &["+", "-", "/", "<<", ">>", "|"],
        ..c::SYNTAX
    };
    const IDIOMS: Idioms = c::IDIOMS;

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        // A variable that is passed may be taken by reference, and a sum cannot be.
        let may_be_a_reference = node.is(Role::Argument) && node.is(Role::Identifier) && is_to_be_filled(node);
        let is_step = matches!(change, Change::PlusOne | Change::MinusOne);
        c::allows(node, change) && !(is_step && may_be_a_reference)
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        c_switch::unit(edit)
    }
}

/// A variable without a first value that goes into a call is there to be filled in.
fn is_to_be_filled(name: Node<'_>) -> bool {
    name.binding().is_some_and(|binding| binding.value().is_none() && !binding.declaration().is(Role::Parameter))
}

export_plugin!(Cpp);
