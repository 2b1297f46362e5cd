//! The units and forms that several languages share. There are no types to go by, so a choice is made only between truth
//! values or between statements, unless the language lets any expression stand in one.

use xeric_base::{ByteRange, Change};
use xeric_parse::{Node, Role};

use super::weave::{Form, Unit};
use crate::runner::trial::Trial;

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

/// The mutated node and those above it, as far as they hold all of the edit and are not a statement.
pub fn expressions<'t>(trial: &Trial<'t>) -> impl Iterator<Item = Node<'t>> {
    let below = trial
        .node
        .lineage()
        .take_while(|node| !node.is(Role::Statement) && !node.is(Role::Function) && !node.is(Role::Block));
    below.filter(|node| node.range().contains(trial.edit.range))
}

pub fn function<'t>(trial: &Trial<'t>) -> Option<Node<'t>> {
    trial.node.ancestors().find(|node| node.is(Role::Function))
}

/// The nearest expression around the edit that is a truth value before and after it.
pub fn truth<'t>(trial: &Trial<'t>) -> Option<Node<'t>> {
    let is_truth = |node: &Node<'_>| {
        node.is(Role::Comparison)
            || node.is(Role::Logical)
            || *node == trial.node && trial.typed_change() == Change::Negated
    };
    expressions(trial).find(is_truth)
}

/// The nearest statement around the edit, in a function, with its [`extent`].
pub fn statements<'t>(trial: &Trial<'t>) -> Option<(Node<'t>, Unit)> {
    let is_whole = |node: &Node<'_>| {
        node.is(Role::Statement) && node.parent().is_some_and(|parent| parent.kind() != "labeled_statement")
    };
    let statement = trial.node.lineage().filter(|node| node.range().contains(trial.edit.range)).find(is_whole)?;
    statement.ancestors().find(|node| node.is(Role::Function))?;
    Some((statement, (extent(statement), &IF_ELSE)))
}

/// What a statement declares is in scope for the rest of its block, so then that rest comes with it.
pub fn extent(statement: Node<'_>) -> ByteRange {
    let rest = statement.later_siblings().filter(|later| later.is_part() && statement.is(Role::Declaration));
    ByteRange { start: statement.range().start, end: rest.last().unwrap_or(statement).range().end }
}
