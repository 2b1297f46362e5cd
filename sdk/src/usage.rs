//! For languages that reject unused variables and imports: whether some code holds the last use of one.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::{File, Node, Role};

/// Something that must be used.
#[derive(PartialEq, Eq, Hash)]
enum Needy {
    /// By the id of its declared name.
    Local(u32),
    /// An import or a label. They are known only by their name.
    Free(Vec<u8>),
}

/// The ids of the first and the last use of each.
pub struct Usage(HashMap<Needy, RangeInclusive<u32>>);

impl Usage {
    fn of(file: &File) -> Self {
        let mut uses: HashMap<Needy, RangeInclusive<u32>> = HashMap::new();
        // The key of an entry may be a field's name, so it proves no use.
        let is_field =
            |node: &Node<'_>| node.is(Role::Key) && node.holder().is_some_and(|holder| holder.is(Role::Entry));
        for node in file.root().subtree().filter(|node| !is_field(node)) {
            if let Some(needy) = used_by(node) {
                let span = uses.entry(needy).or_insert(node.id()..=node.id());
                *span = *span.start()..=node.id();
            }
        }
        Self(uses)
    }
}

fn used_by(node: Node<'_>) -> Option<Needy> {
    if !node.is(Role::Identifier) || node.is_any(&[Role::Name, Role::Target, Role::Property]) {
        return None;
    }
    match node.binding() {
        Some(binding) => {
            let is_local = binding.scope().parent().is_some() && !binding.declaration().is(Role::Parameter);
            is_local.then(|| Needy::Local(binding.name.id()))
        }
        None => {
            let is_label =
                node.parent().is_some_and(|parent| parent.is(Role::Statement) && parent.parts().count() == 1);
            (node.is(Role::Receiver) || is_label).then(|| Needy::Free(node.bytes().to_vec()))
        }
    }
}

impl Node<'_> {
    /// Whether the build would fail over something unused if this node were gone.
    pub fn holds_a_last_use(self) -> bool {
        let Usage(uses) = self.file().usage.get_or_init(|| Usage::of(self.file()));
        let inside = self.span();
        self.subtree().filter_map(used_by).any(|needy| {
            let goes_too = matches!(needy, Needy::Local(id) if inside.contains(&id));
            !goes_too
                && uses.get(&needy).is_none_or(|span| inside.contains(span.start()) && inside.contains(span.end()))
        })
    }
}
