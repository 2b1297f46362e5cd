//! Where a probe can stand.

use xeric_base::{ByteRange, RepoPath};
use xeric_parse::{Named, Node, ProbeSpec, Role, RoleSet};

/// Code in these runs at another time than the code around them.
const SCOPES: RoleSet = RoleSet::of(&[Role::Function, Role::Class]);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    Before,
    /// In a block with its statement, which is the whole body of an `if` or has an attribute.
    InBlock,
    AroundExpression,
}

/// A place in the code, of which we ask whether the tests run it.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub(crate) path: &'a RepoPath,
    pub(super) node: Node<'a>,
    pub(super) placement: Placement,
    pub(super) spec: &'a ProbeSpec,
}

impl<'a> Probe<'a> {
    /// One that fires when a node runs, and as seldom else as can be. `None` where the language has no room for one.
    pub fn at(path: &'a RepoPath, node: Node<'a>) -> Option<Self> {
        let spec = node.tree().probes()?;
        let probe = |node, placement| Self { path, node, placement, spec };
        if node.is(Role::Block) && !node.is(Role::Statement) {
            return Self::at(path, node.subtree().find(|inner| inner.is(Role::Statement))?);
        }
        let statement = Self::statement_of(node);
        // A bracket at the start of a statement could continue the one before it.
        if let Some(statement) = statement.filter(|statement| statement.range().start == node.range().start) {
            return placement_of(statement, spec).map(|placement| probe(statement, placement));
        }
        let expressions = || node.lineage().take_while(|outer| Some(*outer) != statement && !outer.is_any(SCOPES));
        let outermost_string = expressions().filter(|outer| outer.is(Role::String)).last();
        let expression = match outermost_string {
            _ if spec.needs_truth => expressions().find(|outer| is_truth(*outer)),
            Some(string) => Some(string),
            None => expressions().find(|outer| can_be_wrapped(*outer)),
        };
        expression.map(|expression| probe(expression, Placement::AroundExpression))
    }

    /// The statement that a node is, or that it runs as a part of.
    pub fn statement_of(node: Node<'a>) -> Option<Node<'a>> {
        node.lineage().take_while(|outer| !outer.is_any(SCOPES)).find(|outer| outer.is(Role::Statement))
    }

    /// Adds it to a list, unless that has it already. Returns its place there.
    pub fn add_to(self, probes: &mut Vec<Self>) -> usize {
        probes.iter().rposition(|other| other.path == self.path && other.node.id() == self.node.id()).unwrap_or_else(
            || {
                probes.push(self);
                probes.len() - 1
            },
        )
    }

    pub fn path(&self) -> &'a RepoPath {
        self.path
    }

    /// The code that it asks about.
    pub fn node(&self) -> Node<'a> {
        self.node
    }

    /// The innermost function around it.
    pub fn function(&self) -> Option<ByteRange> {
        self.node.ancestors().find(|outer| outer.is(Role::Function)).map(Node::range)
    }
}

fn placement_of(statement: Node<'_>, spec: &ProbeSpec) -> Option<Placement> {
    let parent = statement.parent()?;
    if !spec.is_script && !statement.ancestors().any(|outer| outer.is(Role::Block)) {
        return None;
    }
    let earlier = statement.earlier_siblings().find(|earlier| earlier.is_part());
    let has_attribute = earlier.is_some_and(|earlier| earlier.is(Role::Annotation));
    // A lone string may be a docstring or a directive, which must stay first.
    let is_first =
        statement.parts().count() == 1 && statement.child(Role::String).is_some() && !statement.is(Role::Return)
            || statement.fits(Named::Pinned);
    let is_in_block = parent.is(Role::Block) || parent.parent().is_none();
    match (has_attribute, statement.is(Role::Declaration)) {
        _ if is_first => None,
        (true, true) => None,
        (false, is_declaration) if is_declaration || is_in_block => Some(Placement::Before),
        _ => Some(Placement::InBlock),
    }
}

fn is_truth(node: Node<'_>) -> bool {
    node.is_any(RoleSet::of(&[Role::Comparison, Role::Logical, Role::Negation, Role::Condition]))
}

fn can_be_wrapped(node: Node<'_>) -> bool {
    const PARTS: RoleSet = RoleSet::of(&[Role::Entry, Role::List, Role::Slice, Role::Target, Role::Callee]);
    let is_shorthand = |node: Node<'_>| node.fits(Named::Shorthand);
    let is_required_bracket = node.is(Role::Group) && node.parent().is_some_and(|parent| parent.is(Role::Compound));
    !node.is_any(PARTS) && !is_required_bracket && !is_shorthand(node) && !node.parent().is_some_and(is_shorthand)
}
