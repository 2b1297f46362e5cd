//! What syntax shows of an expression's type: enough to tell `a + b` from string concatenation.

use std::cell::Cell;

use crate::operators::aor::is_overloaded;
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

    pub(crate) fn in_table(table: &[(Self, &[&str])], name: &str) -> Option<Self> {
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

    /// The sort that the place of this expression asks for.
    pub fn expected_sort(self) -> Sort {
        let Some(holder) = self.holder() else { return Sort::Unknown };
        let sort = if holder.is(Role::Return) {
            holder.function().map(Node::result_sort)
        } else if holder.is(Role::Assignment) {
            holder.child(Role::Target).map(Node::sort)
        } else if holder.is_any(&[Role::Comparison, Role::Arithmetic]) {
            holder.parts().filter(|operand| !self.is_in(*operand)).map(Node::sort).max()
        } else {
            (holder.is(Role::Slice) || holder.is(Role::Index) && self.is(Role::Key)).then_some(Sort::Integer)
        };
        sort.unwrap_or(Sort::Unknown)
    }

    /// The sort that this function is declared to return.
    fn result_sort(self) -> Sort {
        let declared = self.own_binding().declared_type();
        if self.returns_indirectly() { Sort::Other } else { declared.map_or(Sort::Unknown, Node::sort) }
    }

    /// As `char *f()` does. The declarator that lists the parameters says nothing of the result.
    pub(crate) fn returns_indirectly(self) -> bool {
        self.own_binding().wrappers().any(|node| !node.is(Role::List) && node.is_kind(self.syntax().indirect_kinds))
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
    } else if node.is(Role::Name) {
        of_variable(node.own_binding())
    } else if node.is_kind(node.syntax().cast_kinds) {
        node.child(Role::Type).map_or(Sort::Unknown, Node::sort)
    } else if node.is(Role::Arithmetic) && node.parts().next().is_some_and(|left| is_overloaded(left, node.operator()))
    {
        // A pointer plus a number is no number, and a pointer less a pointer is no pointer.
        let is_distance = node.operator() == "-" && node.parts().all(|operand| !operand.sort().is_number());
        let others = node.parts().map(Node::sort).filter(|sort| !sort.is_number());
        others.max().filter(|_| !is_distance).unwrap_or(Sort::Unknown)
    } else if node.is_any(&[Role::Group, Role::Arithmetic]) || matches!(node.operator(), "-" | "+") {
        node.parts().map(Node::sort).max().unwrap_or(Sort::Unknown)
    } else if node.is(Role::Identifier) {
        node.binding().map_or(Sort::Unknown, of_variable)
    } else if node.is(Role::Call) {
        of_call(node).unwrap_or(Sort::Unknown)
    } else if node.is(Role::Member) {
        let known =
            |name: Node<'_>| agreed(name, false).or_else(|| Sort::in_table(node.syntax().properties, name.text()));
        node.last_name().and_then(known).unwrap_or(Sort::Unknown)
    } else if node.is(Role::Slice) {
        node.child(Role::Receiver).map_or(Sort::Other, |whole| whole.sort().max(Sort::Other))
    } else {
        Sort::Unknown
    }
}

fn of_type(node: Node<'_>) -> Sort {
    // Some grammars count the colon of `a: T` as a part of the type.
    let text = node.text().trim_start_matches([':', ' ']);
    if let Some(sort) = Sort::in_table(node.syntax().types, text) {
        return sort;
    }
    let is_plain_name = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.:|? ".contains(&byte));
    let defined_as = || node.is(Role::Identifier).then(|| node.binding()?.declared_type()).flatten();
    defined_as().map_or(if is_plain_name { Sort::Unknown } else { Sort::Other }, Node::sort)
}

fn of_variable(binding: Binding<'_>) -> Sort {
    let indirect = binding.name.syntax().indirect_kinds;
    let mut around = binding.wrappers().chain(binding.name.next_part());
    if binding.declaration().is(Role::Function) || around.any(|node| node.is_kind(indirect)) {
        return Sort::Other;
    }
    if binding.declaration().tokens().any(|token| token.kind() == "?") {
        return Sort::Unknown;
    }
    let is_inferred = |declared: &Node<'_>| matches!(declared.text(), "var" | "auto");
    match (binding.declared_type().filter(|declared| !is_inferred(declared)), binding.value()) {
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
    let namesakes = name.namesakes().filter(|binding| binding.declaration().is(Role::Function) == is_called);
    let mut sorts =
        namesakes.map(|binding| if is_called { binding.declaration().result_sort() } else { of_variable(binding) });
    let first = sorts.next()?;
    Some(if sorts.all(|sort| sort == first) { first } else { Sort::Unknown })
}
