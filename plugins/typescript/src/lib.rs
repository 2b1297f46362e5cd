//! How TypeScript is mutated: as JavaScript is, less what `tsc` would refuse.

use xeric_sdk::family::{ecmascript, ecmascript_switch};
use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Role, Sort, Syntax, export_plugin};

pub struct TypeScript;

impl Plugin for TypeScript {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");
    const FAMILY: &'static str = ecmascript::ROLES_AND_PROBES;

    const SYNTAX: Syntax = Syntax {
        frozen_kinds: &[
            "import_statement",
            "ambient_declaration",
            "interface_declaration",
            "type_alias_declaration",
            "enum_declaration",
            "type_annotation",
            "type_arguments",
            "type_parameters",
            "literal_type",
        ],
        is_typed: true,
        ..ecmascript::SYNTAX
    };

    const IDIOMS: Idioms = Idioms {
        compares_any_text: false,
        // The fields of other objects are more often than not required by their types.
        can_drop: |node| (ecmascript::IDIOMS.can_drop)(node) && node.parent().is_some_and(is_options),
        unguarded: |node| ecmascript::without_optional_chain(node, "!").or_else(|| without_default(node)),
        ..ecmascript::IDIOMS
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        if change == Change::UNGUARDED {
            return true;
        }
        // `name || "none"` is a string, which a constant or its other operand alone may not be.
        let gives_the_default =
            change == Change::Right && node.child(Role::Right).is_some_and(|right| right.text() != "[]");
        let changes_the_type = node.is(Role::Logical) && !is_only_tested(node) && !gives_the_default;
        // In code that a constant makes unreachable, nothing is narrowed.
        let cuts_off = matches!(change, Change::True | Change::False) && node.follows_a_narrowing(narrowed_by);
        ecmascript::allows(node, change)
            && !cuts_off
            && !changes_the_type
            && node.keeps_flow_valid(change)
            && node.keeps_narrowing(change, narrowed_by)
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        ecmascript_switch::unit(edit)
    }

    fn counter(node: Node<'_>) -> Option<Unit> {
        ecmascript_switch::counter(node)
    }
}

/// An object that is the last of a call's several arguments.
fn is_options(object: Node<'_>) -> bool {
    let has_others = object.parent().is_some_and(|arguments| arguments.parts().nth(1).is_some());
    object.is(Role::Argument) && object.next_part().is_none() && has_others
}

/// `a!` for `a ?? b`.
fn without_default(node: Node<'_>) -> Option<Vec<u8>> {
    let value = node.child(Role::Left).filter(|_| node.operator() == "??")?;
    value.is_any(&[Role::Identifier, Role::Member, Role::Index, Role::Call]).then(|| [value.bytes(), b"!"].concat())
}

fn is_only_tested(node: Node<'_>) -> bool {
    let is_boolean = |node: Node<'_>| {
        node.subtree().skip(1).find(|part| !part.is(Role::Logical)).is_some_and(|first| first.sort() == Sort::Boolean)
    };
    let mut outer = node.lineage().take_while(|outer| outer.is_any(&[Role::Logical, Role::Group, Role::Negation]));
    outer.any(|outer| outer.is_any(&[Role::Condition, Role::Negation])) || is_boolean(node)
}

fn narrowed_by(test: Node<'_>) -> Option<Node<'_>> {
    let (left, right) = (test.child(Role::Left), test.child(Role::Right));
    match test.operator() {
        "instanceof" => left,
        "in" => right,
        "==" | "===" | "!=" | "!==" => match left? {
            left if left.operator() == "typeof" => left.parts().next(),
            // The tag of a union, or a member that is only there if its owner is.
            left if right?.is(Role::String) || left.text().contains("?.") => left.child(Role::Receiver),
            _ => None,
        },
        _ if test.is(Role::Call) => {
            let is_guard = test.last_name().is_some_and(|name| name.text().starts_with("is"));
            test.child(Role::Argument).filter(|argument| is_guard && may_be_wider(*argument))
        }
        _ if test.text().contains("?.") => test.child(Role::Receiver),
        _ => Some(test).filter(|test| {
            test.is_any(&[Role::Identifier, Role::Member, Role::Index, Role::Assignment]) && may_be_wider(*test)
        }),
    }
}

/// Whether its declaration leaves room for null or for a second type.
fn may_be_wider(value: Node<'_>) -> bool {
    matches!(value.sort(), Sort::Unknown | Sort::Other) || value.is(Role::Member)
}

export_plugin!(TypeScript);
