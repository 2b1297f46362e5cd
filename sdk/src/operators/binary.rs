//! The edits that AOR, LCR and ROR share: swap the operator, keep one operand, or become a constant.

use crate::mutants::spaced;
use crate::precedence::{Level, grouped_if};
use crate::{Change, Mutants, Node, Operator, Role};

/// An operator between two operands. A chain such as `a < b < c` has one for each link.
#[derive(Clone, Copy)]
pub struct Binary<'f> {
    pub node: Node<'f>,
    pub left: Node<'f>,
    pub token: Node<'f>,
    pub right: Node<'f>,
}

impl<'f> Binary<'f> {
    pub fn links(node: Node<'f>) -> impl Iterator<Item = Self> {
        let pairs = node.parts().zip(node.parts().skip(1));
        pairs.filter_map(move |(left, right)| {
            let token = node.tokens().find(|token| token.id() > left.id() && token.id() < right.id())?;
            Some(Self { node, left, token, right })
        })
    }

    /// The node as a binary expression, if it has this role.
    pub fn of(node: Node<'f>, role: Role) -> Option<Self> {
        node.is(role).then(|| Self::links(node).next()).flatten()
    }

    pub fn operator(self) -> &'f str {
        self.token.word()
    }

    pub fn swap(self, to: &str, operator: Operator, mutants: &mut Mutants) {
        let Self { node, left, token, right } = self;
        let source = node.file().source();
        let between = |from: u32, to: u32| &source[from as usize..to as usize];
        let level = Level::of_operator(to, node.syntax()).filter(|level| *level != Level::of(node));
        let level = level.filter(|_| !node.is(Role::Assignment));
        let group_left = level.is_some_and(|level| Level::of(left) < level);
        let group_right = level.is_some_and(|level| Level::of(right) <= level);
        let group_all = level.is_some_and(|level| level.needs_group_at(node));

        // A mutant is on the line where its edit starts, and that should be its operator's.
        let is_on_a_later_line = between(node.range().start, token.range().start).contains(&b'\n');
        if is_on_a_later_line && !(group_left || group_right || group_all) {
            return mutants.splice(node, token.range(), operator, Change::To(to), || to.into());
        }
        mutants.replace(node, operator, Change::To(to), || {
            let first = grouped_if(group_left, between(node.range().start, left.range().end));
            let last = grouped_if(group_right, between(right.range().start, node.range().end));
            let before = [&first, between(left.range().end, token.range().start)].concat();
            let after = [between(token.range().end, right.range().start), &last].concat();
            let middle = spaced(&before, to.into(), &after);
            grouped_if(group_all, &[before, middle, after].concat())
        });
    }

    /// Proposes each operand alone. One that the build needs is dropped only if it can be kept in dead code.
    pub fn keep_operands(self, operator: Operator, can_keep_dead: bool, mutants: &mut Mutants) {
        for (change, kept, dropped) in [(Change::Left, self.left, self.right), (Change::Right, self.right, self.left)] {
            let syntax = self.node.syntax();
            if !(syntax.is_needed)(dropped) {
                let group = Level::of(kept).needs_group_at(self.node);
                mutants.replace(self.node, operator, change, || grouped_if(group, kept.bytes()));
            } else if can_keep_dead {
                mutants.replace(self.node, operator, change, || {
                    let dead = format!(" {} {} {} (", syntax.or, syntax.false_literal, syntax.and);
                    [b"(", kept.bytes(), dead.as_bytes(), dropped.bytes(), b"))"].concat()
                });
            }
        }
    }
}

/// Proposes `true` and `false` in the place of a node.
pub fn constants(node: Node<'_>, operator: Operator, mutants: &mut Mutants) {
    let syntax = node.syntax();
    for (change, literal, short_circuit) in
        [(Change::True, syntax.true_literal, syntax.or), (Change::False, syntax.false_literal, syntax.and)]
    {
        mutants.replace(node, operator, change, || {
            if !(syntax.is_needed)(node) {
                return literal.into();
            }
            let level = Level::of_operator(short_circuit, syntax).unwrap_or(Level::Loose);
            let dead = grouped_if(Level::of(node) <= level, node.bytes());
            grouped_if(level.needs_group_at(node), &[format!("{literal} {short_circuit} ").into_bytes(), dead].concat())
        });
    }
}
