//! Go checks constant expressions as it compiles, so some changes to them do not build.

use xeric_sdk::{Change, Node, Role, Sort};

pub fn stay_valid(node: Node<'_>, change: Change<'_>) -> bool {
    if must_stay_distinct(node) {
        return false;
    }
    match change {
        Change::PlusOne => !matches!(
            value(node),
            Some(0x7f | 0xff | 0x7fff | 0xffff | 0x7fff_ffff | 0xffff_ffff | 0x7fff_ffff_ffff_ffff..)
        ),
        Change::MinusOne if node.is(Role::Zero) => may_be_negative(node),
        Change::MinusOne => !(value(node) == Some(1) && divides(node)),
        // A constant alone would lose the type that the other operand gave it, or fall outside it.
        Change::Left => node.child(Role::Left).is_none_or(|kept| !kept.is(Role::Number) || keeps_its_type(node)),
        Change::Right => node.child(Role::Right).is_none_or(|kept| !kept.is(Role::Number) || keeps_its_type(node)),
        Change::To("-") => !node.parts().all(|operand| operand.is(Role::Number)) || may_be_negative(node),
        _ => true,
    }
}

/// The constants of a `switch` or the keys of a literal, of which no two may be equal.
fn must_stay_distinct(node: Node<'_>) -> bool {
    let is_key = |node: Node<'_>| node.is(Role::Key) && node.holder().is_some_and(|holder| holder.is(Role::Entry));
    let is_case = |node: Node<'_>| {
        let switch = node.holder().filter(|case| case.is_kind(&["expression_case"])).and_then(Node::parent);
        switch.is_some_and(|switch| switch.in_field("value").is_some())
    };
    let mut expression = std::iter::once(node).chain(node.ancestors()).take_while(|node| !node.is(Role::Statement));
    expression.any(|node| is_key(node) || is_case(node))
}

fn value(node: Node<'_>) -> Option<u64> {
    let digits = node.text().replace('_', "").to_lowercase();
    digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16)).ok()
}

fn divides(node: Node<'_>) -> bool {
    node.is_any(&[Role::Right, Role::Value])
        && node.holder().is_some_and(|holder| holder.operator().starts_with(['/', '%']))
}

/// Whether the place of a constant is known to take a signed number.
fn may_be_negative(node: Node<'_>) -> bool {
    let Some(holder) = node.holder() else { return false };
    let is_signed = |node: Node<'_>| matches!(node.sort(), Sort::Integer | Sort::Float);
    if holder.is(Role::Return) {
        let function = holder.ancestors().find(|node| node.is(Role::Function));
        function.and_then(|function| function.in_field("result")).is_some_and(is_signed)
    } else if holder.is(Role::Assignment) {
        holder.child(Role::Target).is_some_and(is_signed)
    } else {
        let is_shift = matches!(holder.operator(), "<<" | ">>");
        holder.is_any(&[Role::Comparison, Role::Arithmetic]) && !is_shift && holder.parts().any(is_signed)
    }
}

/// Whether an expression's type comes from its place, and not from itself as in `x := a + 1`.
fn keeps_its_type(node: Node<'_>) -> bool {
    node.holder().is_none_or(|holder| !holder.is(Role::Assignment) || !holder.is(Role::Declaration))
}
