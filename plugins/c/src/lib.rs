//! How C is mutated.

use xeric_sdk::family::{c, c_switch};
use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Syntax, export_plugin};

pub struct C;

impl Plugin for C {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");
    const FAMILY: &'static str = c::ROLES_AND_PROBES;

    // Before C23, `true` needs a header.
    const SYNTAX: Syntax = Syntax { true_literal: "1", false_literal: "0", ..c::SYNTAX };

    const IDIOMS: Idioms = c::IDIOMS;

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        c::allows(node, change)
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        c_switch::unit(edit)
    }
}

export_plugin!(C);
