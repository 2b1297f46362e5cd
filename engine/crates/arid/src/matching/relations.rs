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
        Relation::Next => node.later_siblings().find(is_part).is_some_and(visit),
        Relation::Previous => node.earlier_siblings().find(is_part).is_some_and(visit),
        Relation::Later => node.later_siblings().filter(is_part).any(visit),
        Relation::Earlier => node.earlier_siblings().filter(is_part).any(visit),
        Relation::On => node.child(Role::Callee).unwrap_or(node).child(Role::Receiver).is_some_and(visit),
        Relation::Doc => node.earlier_siblings().take_while(|sibling| sibling.is(Role::Comment)).any(visit),
    }
}
