//! How Ruby's mutants are put behind a switch. Every statement is an expression, so `case` can stand for either.

use xeric_sdk::schemata::{Edit, Form, Unit};
use xeric_sdk::{Node, Role};

const STATEMENT: Form =
    Form { original: "case @ when 0 then ", variant: "when # then", last_variant: "else", end: "\n", close: "end" };
const EXPRESSION: Form = Form { original: "(case @ when 0 then ", close: "end)", ..STATEMENT };

/// These run at other times than their statement: a condition on each round of a loop, and the others on each call.
fn runs_by_itself(node: Node<'_>) -> bool {
    let is_in = |role| node.parent().is_some_and(|parent| parent.is(role));
    node.is(Role::Condition)
        || node.is(Role::Value) && is_in(Role::Parameter)
        || node.field() == "body" && is_in(Role::Function) && !node.is(Role::Block) && !node.is(Role::Function)
}

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    let node =
        edit.node.lineage().find(|node| edit.lies_in(*node) && (node.is(Role::Statement) || runs_by_itself(*node)))?;
    // The text of a heredoc follows its line, and so cannot be written out with the statement.
    let (source, range) = (node.file().source(), node.range());
    let line = source[..range.start as usize].iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at as u32);
    let around = node.ancestors().find(|outer| outer.range().start <= line).unwrap_or(node.file().root());
    let has_heredoc =
        around.subtree().any(|own| own.kind() == "heredoc_beginning" && (line..range.end).contains(&own.range().start));
    (!has_heredoc).then_some((range, if node.is(Role::Statement) { STATEMENT } else { EXPRESSION }))
}
