//! Which variable a name stands for, where that is declared, and where it is read.
//!
//! Where roles cannot tell, a mention counts as a use. So a rule that asks about all uses hides too little, and not too much.

use rustc_hash::FxHashMap;
use xeric_parse::{Node, NodeId, Role, RoleSet, Tree};

const SCOPES: RoleSet = RoleSet::of(&[Role::Function, Role::Class]);

/// A name in one function, class or file. Those that the blocks of a function declare under one name count as one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable<'t> {
    pub scope: NodeId,
    pub name: &'t [u8],
}

pub struct Variables<'t> {
    tree: &'t Tree,
    /// The identifiers that declare each variable, in the order of the file.
    declarations: FxHashMap<Variable<'t>, Vec<NodeId>>,
    /// The identifiers, and the strings such as `"{total}"`, that have each name. In the order of the file.
    mentions: FxHashMap<&'t [u8], Vec<NodeId>>,
    /// The variables that a parameter declares.
    parameters: rustc_hash::FxHashSet<Variable<'t>>,
    /// By class, its assignments to members such as `self.bus`.
    assigned_members: FxHashMap<Variable<'t>, Vec<NodeId>>,
}

impl<'t> Variables<'t> {
    pub fn of(tree: &'t Tree) -> Self {
        let mut all = Self {
            tree,
            declarations: FxHashMap::default(),
            mentions: FxHashMap::default(),
            parameters: rustc_hash::FxHashSet::default(),
            assigned_members: FxHashMap::default(),
        };
        const TELLING: RoleSet = RoleSet::of(&[Role::Identifier, Role::String, Role::Target]);
        for node in tree.nodes().filter(|node| node.is_any(TELLING)) {
            if node.is(Role::String) {
                names_in_template(node.text()).for_each(|name| all.mentions.entry(name).or_default().push(node.id()));
            } else if is_variable_name(node) {
                all.add_name(node);
            } else if node.is(Role::Target) {
                all.add_assigned_member(node);
            }
        }
        all
    }

    fn add_name(&mut self, name: Node<'t>) {
        self.mentions.entry(name.text()).or_default().push(name.id());
        if name.is(Role::Name) {
            let variable = declared_by(name);
            self.declarations.entry(variable).or_default().push(name.id());
            if name.lineage().take_while(|node| node.id() != variable.scope).any(|node| node.is(Role::Parameter)) {
                self.parameters.insert(variable);
            }
        }
    }

    fn add_assigned_member(&mut self, target: Node<'t>) {
        if let Some(property) =
            target.child(Role::Property).filter(|_| target.child(Role::Receiver).is_some_and(is_self))
            && let Some(class) = target.ancestors().find(|node| node.is(Role::Class))
            && let Some(assignment) = assignment_of(target)
        {
            let member = Variable { scope: class.id(), name: property.text() };
            self.assigned_members.entry(member).or_default().push(assignment.id());
        }
    }

