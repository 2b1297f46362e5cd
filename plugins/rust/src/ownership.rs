//! Statements without which the borrow checker or type inference would fail.

use xeric_sdk::{Node, Role, Sort};

/// Whether the statement ends a borrow, or leaves a path on which something has been moved or must be given anew.
pub fn depends_on(statement: Node<'_>) -> bool {
    let inner = statement.parts().next().unwrap_or(statement);
    let is_moved = |node: Node<'_>| {
        let may_not_be_copied = matches!(node.sort(), Sort::Unknown | Sort::Other | Sort::Text);
        node.is(Role::Identifier) && node.is_any(&[Role::Argument, Role::Value]) && may_not_be_copied
    };
    let mut before = statement.parent().into_iter().flat_map(Node::subtree).take_while(|node| *node != statement);
    let is_drop = inner.is(Role::Call) && inner.last_name().is_some_and(|name| name.text() == "drop");
    is_drop || statement.is_a_jump() && before.any(is_moved)
}

/// Whether the code may be what says the type of a variable such as `let mut all = Vec::new();`.
pub fn settles_a_type(code: Node<'_>) -> bool {
    let is_open = |value: Node<'_>| {
        let is_empty_call = value.is(Role::Call)
            && value.last_name().is_some_and(|name| matches!(name.text(), "new" | "default" | "with_capacity"));
        is_empty_call || matches!(value.text(), "None" | "vec![]")
    };
    let uses = code.subtree().filter(|node| node.is(Role::Identifier) && node.is_any(&[Role::Receiver, Role::Target]));
    let mut outer = uses.filter_map(Node::binding).filter(|binding| !binding.name.is_in(code));
    outer.any(|binding| binding.declared_type().is_none() && binding.value().is_some_and(is_open))
}
