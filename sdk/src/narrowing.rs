//! For languages in which a test such as `x != null` changes the type of `x` in the code that it guards.

use crate::{Change, Node, Role};

/// How many nodes away a test and the use that relies on it are looked for, so that a huge function costs no more.
const REACH: u32 = 3000;

impl<'f> Node<'f> {
    /// Whether every test that later code relies on for a type still says the same after this change.
    ///
    /// `subject` gives what a test of the language's own narrows, such as the `x` of `x is T`.
    pub fn keeps_narrowing(self, change: Change<'_>, subject: fn(Self) -> Option<Self>) -> bool {
        let narrows = |code: Self| code.tests().into_iter().any(|test| test.is_relied_on(subject, code, change));
        match change {
            Change::PlusOne | Change::MinusOne => true,
            // `if (x == null) return;` narrows what follows it, and so does `if (x == null) x = y;`.
            Change::Removed => {
                let mut around = self.lineage().take_while(|node| !node.is(Role::Function)).take(4);
                let branch = around.find(|node| node.is(Role::Branch) || *node != self && node.is(Role::Statement));
                let settles = |node: Self| node.is(Role::Statement) && node.is_a_jump() || node.is(Role::Assignment);
                let outlasts = |branch: Self| {
                    let mut tests = branch.child(Role::Condition).map(Node::tests).unwrap_or_default().into_iter();
                    tests.any(|test| test.is_relied_on(subject, branch, change))
                };
                !(self.subtree().any(settles) && branch.is_some_and(outlasts))
            }
            Change::Left | Change::Right => !(self.is(Role::Logical) && change.drops(self).is_some_and(narrows)),
            _ => !narrows(self),
        }
    }

    /// Whether code after this node relies on an earlier test in its function.
    pub fn follows_a_narrowing(self, subject: fn(Self) -> Option<Self>) -> bool {
        let start = self.function().map_or(0, Node::id).max(self.id().saturating_sub(REACH));
        let conditions =
            (start..self.id()).map(|id| Self::new(self.file(), id)).filter(|node| node.is(Role::Condition));
        let mut tests = conditions.flat_map(Node::tests).filter(|test| test.id() < self.id());
        tests.any(|test| test.is_relied_on(subject, self, Change::False))
    }

    /// The simple tests that a condition is made of.
    fn tests(self) -> Vec<Self> {
        let is_made_of_tests = self.is_any(&[Role::Logical, Role::Negation, Role::Group]);
        if is_made_of_tests { self.parts().flat_map(Node::tests).collect() } else { vec![self] }
    }

    /// Whether this test narrows something that is then used as only its narrow type allows.
    fn is_relied_on(self, subject: fn(Self) -> Option<Self>, code: Self, change: Change<'_>) -> bool {
        let compared_with_null = || {
            let is_null_test = self.is(Role::Comparison) && self.child(Role::Null).is_some();
            self.parts().find(|operand| is_null_test && !operand.is(Role::Null))
        };
        let Some(narrowed) = compared_with_null().or_else(|| subject(self)).map(Node::ungrouped) else { return false };
        let narrowed = narrowed.child(Role::Target).unwrap_or(narrowed);
        let from = if change.drops(code).is_some() { code.span().end } else { self.span().end };
        let scope = self.ancestors().find(|node| node.is(Role::Block)).unwrap_or(self.file().root());
        let mut later = (from..scope.span().end.min(from + REACH)).map(|id| Self::new(self.file(), id));
        later.any(|node| node.is_part() && node.bytes() == narrowed.bytes() && node.demands_a_type())
    }

    fn demands_a_type(self) -> bool {
        let Some(parent) = self.parent() else { return false };
        let after = &self.file().source()[self.range().end as usize..];
        let is_guarded = after.starts_with(b"?.") || after.starts_with(b"!") && !after.starts_with(b"!=");
        let is_tested = self.is(Role::Condition)
            || parent.is(Role::Negation)
            || parent.is(Role::Logical) && self.is(Role::Left)
            || parent.is(Role::Comparison) && parent.operator().starts_with(['=', '!']);
        let is_overwritten = self.is(Role::Target) && parent.operator() == "=";
        !(is_guarded || is_tested || is_overwritten || self.is(Role::Property) || self.is(Role::Name))
    }
}
