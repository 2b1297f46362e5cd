//! In Ruby, the first assignment to a local variable also declares it. Without that, a later use is a call of a missing method.

use xeric_sdk::Node;

const SCOPES: &[&str] = &["method", "singleton_method", "class", "module", "singleton_class", "program"];
const BLOCKS: &[&str] = &["block", "do_block", "lambda"];

fn is_declared_here(name: Node<'_>) -> bool {
    let Some(parent) = name.parent().filter(|_| name.kind() == "identifier") else { return false };
    name.field() == "left" && parent.is_kind(&["assignment", "operator_assignment"])
        || parent.is_kind(&["left_assignment_list", "destructured_left_assignment", "rest_assignment"])
}

/// Whether some code has the first assignment to a variable that is used after it.
pub fn declares_for_later(code: Node<'_>) -> bool {
    let Some(scope) = code.ancestors().find(|outer| outer.is_kind(SCOPES)) else { return false };
    // A variable that a block declares ends with the block.
    let reaches = |name: Node<'_>, place: Node<'_>| {
        name.ancestors()
            .find(|outer| outer.is_kind(BLOCKS) || outer.is_kind(SCOPES))
            .is_some_and(|own| place.is_in(own))
    };
    code.subtree().filter(|name| is_declared_here(*name)).any(|name| {
        let is_same =
            |own: &Node<'_>| own.kind() == "identifier" && own.field() != "method" && own.text() == name.text();
        let mut uses = scope.subtree().filter(is_same).filter(|own| !own.is_in(code));
        let is_earlier = |own: Node<'_>| own.range().start < code.range().start;
        let is_known = scope.subtree().filter(is_same).any(|own| is_earlier(own) && reaches(own, name));
        !is_known && uses.find(|own| !is_earlier(*own) && reaches(name, *own)).is_some_and(|own| !is_declared_here(own))
    })
}
