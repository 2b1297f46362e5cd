//! Arithmetic operator replacement: `a + b` to `a`, `b` and each other operator; also `a += b` and `a++`.

use super::binary::Binary;
use crate::{Change, Mutants, Node, Operator, Role, Sort};

pub fn propose(node: Node<'_>, mutants: &mut Mutants) {
    if let Some(binary) = Binary::of(node, Role::Arithmetic) {
        if node.sort().may_be_number() && !others(node, binary.operator()).is_empty() {
            binary.keep_operands(Operator::Aor, false, mutants);
            swaps(node, binary.operator(), node.sort(), binary.right)
                .for_each(|to| binary.swap(to, Operator::Aor, mutants));
        }
    } else if let Some(binary) = Binary::of(node, Role::Assignment) {
        let sides = node.child(Role::Target).zip(node.child(Role::Value));
        if let (Some(operator), Some((target, value))) = (binary.operator().strip_suffix('='), sides) {
            let sort = target.sort().max(value.sort());
            swaps(node, operator, sort, value).for_each(|to| binary.swap(&format!("{to}="), Operator::Aor, mutants));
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

/// The operators that can stand for `from` between operands of this sort.
fn swaps(node: Node<'_>, from: &str, sort: Sort, right: Node<'_>) -> impl Iterator<Item = &'static str> {
    let is_typed = node.syntax().is_typed;
    // Without evidence, a `+` may be joining strings.
    let is_numeric = sort.is_number() || sort == Sort::Unknown && !(is_typed && from == "+");
    let by_zero = right.ungrouped().is(Role::Zero);
    others(node, from).iter().copied().filter(move |to| match *to {
        "/" => is_numeric && !by_zero,
        "%" => is_numeric && !by_zero && (sort.is_whole_number() || !is_typed),
        _ => is_numeric,
    })
}
