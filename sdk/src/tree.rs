//! Finding one's way in the tree that the host sent.

use std::ops::Range;

use crate::{File, Role, Syntax, wit};

#[derive(Clone, Copy)]
pub struct Node<'f> {
    file: &'f File,
    id: u32,
}

impl<'f> Node<'f> {
    pub(crate) fn new(file: &'f File, id: u32) -> Self {
        Self { file, id }
    }

    fn raw(self) -> &'f wit::Node {
        &self.file.input.nodes[self.id as usize]
    }

    pub fn file(self) -> &'f File {
        self.file
    }

    pub fn syntax(self) -> &'f Syntax {
        &self.file.syntax
    }

    pub fn id(self) -> u32 {
        self.id
    }

    /// The ids of this node and all under it.
    pub fn span(self) -> Range<u32> {
        self.id..self.raw().after
    }

    /// Its bytes in the source.
    pub fn range(self) -> Range<u32> {
        self.raw().start..self.raw().end
    }

    pub fn bytes(self) -> &'f [u8] {
        &self.file.source()[self.raw().start as usize..self.raw().end as usize]
    }

    /// Its text, for comparing with names and operators; empty if it is not UTF-8. Edits use [`Node::bytes`].
    pub fn text(self) -> &'f str {
        std::str::from_utf8(self.bytes()).unwrap_or_default()
    }

    pub fn kind(self) -> &'f str {
        &self.file.input.grammar.kinds[usize::from(self.raw().kind)].name
    }

    pub fn is_kind(self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind())
    }

    /// The field that holds it in its parent, or an empty string.
    pub fn field(self) -> &'f str {
        if self.raw().field == 0 { "" } else { &self.file.input.grammar.fields[usize::from(self.raw().field)] }
    }

    pub fn is(self, role: Role) -> bool {
        self.raw().roles & self.file.role_bits[role as usize] != 0
    }

    pub fn is_any(self, roles: &[Role]) -> bool {
        roles.iter().any(|role| self.is(*role))
    }

    pub(crate) fn has_flag(self, flag: wit::NodeFlags) -> bool {
        self.raw().flags.contains(flag)
    }

    fn is_named(self) -> bool {
        self.file.input.grammar.kinds[usize::from(self.raw().kind)].named && !self.is(Role::Operator)
    }

    /// A named node that is not a comment.
    pub fn is_part(self) -> bool {
        self.is_named() && !self.has_flag(wit::NodeFlags::EXTRA)
    }

    pub fn is_leaf(self) -> bool {
        self.raw().after == self.id + 1
    }

    pub fn parent(self) -> Option<Self> {
        (self.id > 0).then(|| Self::new(self.file, self.raw().parent))
    }

    /// The nearest ancestor that is not a mere list or pair of parentheses.
    pub fn holder(self) -> Option<Self> {
        self.ancestors().find(|node| !node.is_any(&[Role::List, Role::Group]))
    }

    /// This node, then its ancestors.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::once(self).chain(self.ancestors())
    }

    /// The nearest function around it.
    pub fn function(self) -> Option<Self> {
        self.ancestors().find(|node| node.is(Role::Function))
    }

    pub fn is_in(self, other: Self) -> bool {
        other.span().contains(&self.id)
    }

    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// The nodes from `first` to `end`, without those under them.
    fn run(self, first: u32, end: u32) -> impl Iterator<Item = Self> + Clone {
        let at = move |id: u32| (id < end).then(|| Self::new(self.file, id));
        std::iter::successors(at(first), move |node| at(node.raw().after))
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.run(self.id + 1, self.raw().after)
    }

    /// The children for which [`Node::is_part`] holds.
    pub fn parts(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|child| child.is_part())
    }

    /// The children that are keywords or punctuation.
    pub fn tokens(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|child| !child.is_named())
    }

    pub fn next_part(self) -> Option<Self> {
        self.run(self.raw().after, self.parent()?.raw().after).find(|sibling| sibling.is_part())
    }

    /// The parts of its parent that come after it.
    pub fn later_parts(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.next_part(), |part| part.next_part())
    }

    /// The parts of its parent that come before it, in the order of the source.
    pub fn earlier_parts(self) -> impl Iterator<Item = Self> {
        self.parent().into_iter().flat_map(Self::parts).take_while(move |part| part.id < self.id)
    }

    /// The children with a role, looking through one level of lists.
    pub fn all(self, role: Role) -> impl Iterator<Item = Self> + Clone {
        let opened = self.children().flat_map(|child| {
            let inside = if child.is(Role::List) { child.raw().after } else { child.id };
            std::iter::once(child).chain(child.run(child.id + 1, inside))
        });
        opened.filter(move |child| child.is(role))
    }

    pub fn child(self, role: Role) -> Option<Self> {
        self.all(role).next()
    }

    pub fn in_field(self, field: &str) -> Option<Self> {
        self.children().find(|child| child.field() == field)
    }

    /// This node and all under it, in preorder.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        self.span().map(move |id| Self::new(self.file, id))
    }

    /// What is left without the parentheses around it.
    pub fn ungrouped(self) -> Self {
        let inner = |node: &Self| node.is(Role::Group).then(|| node.parts().next()).flatten();
        std::iter::successors(Some(self), inner).last().unwrap_or(self)
    }

    /// The text of the operator of a unary, binary or assigning node.
    pub fn operator(self) -> &'f str {
        self.tokens().next().map_or("", Self::word)
    }

    /// A token as the [`Syntax`] table spells it, whatever its case and spacing here.
    pub(crate) fn word(self) -> &'f str {
        if !self.is(Role::Operator) {
            return self.kind();
        }
        let is_it = |word: &&&str| {
            let (known, own) = (word.split(' '), self.text().split_whitespace());
            known.clone().count() == own.clone().count() && known.zip(own).all(|(a, b)| a.eq_ignore_ascii_case(b))
        };
        self.syntax().precedence.iter().copied().flatten().find(is_it).map_or(self.text(), |word| word)
    }

    /// Its bytes, with those of a node under it replaced.
    pub fn with(self, inner: Self, replacement: &str) -> Vec<u8> {
        let (before, after) = (inner.range().start - self.range().start, inner.range().end - self.range().start);
        [&self.bytes()[..before as usize], replacement.as_bytes(), &self.bytes()[after as usize..]].concat()
    }

    /// The last part of the name that this node calls or refers to: the `c` of `a.b.c()`.
    pub fn last_name(self) -> Option<Self> {
        if self.is(Role::Identifier) {
            return Some(self);
        }
        self.child(Role::Property).or_else(|| self.child(Role::Callee))?.last_name()
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}
