//! How JavaScript is mutated.

use xeric_sdk::family::{ecmascript, ecmascript_switch};
use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Syntax, export_plugin};

pub struct JavaScript;

impl Plugin for JavaScript {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");
    const FAMILY: &'static str = ecmascript::ROLES_AND_PROBES;
    const SYNTAX: Syntax = ecmascript::SYNTAX;
    const IDIOMS: Idioms = ecmascript::IDIOMS;

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        ecmascript::allows(node, change)
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        ecmascript_switch::unit(edit)
    }

    fn counter(node: Node<'_>) -> Option<Unit> {
        ecmascript_switch::counter(node)
    }
}

export_plugin!(JavaScript);
