//! How the mutants of C and C++ are put behind a switch.

use xeric_base::Change;
use xeric_parse::{Node, Role};

use crate::runner::Trial;
use crate::runner::schemata::{Dialect, Form, Unit, units};

pub const DIALECT: Dialect =
    Dialect { switch: "xeric_at", unit, counter: |_| None, preamble: include_str!("../../../helpers/c/switch.h") };
/// An operand of `&&` may be a pointer, so each side is made a truth value.
const TRUTH: Form =
    Form { original: "(@ == 0 ? !!(", variant: " : @ == # ? !!(", last_variant: " : !!(", end: ")", close: ")" };

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    let is_constant = |node: Node<'_>| {
        node.parts().any(|part| matches!(part.text(), b"constexpr" | b"consteval"))
            || node.kind() == "static_assert_declaration"
    };
    units::function(trial).filter(|_| !trial.node.ancestors().any(is_constant))?;
    // `a && b` is 0 or 1, but `a` alone is that only where it is tested.
    let is_tested = |node: Node<'_>| {
        node.lineage()
            .find(|up| !up.is(Role::Logical) && !up.is(Role::Group) || up.is(Role::Condition))
            .is_some_and(|up| up.is(Role::Condition))
    };
    let truth = units::truth(trial).filter(|node| {
        *node != trial.node || !matches!(trial.typed_change(), Change::Left | Change::Right) || is_tested(*node)
    });
    truth.map(|node| (node.range(), &TRUTH)).or_else(|| Some(units::statements(trial)?.1))
}
