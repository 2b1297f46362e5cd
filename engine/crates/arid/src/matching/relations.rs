//! The nodes that each relation reaches.

use xeric_parse::{Node, Role};

use crate::syntax::Relation;

/// Offers the related nodes to `visit`, the nearest first, until it accepts one.
pub fn any<'t>(relation: Relation, node: Node<'t>, visit: &mut dyn FnMut(Node<'t>) -> bool) -> bool {
    let is_part = |node: &Node<'_>| node.is_part();
    match relation {
        Relation::Parent => {
            let mut parents =
                std::iter::successors(node.parent(), |parent| parent.parent().filter(|_| parent.is(Role::List)));
            parents.any(visit)
        }
        Relation::Child => {
            node.parts().any(|child| visit(child) || child.is(Role::List) && any(relation, child, visit))
        }
        Relation::Ancestor => node.ancestors().any(visit),
        Relation::Descendant => node.subtree().skip(1).filter(is_part).any(visit),
        Relation::Sibling => any(Relation::Earlier, node, visit) || any(Relation::Later, node, visit),
        Relation::Next => in_row(node).later_siblings().find(is_part).is_some_and(visit),
        Relation::Previous => in_row(node).earlier_siblings().find(is_part).is_some_and(visit),
        Relation::Later => in_row(node).later_siblings().filter(is_part).any(visit),
        Relation::Earlier => in_row(node).earlier_siblings().filter(is_part).any(visit),
        Relation::On => node.child(Role::Callee).unwrap_or(node).child(Role::Receiver).is_some_and(visit),
        Relation::Doc => node.earlier_siblings().take_while(|sibling| sibling.is(Role::Comment)).any(visit),
    }
}

/// The node, or the wrapper that stands for it among its neighbours: the parentheses of `if (a) b`, or the node that
/// some grammars put around each argument.
fn in_row(node: Node<'_>) -> Node<'_> {
    let is_list = |node: &Node<'_>| node.is(Role::List);
    let wraps = |list: &Node<'_>| {
        node.is(Role::Condition) || node.is(Role::Argument) && list.parent().is_some_and(|outer| is_list(&outer))
    };
    node.parent().filter(is_list).filter(wraps).unwrap_or(node)
}

/// An argument's place is among the arguments, even where they stand in one row with the callee, as in `(f a b)`.
pub fn is_nth(node: Node<'_>, nth: i32) -> bool {
    let follows_callee = node.is(Role::Argument)
        && node.parent().is_some_and(|call| call.children().any(|child| child.is(Role::Callee)));
    in_row(node).is_nth(nth.saturating_add(i32::from(nth > 0 && follows_callee)))
}
