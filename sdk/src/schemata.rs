//! Mutant schemata: the units and forms with which a plugin puts its mutants behind a switch.
//!
//! There are no types to go by. So a choice is made only between truth values or between statements, unless the language
//! lets any expression stand in one.

use std::ops::Range;

use crate::wit::exports::xeric::plugin::schemata as wit;
use crate::{Node, Role};

/// How a language writes a choice. `@` is the call of the switch, and `#` a variant's number. In `original`, `$` is the
/// unit's first part, such as a literal's type.
#[derive(Debug, Clone, Copy)]
pub struct Form {
    pub original: &'static str,
    pub variant: &'static str,
    pub last_variant: &'static str,
    /// After the original, and after each variant.
    pub end: &'static str,
    pub close: &'static str,
}

/// Code that is written out once as it is, and once for each mutant in it.
pub type Unit = (Range<u32>, Form);

pub const TERNARY: Form =
    Form { original: "(@ == 0 ? (", variant: " : @ == # ? (", last_variant: " : (", end: ")", close: ")" };
pub const IF_ELSE: Form = Form {
    original: "{ if (@ == 0) { ",
    variant: " else if (@ == #) {",
    last_variant: " else {",
    end: " }",
    close: " }",
};
/// The counter of a statement in a block.
pub const COUNTER: Form = counter("@; ", "");
/// The counter of code that stands by itself, such as the body of an `if` without braces.
pub const BRACED_COUNTER: Form = counter("{ @; ", " }");

pub const fn counter(before: &'static str, after: &'static str) -> Form {
    Form { original: before, variant: "", last_variant: "", end: "", close: after }
}

/// Where one mutant is.
#[non_exhaustive]
pub struct Edit<'f> {
    pub node: Node<'f>,
    pub range: Range<u32>,
    /// The word for what the node becomes, such as `removed`.
    pub change: &'f str,
}

impl<'f> Edit<'f> {
    pub fn lies_in(&self, node: Node<'_>) -> bool {
        node.range().start <= self.range.start && self.range.end <= node.range().end
    }

    /// The mutated node and those above it, as far as they hold all of the edit and are not a statement.
    pub fn expressions(&self) -> impl Iterator<Item = Node<'f>> {
        let below =
            self.node.lineage().take_while(|node| !node.is_any(&[Role::Statement, Role::Function, Role::Block]));
        below.filter(|node| self.lies_in(*node))
    }

    /// The nearest expression around the edit that is a truth value before and after it.
    pub fn truth(&self) -> Option<Node<'f>> {
        let is_negated = |node: Node<'_>| node.id() == self.node.id() && self.change == "negated";
        self.expressions().find(|node| node.is_any(&[Role::Comparison, Role::Logical]) || is_negated(*node))
    }

    /// The nearest statement around the edit that is in a function. One with a label must stay right after that.
    pub fn statement(&self) -> Option<Node<'f>> {
        let has_label = |node: Node<'_>| node.parent().is_some_and(|parent| parent.kind() == "labeled_statement");
        let statement =
            self.node.lineage().find(|node| self.lies_in(*node) && node.is(Role::Statement) && !has_label(*node));
        statement.filter(|statement| statement.function().is_some())
    }
}

/// What a statement declares is in scope for the rest of its block, so then that rest comes with it.
pub fn extent(statement: Node<'_>) -> Range<u32> {
    let last = statement.later_parts().last().filter(|_| statement.is(Role::Declaration));
    statement.range().start..last.unwrap_or(statement).range().end
}

pub(crate) fn to_wit((range, form): Unit) -> wit::Unit {
    let form = wit::Form {
        original: form.original.into(),
        variant: form.variant.into(),
        last_variant: form.last_variant.into(),
        end: form.end.into(),
        close: form.close.into(),
    };
    wit::Unit { start: range.start, end: range.end, form }
}
