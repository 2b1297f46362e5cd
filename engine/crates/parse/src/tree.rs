//! The flat arena: a file's nodes in preorder, so that a subtree is a range of indices.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use xeric_base::{ByteRange, LineIndex};

use crate::named::NamedTable;
use crate::names::Imports;
use crate::{FieldId, Grammar, KindId, Named, ProbeSpec, Role, RoleSet};

/// A node's index in its tree. The root is 0.
pub type NodeId = u32;

/// One node as the arena stores it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct NodeData {
    pub roles: RoleSet,
    pub range: ByteRange,
    /// The root is its own parent.
    pub parent: NodeId,
    /// The first node past this one's subtree: its next sibling, if it has one.
    pub after: NodeId,
    pub kind: KindId,
    pub field: FieldId,
    pub is_named: bool,
    /// The parser could not read this text, or made up a missing token.
    pub is_error: bool,
    /// Comments and the like, which may stand anywhere.
    pub is_extra: bool,
}

/// A parsed file.
#[derive(Debug, Clone)]
pub struct Tree {
    pub(crate) nodes: Vec<NodeData>,
    source: Arc<[u8]>,
    grammar: Arc<Grammar>,
    pub(crate) named: Arc<NamedTable>,
    pub(crate) probes: Option<Arc<ProbeSpec>>,
    lines: OnceCell<LineIndex>,
    pub(crate) imports: OnceCell<Imports>,
    /// The code that was hidden from the parser, so that it could read the rest.
    pub(crate) hidden: Vec<ByteRange>,
}

impl Tree {
    pub(crate) fn new(nodes: Vec<NodeData>, source: Arc<[u8]>, grammar: Arc<Grammar>) -> Self {
        Self {
            nodes,
            source,
            grammar,
            named: Arc::default(),
            probes: None,
            lines: OnceCell::new(),
            imports: OnceCell::new(),
            hidden: Vec::new(),
        }
    }

    pub fn source(&self) -> &Arc<[u8]> {
        &self.source
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// How its language writes probes, if it has any.
    pub fn probes(&self) -> Option<&ProbeSpec> {
        self.probes.as_deref()
    }

    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.source))
    }

    pub fn arena(&self) -> &[NodeData] {
        &self.nodes
    }

    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { tree: self, id }
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        self.root().subtree()
    }

    /// In a file whose code lies within masked markup, as a component's script does: from its first node to its last.
    pub fn embedded_code(&self) -> Option<ByteRange> {
        let (first, last) = (self.root().children().next()?.range(), self.root().children().last()?.range());
        let has_markup = self.source()[last.end as usize..].trim_ascii_start().starts_with(b"</");
        has_markup.then_some(ByteRange { start: first.start, end: last.end })
    }

    pub fn has_errors(&self) -> bool {
        self.nodes.iter().any(|node| node.is_error)
    }

    /// The innermost node that holds all of `range`.
    pub fn covering(&self, range: ByteRange) -> Node<'_> {
        let last_begun = self.nodes.partition_point(|node| node.range.start <= range.start).saturating_sub(1);
        self.node(last_begun as NodeId).lineage().find(|node| node.range().contains(range)).unwrap_or(self.root())
    }
}

/// A node with its tree, for finding one's way.
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree,
    id: NodeId,
}

impl<'t> Node<'t> {
    #[inline]
    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    #[inline]
    pub fn id(self) -> NodeId {
        self.id
    }

    #[inline]
    pub fn data(self) -> &'t NodeData {
        &self.tree.nodes[self.id as usize]
    }

    pub fn kind(self) -> &'t str {
        &self.tree.grammar.kinds[usize::from(self.data().kind)].name
    }

    pub fn field(self) -> Option<&'t str> {
        (self.data().field != 0).then(|| self.tree.grammar.fields[usize::from(self.data().field)].as_str())
    }

    #[inline]
    pub fn range(self) -> ByteRange {
        self.data().range
    }

    #[inline]
    pub fn text(self) -> &'t [u8] {
        &self.tree.source[self.range().indices()]
    }

    pub fn line(self) -> u32 {
        self.tree.lines().line_of(self.range().start)
    }

    #[inline]
    pub fn is(self, role: Role) -> bool {
        self.data().roles.contains(role)
    }

    #[inline]
    pub fn is_any(self, roles: RoleSet) -> bool {
        self.data().roles.intersects(roles)
    }

    /// Whether it fits one of the selectors that its language gives under this name.
    pub fn fits(self, named: Named) -> bool {
        self.tree.named.fits(named, self)
    }

    #[inline]
    pub fn is_leaf(self) -> bool {
        self.data().after == self.id + 1
    }

    /// A named node that is not a comment: what a reader would call a part of the code.
    #[inline]
    pub fn is_part(self) -> bool {
        self.data().is_named && !self.data().is_extra
    }

    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.id != 0).then(|| self.tree.node(self.data().parent))
    }

    /// This node, then its ancestors up to the root.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        self.lineage().skip(1)
    }

    #[inline]
    pub fn children(self) -> Siblings<'t> {
        Siblings { tree: self.tree, rest: self.id + 1..self.data().after }
    }

    /// The children for which [`Node::is_part`] holds.
    pub fn parts(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|child| child.is_part())
    }

    #[inline]
    pub fn later_siblings(self) -> Siblings<'t> {
        Siblings { tree: self.tree, rest: self.data().after..self.parent().unwrap_or(self).data().after }
    }

    /// The siblings before this node, the nearest first.
    pub fn earlier_siblings(self) -> impl Iterator<Item = Self> {
        let parent = self.data().parent;
        let previous = move |node: &Self| {
            let last_leaf = node.id.checked_sub(1).filter(|id| *id != parent)?;
            node.tree.node(last_leaf).lineage().find(|node| node.data().parent == parent)
        };
        std::iter::successors(previous(&self), previous)
    }

    /// Whether this is the `nth` of its parent's parts, counting from 1, or from -1 backwards.
    pub fn is_nth(self, nth: i32) -> bool {
        let wanted = nth.unsigned_abs() as usize;
        let beside = match nth {
            1.. => self.earlier_siblings().filter(|sibling| sibling.is_part()).take(wanted).count(),
            _ => self.later_siblings().filter(|sibling| sibling.is_part()).take(wanted).count(),
        };
        self.is_part() && beside + 1 == wanted
    }

    /// The first child with a role, looking through lists.
    pub fn child(self, role: Role) -> Option<Self> {
        self.children().find_map(|child| match child {
            child if child.is(role) => Some(child),
            child if child.is(Role::List) => child.child(role),
            _ => None,
        })
    }

    /// The indices of this node and all under it.
    #[inline]
    pub fn span(self) -> Range<NodeId> {
        self.id..self.data().after
    }

    /// This node and all under it, in preorder.
    pub fn subtree(self) -> impl DoubleEndedIterator<Item = Self> {
        self.span().map(move |id| self.tree.node(id))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.tree, other.tree)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}`", self.kind(), String::from_utf8_lossy(self.text()))
    }
}

/// Consecutive children of one node.
#[derive(Clone)]
pub struct Siblings<'t> {
    tree: &'t Tree,
    rest: Range<NodeId>,
}

impl<'t> Iterator for Siblings<'t> {
    type Item = Node<'t>;

    #[inline]
    fn next(&mut self) -> Option<Node<'t>> {
        let node = (!self.rest.is_empty()).then(|| self.tree.node(self.rest.start))?;
        self.rest.start = node.data().after;
        Some(node)
    }
}
