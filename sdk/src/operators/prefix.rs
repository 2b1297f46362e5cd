//! The five operators for prefix forms, such as `(+ a b c)`, which have any number of operands and no precedence.

use super::ror::ORDERINGS;
use crate::{Change, Mutants, Node, Operator, Plugin, Role};

/// Proposes what AOR, LCR, ROR, UOI and SBR make of one form.
pub fn propose_prefix<P: Plugin>(form: Node<'_>, mutants: &mut Mutants) {
    let syntax = form.syntax();
    let head = form.children().find(|child| child.is(Role::Operator));
    let from = head.map_or("", Node::word);
    let count = form.parts().count();

    if form.is(Role::Arithmetic) {
        let others = syntax.arithmetic.iter().filter(|(own, _)| *own == from).flat_map(|(_, to)| *to);
        // A remainder takes two operands, no more and no fewer.
        let fits = |to: &&&str| count == 2 || !matches!(**to, "mod" | "rem");
        // Of one operand, `+` and `*` both give the operand.
        let wanted = if count == 1 { 1 } else { usize::MAX };
        others.filter(fits).take(wanted).for_each(|to| swap(form, to, Operator::Aor, mutants));
        if !form.is(Role::Assignment) {
            drop_operands(form, Operator::Aor, mutants);
        }
    } else if form.is(Role::Logical) {
        drop_operands(form, Operator::Lcr, mutants);
        swap(form, if from == syntax.and { syntax.or } else { syntax.and }, Operator::Lcr, mutants);
        constants(form, Operator::Lcr, mutants);
    } else if form.is(Role::Comparison) {
        let orderings = ORDERINGS.into_iter().filter(|to| ORDERINGS.contains(&from) && *to != from);
        let both_ways = syntax.equalities.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
        let negations = both_ways.filter(|(one, _)| *one == from).map(|(_, other)| other);
        orderings.chain(negations).for_each(|to| swap(form, to, Operator::Ror, mutants));
        constants(form, Operator::Ror, mutants);
    }
    insert_unary(form, mutants);
    if form.is(Role::Statement) {
        mutants.replace(form, Operator::Sbr, Change::Removed, || P::removal(form));
    }
}

fn swap(form: Node<'_>, to: &str, operator: Operator, mutants: &mut Mutants) {
    if let Some(head) = form.children().find(|child| child.is(Role::Operator)) {
        mutants.replace(form, operator, Change::To(to), || with(form, head.range(), to.as_bytes()));
    }
}

/// The form's text with one piece of it replaced.
fn with(form: Node<'_>, piece: std::ops::Range<u32>, text: &[u8]) -> Vec<u8> {
    let (source, whole) = (form.file().source(), form.range());
    [&source[whole.start as usize..piece.start as usize], text, &source[piece.end as usize..whole.end as usize]]
        .concat()
}

/// Of two operands, each is kept alone. Of more, each is left out.
fn drop_operands(form: Node<'_>, operator: Operator, mutants: &mut Mutants) {
    match form.parts().collect::<Vec<_>>()[..] {
        [] | [_] => {}
        [left, right] => {
            mutants.replace(form, operator, Change::Left, || left.bytes().to_vec());
            mutants.replace(form, operator, Change::Right, || right.bytes().to_vec());
        }
        ref operands => {
            for (place, operand) in operands.iter().enumerate() {
                let change = if place == 0 { Change::Right } else { Change::Left };
                let start = place.checked_sub(1).map_or(operand.range().start, |before| operands[before].range().end);
                let end = if place == 0 { operands[1].range().start } else { operand.range().end };
                mutants.replace(form, operator, change, || with(form, start..end, b""));
            }
        }
    }
}

fn constants(form: Node<'_>, operator: Operator, mutants: &mut Mutants) {
    mutants.replace(form, operator, Change::True, || form.syntax().true_literal.into());
    mutants.replace(form, operator, Change::False, || form.syntax().false_literal.into());
}

fn insert_unary(form: Node<'_>, mutants: &mut Mutants) {
    let applied = |head: &str, tail: &str| [b"(", head.as_bytes(), b" ", form.bytes(), tail.as_bytes(), b")"].concat();
    let takes_numbers = |parent: Node<'_>| {
        let is_numeric = |head: Node<'_>| matches!(head.word(), "=" | "/=") || ORDERINGS.contains(&head.word());
        parent.is(Role::Arithmetic) || parent.children().any(|head| head.is(Role::Operator) && is_numeric(head))
    };
    let is_number = form.is(Role::Number) && form.is_any(&[Role::Argument, Role::Value])
        || !form.is_any(&[Role::Arithmetic, Role::Target]) && form.parent().is_some_and(takes_numbers);
    if let Some(operand) = form.parts().next().filter(|_| form.is(Role::Negation)) {
        mutants.replace(form, Operator::Uoi, Change::Negated, || operand.bytes().to_vec());
    } else if form.is(Role::Condition) {
        mutants.replace(form, Operator::Uoi, Change::Negated, || applied(form.syntax().not.trim_end(), ""));
    } else if is_number {
        mutants.replace(form, Operator::Uoi, Change::PlusOne, || applied("+", " 1"));
        mutants.replace(form, Operator::Uoi, Change::MinusOne, || applied("-", " 1"));
    }
}
