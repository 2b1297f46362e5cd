//! Which survivors show one and the same gap in the tests. It is plain data, so that reports of shards can be merged by it.

use serde::{Deserialize, Serialize};
use xeric_base::{ByteRange, Change};
use xeric_parse::{Node, Role, RoleSet};

use crate::mutant::Mutant;
use crate::propose::stable_hash;
use crate::select::history::Key;

/// How many nodes after an assignment are searched for the uses of its variable.
const REACH: usize = 4000;

/// What a survivor says is unchecked.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gap {
    /// The bytes of the code that it does away with. No test notices any of that.
    unchecked: (u32, u32),
    /// The bytes of its own edit.
    edit: (u32, u32),
    /// The bytes from the first use of the variable that it helps to compute, to the last.
    uses: Option<(u32, u32)>,
    /// Survivors of one file that share any of these are of one gap.
    keys: Vec<Key>,
}

fn bounds(range: ByteRange) -> (u32, u32) {
    (range.start, range.end)
}

fn holds(outer: (u32, u32), inner: (u32, u32)) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}

impl Gap {
    pub(crate) fn of(mutant: &Mutant, node: Node<'_>) -> Self {
        let key =
            |kind: &str, owner: u32, text: &[u8]| Key(stable_hash(&[kind.as_bytes(), &owner.to_le_bytes(), text]));
        let function = node.ancestors().find(|outer| outer.is(Role::Function)).map_or(0, Node::id);
        let statement =
            node.lineage().find(|outer| outer.is_any(const { RoleSet::of(&[Role::Statement, Role::Condition]) }));
        let mut keys = vec![key("line", mutant.line, b"")];
        // An expression over several lines.
        keys.extend(statement.filter(|own| own.id() > function).map(|own| key("statement", own.id(), b"")));
        // The same code with the same edit, twice in a function.
        if !node.is_leaf() {
            keys.push(key("edit", function, format!("{} {}", mutant.original, mutant.replacement).as_bytes()));
        }
        // Statements that all write to one thing, which no test looks at.
        if mutant.typed_change() == Change::Removed {
            keys.extend(written_by(node).map(|output| key("output", function, output.text())));
        }
        let edit = (mutant.start_byte, mutant.end_byte);
        let change = mutant.typed_change();
        let unchecked = skipped_by(change, node).or_else(|| voided_by(change, node));
        let unchecked = unchecked.map_or(edit, |code| bounds(code.range()));
        Self { unchecked, edit, uses: statement.and_then(uses_of_result), keys }
    }

    pub(super) fn keys(&self) -> &[Key] {
        &self.keys
    }

    /// Whether the other's code, or all that it feeds, is in what this one leaves unchecked.
    pub(super) fn takes_in(&self, other: &Self) -> bool {
        holds(self.unchecked, other.edit) || other.uses.is_some_and(|uses| holds(self.unchecked, uses))
    }

    pub(super) fn size(&self) -> u32 {
        self.unchecked.1 - self.unchecked.0
    }
}

/// The body that no longer runs when a branch's condition is a constant.
fn skipped_by<'t>(change: Change<'_>, condition: Node<'t>) -> Option<Node<'t>> {
    let whole = condition.lineage().find(|node| !node.parent().is_some_and(|outer| outer.is(Role::Group)))?;
    let branch = whole.ancestors().find(|outer| !outer.is(Role::List))?;
    let mut bodies =
        branch.parts().filter(|part| part.is(Role::Body) && whole.is(Role::Condition) && branch.is(Role::Compound));
    match change {
        Change::False => bodies.next(),
        Change::True => bodies.nth(1),
        Change::Negated => bodies.next().map(|_| branch),
        _ => None,
    }
}

/// The body of a function whose only returned value is emptied or left out. No test minds what it computes.
fn voided_by<'t>(change: Change<'_>, node: Node<'t>) -> Option<Node<'t>> {
    let statement = match change {
        Change::Empty => node.parent().filter(|_| node.is(Role::Value))?,
        Change::Removed => core(node),
        _ => return None,
    };
    statement.child(Role::Value).filter(|_| statement.is(Role::Return))?;
    let body = statement.ancestors().find(|outer| outer.is(Role::Function))?.child(Role::Body)?;
    let is_last = body.parts().last().is_some_and(|last| core(last) == statement);
    (is_last && body.subtree().filter(|inner| inner.is(Role::Return)).count() == 1).then_some(body)
}

/// What is under the wrappers of a statement.
fn core(statement: Node<'_>) -> Node<'_> {
    let inner = |node: &Node<'_>| node.parts().next().filter(|_| node.is(Role::Wrapper)).map(Node::id);
    let tree = statement.tree();
    std::iter::successors(Some(statement), |node| inner(node).map(|id| tree.node(id))).last().unwrap_or(statement)
}

/// The `out` of `out.add(a)`, `out += a` and `write(out, a)`. A method of the object itself may do anything, so then it is
/// that method.
fn written_by(statement: Node<'_>) -> Option<Node<'_>> {
    let code = core(statement);
    if let Some(target) = code.child(Role::Target) {
        return Some(target);
    }
    let callee =
        code.child(Role::Callee).or(code.child(Role::Property).map(|_| code)).filter(|_| code.is(Role::Call))?;
    let is_an_output = |receiver: &Node<'_>| !matches!(receiver.text(), b"self" | b"this");
    callee.child(Role::Receiver).filter(is_an_output).or(callee.child(Role::Property)).or(Some(callee))
}

/// For a statement that gives a local variable its value.
fn uses_of_result(statement: Node<'_>) -> Option<(u32, u32)> {
    let code = core(statement);
    let assignment = code.child(Role::Assignment).filter(|_| !code.is(Role::Assignment)).unwrap_or(code);
    let variable = assignment.child(Role::Target).filter(|target| target.is(Role::Identifier))?;
    let function = statement.ancestors().find(|outer| outer.is(Role::Function))?;
    let later = (statement.span().end..function.span().end).take(REACH).map(|id| statement.tree().node(id));
    let mut uses =
        later.filter(|node| node.is(Role::Identifier) && !node.is(Role::Property) && node.text() == variable.text());
    let first = uses.next()?;
    Some((first.range().start, uses.next_back().unwrap_or(first).range().end))
}