    fn nodes<'s>(&self, ids: Option<&'s Vec<NodeId>>) -> impl DoubleEndedIterator<Item = Node<'t>> + use<'s, 't> {
        let tree = self.tree;
        ids.into_iter().flatten().map(move |id| tree.node(*id))
    }

    /// The identifiers that declare a variable.
    pub fn declarations(&self, variable: Variable<'t>) -> impl DoubleEndedIterator<Item = Node<'t>> {
        self.nodes(self.declarations.get(&variable))
    }

    /// A class's assignments to one of its members.
    pub fn assignments_to(&self, member: Variable<'t>) -> impl Iterator<Item = Node<'t>> {
        self.nodes(self.assigned_members.get(&member))
    }

    /// The declared variables that an identifier may stand for, the innermost first.
    fn in_reach(&self, name: Node<'t>) -> impl Iterator<Item = Variable<'t>> {
        let from = if name.is(Role::Name) { definition_of(name) } else { name };
        let variables = scopes_around(from).map(move |scope| Variable { scope: scope.id(), name: name.text() });
        variables.filter(|variable| self.declarations.contains_key(variable))
    }

    /// The variable that an identifier stands for, if this file declares it.
    pub fn variable(&self, name: Node<'t>) -> Option<Variable<'t>> {
        if name.is(Role::Name) {
            return Some(declared_by(name));
        }
        self.declarations_for(name).next().map(declared_by)
    }

    /// The identifiers that declare what this one stands for. There are several where each assignment declares, as in Python.
    pub fn declarations_for(&self, name: Node<'t>) -> impl Iterator<Item = Node<'t>> {
        let visible = |variable: Variable<'t>| {
            let in_block = self.declarations(variable).rev().find(|declared| is_seen_in_its_block(*declared, name));
            let mut in_scope = self.declarations(variable).filter(|declared| block_of(*declared).is_none()).peekable();
            let is_visible = in_block.is_some() || in_scope.peek().is_some();
            is_visible
                .then(|| in_block.into_iter().chain(in_scope.take(if in_block.is_some() { 0 } else { usize::MAX })))
        };
        self.in_reach(name).find_map(visible).into_iter().flatten()
    }

    /// Whether it belongs to a function, and is none of its parameters.
    pub fn is_local(&self, variable: Variable<'t>) -> bool {
        self.tree.node(variable.scope).is(Role::Function) && !self.parameters.contains(&variable)
    }

    /// Whether a node is the first to declare a variable, and nothing else can give that a value before it is read.
    pub fn is_only_definition(&self, variable: Variable<'t>, node: Node<'t>) -> bool {
        let mut mentions = self.mentions_in(variable, self.tree.node(variable.scope));
        let Some(first) = mentions.next().filter(|first| first.is(Role::Name) && node.span().contains(&first.id()))
        else {
            return false;
        };
        // Later assignments do not count if it is read before them, as in `n = 0; n += 1`.
        let is_declared_once = self.declarations(variable).nth(1).is_none();
        is_declared_once || mentions.next().is_some_and(|next| !next.is(Role::Name) && next.id() > first.id())
    }

    /// All that has the variable's name within a node.
    pub fn mentions_in(&self, variable: Variable<'t>, node: Node<'t>) -> impl Iterator<Item = Node<'t>> {
        let all = self.mentions.get(variable.name).map_or(&[][..], Vec::as_slice);
        let place = |id: NodeId| all.partition_point(|mention| *mention < id);
        all[place(node.id())..place(node.data().after)].iter().map(|id| self.tree.node(*id))
    }

    /// The mentions that may read it.
    pub fn uses(&self, variable: Variable<'t>) -> impl Iterator<Item = Node<'t>> {
        let is_shadowed = move |mention: Node<'t>| {
            let mut inner = scopes_around(mention).take_while(|scope| scope.id() != variable.scope);
            inner.any(|scope| self.parameters.contains(&Variable { scope: scope.id(), ..variable }))
        };
        let mentions = self.mentions_in(variable, self.tree.node(variable.scope));
        mentions.filter(move |mention| !is_only_written(*mention) && !is_shadowed(*mention))
    }
}

/// An identifier that is neither a member's name nor that of a named argument.
fn is_variable_name(node: Node<'_>) -> bool {
    let parent_is = |role| node.parent().is_some_and(|parent| parent.is(role));
    let names_argument = node.is(Role::Key) && parent_is(Role::Entry) && parent_is(Role::Argument);
    node.is(Role::Identifier) && !node.is(Role::Property) && !names_argument && !parent_is(Role::Identifier)
}

/// The words after a `{` or a `$`. Some grammars do not look into a string's templates.
fn names_in_template(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let pieces = text.split(|byte| matches!(byte, b'{' | b'$')).skip(1);
    let words = pieces.filter_map(|piece| piece.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').next());
    words.filter(|word| !word.is_empty())
}

pub fn is_self(node: Node<'_>) -> bool {
    matches!(node.text(), b"self" | b"this")
}

/// The functions and classes that hold a node, the innermost first, and then the file.
fn scopes_around(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.ancestors().filter(|ancestor| ancestor.is_any(SCOPES) || ancestor.id() == 0)
}

fn declared_by(name: Node<'_>) -> Variable<'_> {
    Variable { scope: scopes_around(definition_of(name)).next().map_or(0, Node::id), name: name.text() }
}

/// The parameter, assignment, function or other code whose name this is.
pub fn definition_of(name: Node<'_>) -> Node<'_> {
    let is_whole =
        |node: &Node<'_>| node.is(Role::Parameter) || !node.is_any(const { RoleSet::of(&[Role::Name, Role::List]) });
    name.lineage().find(is_whole).unwrap_or(name)
}

/// The one identifier that a node is, assigns or declares.
pub fn name_in(node: Node<'_>) -> Option<Node<'_>> {
    if node.is(Role::Identifier) {
        return is_variable_name(node).then_some(node);
    }
    let named = node.child(if node.is(Role::Assignment) { Role::Target } else { Role::Name })?;
    if named.later_siblings().any(|sibling| sibling.is_any(const { RoleSet::of(&[Role::Target, Role::Name]) })) {
        return None;
    }
    if named.is(Role::Identifier) || named.is(Role::Name) { name_in(named) } else { None }
}

/// The block or loop to which a declaration in a function is confined. Python's assignments are not declarations, and have none.
pub fn block_of(name: Node<'_>) -> Option<Node<'_>> {
    let definition = definition_of(name);
    let mut within_scope = definition.ancestors().take_while(|node| !node.is_any(SCOPES));
    let is_declaration = definition.is(Role::Declaration) || definition.parent()?.is(Role::Declaration);
    if !is_declaration || definition.is_any(SCOPES) || !scopes_around(definition).next()?.is(Role::Function) {
        return None;
    }
    within_scope.find(|node| node.is_any(const { RoleSet::of(&[Role::Block, Role::Loop]) }))
}

/// The `x` on the right of `let x = x + 1` is an earlier one.
fn is_seen_in_its_block(declared: Node<'_>, mention: Node<'_>) -> bool {
    let is_after =
        declared == mention || declared.id() < mention.id() && definition_of(declared).data().after <= mention.id();
    is_after && block_of(declared).is_some_and(|block| block.span().contains(&mention.id()))
}

/// The assignment whose target this is.
pub fn assignment_of(target: Node<'_>) -> Option<Node<'_>> {
    let parent = target.ancestors().find(|node| !node.is(Role::List))?;
    (target.is(Role::Target) && parent.is(Role::Assignment)).then_some(parent)
}

/// The statement that is nothing but this code, or that declares it.
pub fn statement_of(node: Node<'_>) -> Option<Node<'_>> {
    let adds_nothing = |outer: &Node<'_>| outer.is_any(const { RoleSet::of(&[Role::Wrapper, Role::Declaration]) });
    std::iter::successors(Some(node), |node| node.parent().filter(adds_nothing)).find(|node| node.is(Role::Statement))
}

/// `n += 1` as a statement reads `n` only to write it again. In `if (++n > 3)` it is read.
fn is_only_written(mention: Node<'_>) -> bool {
    mention.is(Role::Name) || assignment_of(mention).and_then(statement_of).is_some()
}
