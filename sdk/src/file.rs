//! The file being mutated, with what has been worked out about it.

use std::cell::OnceCell;
use std::ops::Range;

use crate::scopes::Scopes;
use crate::sort::SortCache;
use crate::usage::Usage;
use crate::{Node, Role, Syntax, wit};

pub struct File {
    pub(crate) input: wit::File,
    pub(crate) syntax: Syntax,
    /// The bit of each [`Role`] in this call; 0 for one that the host does not know.
    pub(crate) role_bits: Vec<u64>,
    /// The bytes of each wanted line, ascending.
    wanted: Vec<Range<u32>>,
    pub(crate) scopes: OnceCell<Scopes>,
    pub(crate) usage: OnceCell<Usage>,
    pub(crate) sorts: SortCache,
}

impl File {
    pub(crate) fn new(input: wit::File, syntax: Syntax) -> Self {
        let bit = |name: &&str| input.roles.iter().position(|role| role == name).map_or(0, |at| 1 << at);
        let mut start = 0;
        let lines = input.source.split_inclusive(|byte| *byte == b'\n').map(|line| {
            start += line.len() as u32;
            start - line.len() as u32..start
        });
        let wanted = (1..).zip(lines).filter(|(number, _)| input.lines.binary_search(number).is_ok());
        Self {
            role_bits: Role::NAMES.iter().map(bit).collect(),
            wanted: wanted.map(|(_, range)| range).collect(),
            sorts: SortCache::new(input.nodes.len()),
            input,
            syntax,
            scopes: OnceCell::new(),
            usage: OnceCell::new(),
        }
    }

    pub fn path(&self) -> &str {
        &self.input.path
    }

    pub fn source(&self) -> &[u8] {
        &self.input.source
    }

    pub fn root(&self) -> Node<'_> {
        Node::new(self, 0)
    }

    /// Whether any of these bytes are on a wanted line.
    pub(crate) fn wants(&self, range: Range<u32>) -> bool {
        let first_after = self.wanted.partition_point(|line| line.end <= range.start);
        self.wanted.get(first_after).is_some_and(|line| line.start < range.end)
    }

    fn is_frozen(&self, node: Node<'_>) -> bool {
        let is_in = |&(kind, field)| node.field() == field && node.parent().is_some_and(|parent| parent.kind() == kind);
        node.is_kind(self.syntax.frozen_kinds) || self.syntax.frozen_fields.iter().any(is_in)
    }

    /// The nodes that touch a wanted line and are not arid, frozen or unreadable.
    pub(crate) fn wanted_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            while (next as usize) < self.input.nodes.len() {
                let node = Node::new(self, next);
                let is_open = node.is_part() && !node.has_flag(wit::NodeFlags::ERROR) && self.wants(node.range());
                if !is_open || self.is_frozen(node) {
                    next = node.span().end;
                    continue;
                }
                next += 1;
                if !node.has_flag(wit::NodeFlags::ARID) {
                    return Some(node);
                }
            }
            None
        })
    }
}
