//! javac copies a constant's value into each class that uses it, so compiling the constant's own file may not be enough.

use xeric_sdk::Node;

fn has_modifier(declaration: Node<'_>, word: &str) -> bool {
    declaration.parts().any(|part| part.kind() == "modifiers" && part.children().any(|own| own.kind() == word))
}

fn is_constant(node: Node<'_>) -> bool {
    let is_simple = |part: Node<'_>| {
        part.field() == "type"
            && (part.text() == "String"
                || matches!(part.kind(), "integral_type" | "floating_point_type" | "boolean_type"))
    };
    (node.kind() == "constant_declaration" || node.kind() == "field_declaration" && has_modifier(node, "final"))
        && node.parts().any(is_simple)
}

pub fn is_in_one(node: Node<'_>) -> bool {
    node.ancestors().any(is_constant)
}

/// A private constant stays in its file, unless another constant is worked out from it.
pub fn leaves_its_file(node: Node<'_>) -> bool {
    let Some(constant) = node.ancestors().find(|own| is_constant(*own)) else { return false };
    let is_name = |name: &str| constant.parts().any(|part| part.parts().next().is_some_and(|own| own.text() == name));
    let is_passed_on = |used: Node<'_>| {
        used.kind() == "identifier" && !used.is_in(constant) && is_name(used.text()) && is_in_one(used)
    };
    !has_modifier(constant, "private") || node.file().root().subtree().any(is_passed_on)
}
