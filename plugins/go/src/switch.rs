//! How Go's mutants are put behind a switch.

use xeric_sdk::schemata::{self, Edit, Form, Unit};
use xeric_sdk::{Node, Role};

/// Go has no conditional expression.
const FORMULA: Form = Form {
    original: "(@ == 0 && (",
    variant: " || @ == # && (",
    last_variant: " || @ == # && (",
    end: ")",
    close: ")",
};
/// For a composite literal outside functions, where no statement can stand.
const TABLE: Form = Form {
    original: "func() $ { if @ == 0 { return (",
    variant: " else if @ == # { return (",
    last_variant: " else { return (",
    end: ") }",
    close: " }()",
};

/// The nearest literal that names its type, and that a call can stand for.
fn table(edit: &Edit<'_>) -> Option<Unit> {
    let is_replaceable = |literal: &Node<'_>| {
        literal.kind() == "composite_literal"
            && literal.parts().last().is_some_and(|value| edit.lies_in(value))
            && !literal.text().starts_with("[...]")
            && literal.parent().is_some_and(|parent| parent.kind() != "unary_expression")
    };
    edit.node.ancestors().find(is_replaceable).map(|literal| (literal.range(), TABLE))
}

pub fn unit(edit: &Edit<'_>) -> Option<Unit> {
    if edit.node.ancestors().any(|node| node.kind() == "const_declaration") {
        return None;
    }
    if let Some(truth) = edit.truth() {
        return Some((truth.range(), FORMULA));
    }
    if edit.node.function().is_none() {
        return table(edit);
    }
    // In a new block, `a, err := f()` makes another `err`, which a closure from before would not see.
    let statement = edit.statement()?;
    let may_redeclare = |node: Node<'_>| {
        node.kind() == "short_var_declaration" && node.parts().next().is_some_and(|names| names.parts().count() > 1)
    };
    let moves_one =
        statement.is(Role::Declaration) && std::iter::once(statement).chain(statement.later_parts()).any(may_redeclare);
    let may_capture = statement
        .earlier_parts()
        .flat_map(|earlier| earlier.subtree())
        .any(|node| node.is(Role::Function) || node.kind() == "&");
    // With all of its block in the unit, no name is left outside to be declared again.
    let first = statement.earlier_parts().find(|earlier| earlier.is(Role::Statement)).filter(|_| moves_one);
    let range = first.unwrap_or(statement).range().start..schemata::extent(statement).end;
    (!(moves_one && may_capture)).then_some((range, schemata::IF_ELSE))
}

pub fn counter(node: Node<'_>) -> Option<Unit> {
    let is_in_list = node.parent()?.kind() == "statement_list";
    (node.is(Role::Statement) && is_in_list).then_some((node.range(), schemata::COUNTER))
}
