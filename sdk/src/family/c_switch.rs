//! How the mutants of C and C++ are put behind a switch.

use crate::schemata::{self, Edit, Form, Unit};
use crate::{Node, Role};

/// An operand of `&&` may be a pointer, so each side is made a truth value.
const TRUTH: Form =
    Form { original: "(@ == 0 ? !!(", variant: " : @ == # ? !!(", last_variant: " : !!(", end: ")", close: ")" };

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    let is_constant = |node: Node<'_>| {
        node.parts().any(|part| matches!(part.text(), "constexpr" | "consteval"))
            || node.kind() == "static_assert_declaration"
    };
    edit.node.function().filter(|_| !edit.node.ancestors().any(is_constant))?;
    // `a && b` is 0 or 1, but `a` alone is that only where it is tested.
    let is_tested = |node: Node<'_>| {
        node.lineage()
            .find(|up| !up.is(Role::Logical) && !up.is(Role::Group) || up.is(Role::Condition))
            .is_some_and(|up| up.is(Role::Condition))
    };
    let truth = edit
        .truth()
        .filter(|node| node.id() != edit.node.id() || !matches!(edit.change, "left" | "right") || is_tested(*node));
    truth.map(|node| (node.range(), TRUTH)).or_else(|| Some((schemata::extent(edit.statement()?), schemata::IF_ELSE)))
}
