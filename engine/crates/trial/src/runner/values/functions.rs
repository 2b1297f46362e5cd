//! The functions of a JavaScript file whose calls are recorded. In Python a tracer finds them while the tests run.

use serde_json::json;
use xeric_base::{ByteRange, text};
use xeric_parse::{Named, Node, Role, Tree};

use super::dialects::Wrapping;

fn has_token(node: Node<'_>, token: &str) -> bool {
    let is_name = |child: Node<'_>| child.is(Role::Identifier) || child.is(Role::Body);
    node.children().any(|child| !is_name(child) && child.text() == token.as_bytes())
}

fn code_of(node: Node<'_>) -> String {
    text::display(node.text()).into_owned()
}

/// The name that a function or class gives itself.
fn own_name(node: Node<'_>) -> Option<Node<'_>> {
    node.parts().find(|part| part.is(Role::Name) && !part.is(Role::Parameter))
}

/// Its own name, or that of what it is assigned to.
fn name_of(function: Node<'_>) -> Option<String> {
    let holder = || {
        let target = function.parent()?.parts().find(|part| part.is(Role::Target) || part.is(Role::Key))?;
        Some(target.child(Role::Property).unwrap_or(target))
    };
    own_name(function).or_else(holder).map(code_of)
}

fn class_of(function: Node<'_>) -> Option<Node<'_>> {
    function.ancestors().find(|outer| outer.is(Role::Class))
}

/// Whether other files can call it, as far as this file shows.
fn is_exported(function: Node<'_>, name: &str) -> bool {
    let name = class_of(function).and_then(own_name).map_or(name.to_owned(), code_of);
    let exports_it = |statement: Node<'_>| {
        let is_list = statement.fits(Named::ExportList);
        let is_named = statement.subtree().any(|node| node.is_leaf() && node.text() == name.as_bytes());
        let holds_it = statement.range().contains(function.range());
        is_list && is_named || holds_it && (is_list || statement.fits(Named::Export))
    };
    function.tree().root().parts().any(exports_it)
}

/// The code for its arguments, which is `null` where they have no names.
fn arguments_of(function: Node<'_>) -> String {
    if !function.fits(Named::Arrow) {
        return "arguments".to_owned();
    }
    let listed = function.parts().filter(|part| part.is(Role::List)).flat_map(Node::parts);
    let names = listed.chain(function.parts()).filter(|part| part.is(Role::Parameter)).map(|parameter| {
        std::iter::once(parameter).chain(parameter.parts()).find(|own| own.fits(Named::WholeParameter)).map(code_of)
    });
    names.collect::<Option<Vec<_>>>().map_or("null".to_owned(), |names| format!("[{}]", names.join(", ")))
}

/// In a body that is a function of its own, such a `var` would hide the parameter.
fn declares_a_parameter_again(function: Node<'_>, body: Node<'_>) -> bool {
    let is_parameter = |name: Node<'_>| {
        let mut head = function.subtree().take_while(|node| *node != body);
        head.any(|node| node.is_leaf() && node.text() == name.text())
    };
    body.subtree().filter(|node| node.fits(Named::HoistedName)).any(is_parameter)
}

fn wrapping(function: Node<'_>) -> Option<(ByteRange, Wrapping)> {
    let (name, body) = (name_of(function)?, function.child(Role::Body)?);
    let is_private =
        name.starts_with(['_', '#']) || ["private", "protected"].iter().any(|own| has_token(function, own));
    let gives_no_result = name == "constructor" || has_token(function, "*") || has_token(function, "set");
    if is_private || gives_no_result || declares_a_parameter_again(function, body) {
        return None;
    }
    let class = class_of(function).and_then(own_name);
    let shown = class.map_or(name.clone(), |class| format!("{}.{name}", code_of(class)));
    let call = format!(
        "xericValues().call({}, {}, {}, {}, {}() =>",
        json!(shown),
        is_exported(function, &name),
        if class.is_some() || !function.fits(Named::Arrow) { "this" } else { "undefined" },
        arguments_of(function),
        if has_token(function, "async") { "async " } else { "" }
    );
    let ByteRange { start, end } = body.range();
    Some(if body.is(Role::Block) {
        (ByteRange { start: start + 1, end: end - 1 }, (format!(" return {call} {{"), "})".to_owned()))
    } else {
        (body.range(), (format!("{call} ("), "))".to_owned()))
    })
}

/// The body of each public function that is in no other, with what makes it a recorded call.
pub fn recorded_bodies(tree: &Tree) -> impl Iterator<Item = (ByteRange, Wrapping)> {
    let is_outermost = |node: &Node<'_>| node.is(Role::Function) && !node.ancestors().any(|own| own.is(Role::Function));
    tree.nodes().filter(is_outermost).filter_map(wrapping)
}
