//! The code at and around a mutant's edit whose values are recorded, with the mutant and without.

use xeric_base::text;
use xeric_parse::{Node, Role};

use super::records::Records;
use crate::runner::trial::Trial;

const MOST_EXPRESSIONS: usize = 4;

pub struct Site<'a> {
    /// The edited expression and those around it, the innermost first. Each has its place as the number of its probe.
    pub expressions: Vec<Node<'a>>,
    /// The edited statement, where the edit is of a whole one.
    pub statement: Option<Node<'a>>,
}

fn has_token(node: Node<'_>, tokens: &[&str]) -> bool {
    node.children().any(|child| tokens.iter().any(|token| child.text() == token.as_bytes()))
}

/// Whether a call that gives back its argument can stand in its place.
fn is_only_read(node: Node<'_>) -> bool {
    let is_written = node.parent().is_some_and(|parent| has_token(parent, &["++", "--", "del", "delete"]));
    // What follows in the chain would no longer be skipped.
    let is_in_optional_chain = node.is(Role::Receiver) && node.subtree().any(|part| part.text() == b"?.");
    ![Role::Callee, Role::Target, Role::Property].iter().any(|role| node.is(*role))
        && !is_written
        && !is_in_optional_chain
}

fn is_operation(node: Node<'_>) -> bool {
    [Role::Call, Role::Index, Role::Arithmetic, Role::Comparison, Role::Logical, Role::Negation]
        .iter()
        .any(|role| node.is(*role))
}

impl<'a> Site<'a> {
    pub fn of(trial: &Trial<'a>) -> Self {
        let (node, range) = (trial.node, trial.edit.range);
        if let Some(statement) = node.lineage().find(|own| own.is(Role::Statement) && own.range() == range) {
            return Self { expressions: Vec::new(), statement: Some(statement) };
        }
        let is_edited = |own: Node<'_>| own == node && own.range() == range && !trial.typed_change().is_deletion();
        let in_statement = node.lineage().take_while(|own| !own.is(Role::Statement) && !own.is(Role::Function));
        let expressions = in_statement
            .filter(|own| own.range().contains(range) && (is_edited(*own) || is_operation(*own)) && is_only_read(*own));
        Self { expressions: expressions.take(MOST_EXPRESSIONS).collect(), statement: None }
    }

    /// Whether a run would have recorded it if the edited code had been run by a call.
    pub fn is_marked_in_function(&self, can_wrap: impl Fn(Node<'a>) -> bool) -> bool {
        let is_function_body =
            |node: Node<'_>| node.is(Role::Body) && node.parent().is_some_and(|own| own.is(Role::Function));
        let marked = self.statement.or(self.expressions.first().copied().filter(|node| can_wrap(*node)));
        marked.is_some_and(|node| node.lineage().any(is_function_body))
    }

    /// The innermost expression that has had the same values in both runs. One whose value is thrown away does not count.
    pub fn unchanged(&self, usual: &Records, mutated: &Records) -> Option<Node<'a>> {
        let is_used = |node: Node<'_>| {
            let user = node.ancestors().find(|outer| outer.is(Role::Statement) || !outer.is(Role::Wrapper));
            !user.is_some_and(|user| user.is(Role::Wrapper))
        };
        let is_same = |probe: usize| {
            let is_known = |records: &Records| records.digests.contains_key(&probe) && !records.others.contains(&probe);
            is_known(usual) && is_known(mutated) && usual.digests[&probe] == mutated.digests[&probe]
        };
        self.expressions.iter().enumerate().find(|(probe, node)| is_same(*probe) && is_used(**node)).map(|own| *own.1)
    }
}

/// Without its parentheses.
pub fn bare(node: Node<'_>) -> Node<'_> {
    node.parts().next().filter(|_| node.is(Role::Group)).map_or(node, bare)
}

/// On one line.
pub fn code_of(node: Node<'_>) -> String {
    let words = Vec::from_iter(text::display(bare(node).text()).split_whitespace().map(str::to_owned));
    let keeps_its_spaces = !node.text().contains(&b'\n');
    if keeps_its_spaces { text::display(bare(node).text()).into_owned() } else { words.join(" ").replace("( ", "(") }
}
