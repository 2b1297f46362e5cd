//! Return value replacement: a result becomes `true`, `false`, the empty value of its type, or no error.

use super::binary::constants;
use super::slr::emptied;
use crate::{Change, Idioms, Mutants, Node, Operator, Role, Sort};

/// The first words of the names of functions that answer yes or no.
const QUESTIONS: [&str; 12] =
    ["is", "has", "can", "should", "contains", "includes", "matches", "equals", "starts", "ends", "any", "all"];
/// The same, for names that are written without a break.
const JOINED_QUESTIONS: [&str; 6] = ["isinstance", "issubclass", "hasattr", "callable", "startswith", "endswith"];
/// Functions whose callback answers yes or no.
const TAKE_A_QUESTION: [&str; 9] =
    ["filter", "some", "every", "any", "all", "anyMatch", "allMatch", "noneMatch", "removeIf"];

pub fn propose(node: Node<'_>, idioms: &Idioms, mutants: &mut Mutants) {
    const MUTATED_ALREADY: [Role; 6] =
        [Role::Comparison, Role::Logical, Role::Negation, Role::Boolean, Role::Number, Role::Null];
    if !idioms.replaces_results || node.ungrouped().is_any(&MUTATED_ALREADY) || !is_result(node, idioms) {
        return;
    }
    let Some(function) = node.function() else { return };
    let declared = declared_result(node, function);
    let is_truth = match declared {
        Some(name) => Sort::in_table(node.syntax().types, name) == Some(Sort::Boolean),
        None => stands_alone(node) && answers_a_question(node, function),
    };
    if is_truth {
        return constants(node, Operator::RVR, mutants);
    }
    if (node.syntax().is_needed)(node) {
        return;
    }
    let in_table = |table: &[(&'static str, &[&str])]| {
        table.iter().find(|(_, types)| types.iter().any(|name| is_type(declared, name))).map(|(value, _)| *value)
    };
    if node.is(Role::String) && (idioms.compares_any_text || in_table(idioms.empty_values).is_some()) {
        emptied(node, mutants);
    } else if let Some(success) = in_table(idioms.successes) {
        mutants.replace(node, Operator::RVR, Change::NO_ERROR, || success.into());
    } else if let Some(empty) = in_table(idioms.empty_values).filter(|_| !is_empty(node) && !is_stepped(node)) {
        mutants.replace(node, Operator::RVR, Change::EMPTY, || empty.into());
    } else if let Some(null) = other_null_result(node, function).filter(|_| declared.is_some()) {
        mutants.replace(node, Operator::RVR, Change::EMPTY, || null.bytes().to_vec());
    }
}

/// Whether a function returns this value, with `return` or without.
fn is_result(node: Node<'_>, idioms: &Idioms) -> bool {
    if node.is(Role::Value) && node.holder().is_some_and(|holder| holder.is(Role::Return)) {
        return true;
    }
    if node.is_any(&[Role::Block, Role::Compound, Role::Wrapper, Role::Return, Role::Throw, Role::Declaration]) {
        return false;
    }
    // In Kotlin and Dart, the body `= a` or `=> a;` is a node around its value.
    let is_formula = |body: Node<'_>| body.is(Role::Body) && body.text().starts_with('=');
    if node.is_a_jump() || node.is(Role::Assignment) || is_formula(node) {
        return false;
    }
    for (inner, outer) in node.lineage().zip(node.ancestors()) {
        if outer.is(Role::Function) {
            return inner.is(Role::Body);
        }
        let is_last = || inner.next_part().is_none() && !inner.text().ends_with(';');
        let is_its_value = match outer {
            _ if is_formula(outer) => true,
            _ if !idioms.has_tail_values || outer.is(Role::Loop) => false,
            _ if outer.is(Role::Block) => is_last(),
            _ if outer.is(Role::Compound) => inner.is(Role::Body),
            _ => outer.is(Role::Wrapper) && outer.range() == inner.range(),
        };
        if !is_its_value {
            return false;
        }
    }
    false
}

/// Whether it is all that is returned, and not one of several values.
fn stands_alone(value: Node<'_>) -> bool {
    value.parent().is_none_or(|list| !list.is(Role::List) || list.parts().count() == 1)
}

/// The text of the type that a function declares for this one of its results.
fn declared_result<'f>(value: Node<'f>, function: Node<'f>) -> Option<&'f str> {
    let declared = function.own_binding().declared_type().filter(|_| !function.returns_indirectly())?;
    let results = Vec::from_iter(
        declared
            .parts()
            .filter(|part| part.is(Role::Parameter))
            .flat_map(|result| std::iter::repeat_n(result.child(Role::Type), result.all(Role::Name).count().max(1))),
    );
    if results.is_empty() {
        return stands_alone(value).then(|| declared.text().trim_start_matches([':', ' ']));
    }
    let values = Vec::from_iter(value.parent()?.parts());
    let place = values.iter().position(|own| *own == value).filter(|_| values.len() == results.len())?;
    results[place].map(Node::text)
}

/// Whether a declared type is this one, with any arguments. A name that ends in a sign, such as `[]`, is only its start.
fn is_type(declared: Option<&str>, name: &str) -> bool {
    let Some(rest) = declared.and_then(|declared| declared.strip_prefix(name)) else { return false };
    let has_arguments = rest.starts_with(['<', '[']) && rest.ends_with(['>', ']']) && !rest.ends_with("[]");
    rest.is_empty() || has_arguments || name.ends_with(['[', ']'])
}

fn is_question(name: Node<'_>) -> bool {
    let name = name.text().trim_start_matches('_');
    let ends_a_word = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_lowercase());
    JOINED_QUESTIONS.contains(&name) || QUESTIONS.iter().any(|word| name.strip_prefix(word).is_some_and(ends_a_word))
}

/// For a function that declares no type.
fn answers_a_question(value: Node<'_>, function: Node<'_>) -> bool {
    let taker = function.holder().filter(|call| call.is(Role::Call)).and_then(Node::last_name);
    // `all` of a query or of promises is no question.
    let asks = |name: Node<'_>| is_question(name) && (name.is(Role::Callee) || name.text() != "all");
    taker.is_some_and(|name| TAKE_A_QUESTION.contains(&name.text()))
        || function.child(Role::Name).is_some_and(|name| is_question(name) && !matches!(name.text(), "all" | "any"))
        || value.is(Role::Call) && value.last_name().is_some_and(asks)
}

fn is_empty(value: Node<'_>) -> bool {
    let has_no_content = !value.subtree().any(|inner| inner.is_any(&[Role::Argument, Role::Receiver]));
    let is_named_so = |name: Node<'_>| name.text().to_ascii_lowercase().starts_with("empty") || name.text() == "new";
    value.is_any(&[Role::Collection, Role::Call]) && has_no_content && value.text().ends_with("{}")
        || value.last_name().is_some_and(is_named_so)
        || matches!(value.text(), "[]" | "()" | "vec![]")
}

/// UOI moves it by one already.
fn is_stepped(value: Node<'_>) -> bool {
    value.is(Role::Value) && value.sort().is_number()
}

/// A null that the function returns in the same place elsewhere. Its callers are then ready for one.
fn other_null_result<'f>(value: Node<'f>, function: Node<'f>) -> Option<Node<'f>> {
    let is_returned = |null: &Node<'_>| null.holder().is_some_and(|holder| holder.is(Role::Return));
    let mut nulls = function.subtree().take(2000).filter(|node| node.is(Role::Null) && stands_alone(*node));
    nulls.find(|null| stands_alone(value) && is_returned(null) && null.function() == Some(function))
}
