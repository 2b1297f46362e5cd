//! What control flow allows to be removed, in languages that check that a function returns.

use crate::{Node, Role};

impl Node<'_> {
    /// Whether this statement is the end of a path through a function that must return a value.
    ///
    /// The original builds, so every path through the function's last statement ends in a return or the like.
    pub fn ends_a_function(self) -> bool {
        for node in std::iter::once(self).chain(self.ancestors()) {
            if node.is(Role::Function) {
                return node.children().any(|child| child.is(Role::Type) && !matches!(child.text(), "void" | "Unit"));
            }
            let is_followed = node.is(Role::Statement) && node.next_part().is_some();
            if is_followed || node != self && node.is(Role::Loop) {
                return false;
            }
        }
        false
    }
}
