//! Unary operator insertion: a number plus or minus one, and a condition to its negation.

use super::ror::ORDERINGS;
use crate::precedence::{Level, grouped_if};
use crate::{Change, Mutants, Node, Operator, Role, Sort};

pub fn propose(node: Node<'_>, mutants: &mut Mutants) {
    let is_test = node.is(Role::Condition) && !node.ungrouped().is(Role::Negation);
    if is_test || node.is_any(&[Role::Negation, Role::Boolean]) {
        mutants.replace(node, Operator::Uoi, Change::Negated, || negated(node));
    } else if let Some(one) = (is_read(node) && is_number(node)).then(|| one_for(node)).flatten() {
        for (change, sign) in [(Change::PlusOne, b" + "), (Change::MinusOne, b" - ")] {
            mutants.replace(node, Operator::Uoi, change, || [b"(", node.bytes(), sign, one.as_bytes(), b")"].concat());
        }
    }
}

/// The number one, as it must be written to be added to this one.
fn one_for(node: Node<'_>) -> Option<&'static str> {
    let sort = if node.sort() == Sort::Unknown { node.expected_sort() } else { node.sort() };
    match sort {
        _ if node.syntax().mixes_numbers => Some("1"),
        Sort::Float => Some("1.0"),
        sort => sort.is_number().then_some("1"),
    }
}

fn negated(node: Node<'_>) -> Vec<u8> {
    let syntax = node.syntax();
    if node.is(Role::Boolean) {
        let is_true = node.text().starts_with(['t', 'T']);
        return if is_true { syntax.false_literal } else { syntax.true_literal }.into();
    }
    match node.parts().next().filter(|_| node.is(Role::Negation)) {
        Some(operand) => operand.bytes().to_vec(),
        None => {
            let text = [syntax.not.as_bytes(), &grouped_if(Level::of(node) < Level::Prefix, node.bytes())].concat();
            grouped_if(Level::of_negation(syntax).needs_group_at(node), &text)
        }
    }
}

/// Whether the node is one value, in a place where any expression may stand.
fn is_read(node: Node<'_>) -> bool {
    let parent_is = |roles: &[Role]| node.parent().is_some_and(|parent| parent.is_any(roles));
    node.is_any(&[Role::Identifier, Role::Member, Role::Index, Role::Call, Role::Number])
        && !node.is_any(&[Role::Target, Role::Name, Role::Type, Role::Receiver])
        && (node.is_any(&[Role::Left, Role::Right, Role::Argument, Role::Value])
            || node.is(Role::Key) && parent_is(&[Role::Index])
            || parent_is(&[Role::Slice]))
}

fn is_number(node: Node<'_>) -> bool {
    if node.parent().is_some_and(|parent| parent.is(Role::Comparison) && parent.child(Role::Null).is_some()) {
        return false;
    }
    if node.sort() != Sort::Unknown {
        return node.sort().is_number();
    }
    let Some(parent) = node.parent() else { return false };
    let trusts_operators = !node.syntax().is_typed;
    let operands = || parent.parts().map(Node::sort).max().unwrap_or(Sort::Unknown);
    match parent.operator() {
        _ if parent.is(Role::Slice) => true,
        _ if !parent.is_any(&[Role::Arithmetic, Role::Comparison]) || !operands().may_be_number() => false,
        operator if parent.is(Role::Arithmetic) && node.syntax().overloads.contains(&operator) => {
            operands().is_number()
        }
        "-" | "*" | "/" | "%" | "//" | "**" | "<<" | ">>" => true,
        "=" | "<>" | "==" | "!=" | "===" | "!==" | "&" | "|" | "^" => operands().is_number(),
        operator => (operator == "+" || ORDERINGS.contains(&operator)) && (trusts_operators || operands().is_number()),
    }
}
