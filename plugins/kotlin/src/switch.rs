//! How Kotlin's mutants are put behind a switch.
//!
//! A unit is the whole body of a function. In anything smaller, a choice would lose the smart casts that later code needs.

use xeric_sdk::Node;
use xeric_sdk::schemata::{Edit, Form, Unit};

const BLOCK: Form =
    Form { original: "{ if (@ == 0) ", variant: " else if (@ == #) ", last_variant: " else ", end: "", close: " }" };
const EXPRESSION: Form =
    Form { original: "(if (@ == 0) (", variant: " else if (@ == #) (", last_variant: " else (", end: ")", close: ")" };

/// Code that several platforms share cannot name the JVM's classes.
fn is_for_the_jvm(path: &str) -> bool {
    let is_of_other_platforms = |name: &str| name.ends_with("Main") && !name.starts_with("jvm");
    path.ends_with(".kt") && !path.split('/').any(is_of_other_platforms)
}

/// An inline function may not call a private one, as the switch is.
fn is_inline(function: Node<'_>) -> bool {
    let modifiers = function.parts().filter(|part| part.kind() == "modifiers");
    modifiers.flat_map(Node::parts).any(|modifier| modifier.text() == "inline")
}

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    let body = edit.node.lineage().filter(|node| node.kind() == "function_body").last()?;
    let code = body
        .parts()
        .last()
        .filter(|_| is_for_the_jvm(edit.node.file().path()) && !body.parent().is_some_and(is_inline))?;
    Some((code.range(), if code.kind() == "block" { BLOCK } else { EXPRESSION }))
}
