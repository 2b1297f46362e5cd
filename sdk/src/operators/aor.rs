//! Arithmetic operator replacement: `a + b` to `a`, `b` and each other operator; also `a += b` and `a++`.

use super::binary::Binary;
use crate::{Change, Mutants, Node, Operator, Role, Sort};

pub fn propose(node: Node<'_>, mutants: &mut Mutants) {
    if let Some(binary) = Binary::of(node, Role::Arithmetic) {
        if is_overloaded(binary.left, binary.operator()) {
            if let Some(to) = step_back(binary.left, binary.operator(), binary.right) {
                mutants.replace(node, Operator::Aor, Change::Left, || binary.left.bytes().to_vec());
                binary.swap(to, Operator::Aor, mutants);
            }
        } else if node.sort().may_be_number() && !others(node, binary.operator()).is_empty() {
            binary.keep_operands(Operator::Aor, false, mutants);
            swaps(binary.left, binary.operator(), binary.right).for_each(|to| binary.swap(to, Operator::Aor, mutants));
        }
    } else if let Some(binary) = Binary::of(node, Role::Assignment) {
        let sides = node.child(Role::Target).zip(node.child(Role::Value));
        if let (Some(operator), Some((target, value))) = (binary.operator().strip_suffix('='), sides) {
            let others: Vec<&str> = match is_overloaded(target, operator) {
                true => step_back(target, operator, value).into_iter().collect(),
                false => swaps(target, operator, value).collect(),
            };
            others.iter().for_each(|to| binary.swap(&format!("{to}="), Operator::Aor, mutants));
        }
    } else if node.is(Role::Assignment) {
        let to = match node.operator() {
            "++" => "--",
            "--" => "++",
            _ => return,
        };
        let piece = |child: Node<'_>| if child.is_part() { child.bytes().to_vec() } else { to.into() };
        mutants.replace(node, Operator::Aor, Change::To(to), || node.children().flat_map(piece).collect());
    }
}

fn others(node: Node<'_>, operator: &str) -> &'static [&'static str] {
    node.syntax().arithmetic.iter().find(|(from, _)| *from == operator).map_or(&[], |(_, to)| to)
}

/// Whether an operator may be working on something that is no number.
pub(crate) fn is_overloaded(left: Node<'_>, operator: &str) -> bool {
    left.syntax().overloads.contains(&operator) && !left.sort().is_number()
}

/// Whatever a number can be added to, be it a pointer or an iterator, it can be taken from.
fn step_back(left: Node<'_>, operator: &str, right: Node<'_>) -> Option<&'static str> {
    let opposite = [("+", "-"), ("-", "+")].into_iter().find(|(from, _)| *from == operator);
    opposite.map(|(_, to)| to).filter(|_| right.sort().is_number() && left.sort() != Sort::Text)
}

/// The operators that can stand for `from` between these operands.
fn swaps(left: Node<'_>, from: &str, right: Node<'_>) -> impl Iterator<Item = &'static str> {
    let (syntax, sort) = (left.syntax(), left.sort().max(right.sort()));
    let is_typed = syntax.is_typed;
    // Where numbers of two kinds may meet, an operand that is not known may be a float.
    let is_whole = sort.is_whole_number() && (syntax.overloads.is_empty() || left.sort().min(right.sort()).is_number());
    // Without evidence, a `+` may be joining strings.
    let is_numeric = sort.is_number() || sort == Sort::Unknown && !(is_typed && from == "+");
    let by_zero = right.ungrouped().is(Role::Zero);
    others(left, from).iter().copied().filter(move |to| match *to {
        "/" => is_numeric && !by_zero,
        "%" => is_numeric && !by_zero && (is_whole || !is_typed),
        _ => is_numeric,
    })
}
