//! What syntax shows of an expression's type: enough to tell `a + b` from string concatenation.

use std::cell::Cell;

use crate::{Binding, Node, Role};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    // Ordered by what wins when two meet in arithmetic.
    Unknown,
    /// A number of some type, such as a literal that fits any.
    Number,
    Integer,
    Unsigned,
    Float,
    Boolean,
    /// Known to be none of these: a collection, a pointer, a function.
    Other,
    Text,
}

impl Sort {
    pub fn is_number(self) -> bool {
        (Self::Number..=Self::Float).contains(&self)
    }

    pub fn is_whole_number(self) -> bool {
        matches!(self, Self::Integer | Self::Unsigned)
    }

    pub fn may_be_number(self) -> bool {
        self <= Self::Float
    }

    fn in_table(table: &[(Self, &[&str])], name: &str) -> Option<Self> {
        table.iter().find(|(_, names)| names.contains(&name)).map(|(sort, _)| *sort)
    }
}

/// How many steps from a use to a declaration, or to an operand, are followed. It bounds the stack.
const DEEPEST: u32 = 400;

pub struct SortCache {
    known: Vec<Cell<Option<Sort>>>,
    depth: Cell<u32>,
}

impl SortCache {
    pub fn new(nodes: usize) -> Self {
        Self { known: vec![Cell::new(None); nodes], depth: Cell::new(0) }
    }
}

impl Node<'_> {
    pub fn sort(self) -> Sort {
        let SortCache { known, depth } = &self.file().sorts;
        let slot = &known[self.id() as usize];
        if slot.get().is_none() && depth.get() < DEEPEST {
            // Set first, so that `a = b; b = a` ends.
            slot.set(Some(Sort::Unknown));
            depth.set(depth.get() + 1);
            slot.set(Some(infer(self)));
            depth.set(depth.get() - 1);
        }
        slot.get().unwrap_or(Sort::Unknown)
    }
}

fn infer(node: Node<'_>) -> Sort {
    const BY_ROLE: [(Sort, &[Role]); 5] = [
        (Sort::Float, &[Role::Float]),
        (Sort::Number, &[Role::Number]),
        (Sort::Text, &[Role::String]),
        (Sort::Boolean, &[Role::Boolean, Role::Comparison, Role::Negation]),
        (Sort::Other, &[Role::Collection, Role::Null, Role::Function]),
    ];
    if let Some((sort, _)) = BY_ROLE.iter().find(|(_, roles)| node.is_any(roles)) {
        *sort
    } else if node.is(Role::Type) {
        of_type(node)
    } else if node.is_any(&[Role::Group, Role::Arithmetic]) || matches!(node.operator(), "-" | "+") {
        node.parts().map(Node::sort).max().unwrap_or(Sort::Unknown)
    } else if node.is(Role::Identifier) {
        node.binding().map_or(Sort::Unknown, of_variable)
    } else if node.is(Role::Call) {
        of_call(node).unwrap_or(Sort::Unknown)
    } else if node.is(Role::Member) {
        node.last_name().and_then(|name| agreed(name, false)).unwrap_or(Sort::Unknown)
    } else if node.is(Role::Slice) {
        node.child(Role::Receiver).map_or(Sort::Other, |whole| whole.sort().max(Sort::Other))
    } else {
        Sort::Unknown
    }
}

fn of_type(node: Node<'_>) -> Sort {
    if let Some(sort) = Sort::in_table(node.syntax().types, node.text()) {
        return sort;
    }
    let is_plain_name = node.bytes().iter().all(|byte| byte.is_ascii_alphanumeric() || b"_.:| ".contains(byte));
    let defined_as = || node.is(Role::Identifier).then(|| node.binding()?.declared_type()).flatten();
    defined_as().map_or(if is_plain_name { Sort::Unknown } else { Sort::Other }, Node::sort)
}

fn of_variable(binding: Binding<'_>) -> Sort {
    if binding.declaration().is(Role::Function) {
        return Sort::Other;
    }
    match (binding.declared_type(), binding.value()) {
        (Some(declared), _) => declared.sort(),
        // `None` only says that the real value comes later.
        (None, Some(value)) if value.is(Role::Null) => Sort::Unknown,
        (None, Some(value)) if value.sort() == Sort::Number && value.is(Role::Number) => Sort::Integer,
        (None, value) => value.map_or(Sort::Unknown, Node::sort),
    }
}

fn of_call(call: Node<'_>) -> Option<Sort> {
    let name = call.last_name()?;
    let conversion = Sort::in_table(call.syntax().types, name.text()).filter(|_| name.is(Role::Callee));
    conversion.or_else(|| agreed(name, true)).or_else(|| Sort::in_table(call.syntax().results, name.text()))
}

/// The sort of the file's fields, or else of its functions' results, that have this name, if they all agree.
fn agreed(name: Node<'_>, is_called: bool) -> Option<Sort> {
    let mut sorts = name.namesakes().map(|binding| match (binding.declaration().is(Role::Function), is_called) {
        (true, true) => binding.declared_type().map_or(Sort::Unknown, Node::sort),
        (false, false) => of_variable(binding),
        _ => Sort::Unknown,
    });
    let first = sorts.next()?;
    Some(if sorts.all(|sort| sort == first) { first } else { Sort::Unknown })
}
