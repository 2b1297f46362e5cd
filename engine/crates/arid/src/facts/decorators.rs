//! Finds a declaration's decorators, whether its grammar puts them inside it or before it.

use xeric_parse::{Node, Role, RoleSet};

const CAN_BE_DECORATED: RoleSet =
    RoleSet::of(&[Role::Function, Role::Class, Role::Declaration, Role::Assignment, Role::Parameter]);

pub fn of(node: Node<'_>) -> Vec<Node<'_>> {
    if !node.is_any(CAN_BE_DECORATED) {
        return Vec::new();
    }
    let before_name = node.parts().take_while(|part| !part.is_any(const { RoleSet::of(&[Role::Name, Role::Target]) }));
    let inside = before_name.flat_map(|part| if part.is(Role::List) { part.parts().collect() } else { vec![part] });
    let before = node.earlier_siblings().filter(|sibling| sibling.is_part()).map_while(annotation);
    let mut found = Vec::from_iter(inside.filter_map(annotation).chain(before));
    // In `@Inject Bus a, b;` the decorators are the whole declaration's.
    if node.is(Role::Assignment)
        && let Some(declaration) = node.parent().filter(|parent| parent.is(Role::Declaration))
    {
        found.extend(of(declaration));
    }
    found
}

/// The node if it is an annotation, or the one that it only wraps, as Rust's `#[…]` does. `#![…]` is about what holds it.
fn annotation(node: Node<'_>) -> Option<Node<'_>> {
    let only_part = node.parts().next().filter(|_| node.parts().nth(1).is_none() && !node.text().starts_with(b"#!"));
    [Some(node), only_part].into_iter().flatten().find(|node| node.is(Role::Annotation))
}
