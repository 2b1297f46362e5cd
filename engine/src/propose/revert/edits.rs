//! The kinds of edit that are undone.

use xeric_base::{ByteRange, Edit};
use xeric_parse::{Named, Node, Role, RoleSet};

use super::pairing::Versions;

/// How many nodes are searched for a piece of the earlier code.
const REACH: usize = 20_000;

const LITERAL: RoleSet = RoleSet::of(&[Role::String, Role::Number, Role::Boolean, Role::Null]);
const BINARY: RoleSet = RoleSet::of(&[Role::Comparison, Role::Arithmetic, Role::Logical]);
/// Code that declares or names something, and computes no value.
const NO_VALUE: RoleSet = RoleSet::of(&[
    Role::Type,
    Role::Name,
    Role::Target,
    Role::Annotation,
    Role::ImportModule,
    Role::ImportName,
    Role::ImportOrigin,
    Role::ImportAlias,
]);

pub(super) struct Undoing {
    pub edit: Edit,
    /// The word of a [`Change`](xeric_base::Change).
    pub change: &'static str,
}

impl Undoing {
    fn new(range: ByteRange, replacement: &[u8], change: &'static str) -> Self {
        Self { edit: Edit { range, replacement: replacement.to_vec() }, change }
    }
}

/// The edit that makes `old` of `new`, if that is one of the kinds.
pub(super) fn of_pair(versions: &Versions, old: Node<'_>, new: Node<'_>) -> Option<Undoing> {
    if new.is_any(NO_VALUE) {
        return None;
    }
    if are_literals(old, new)
        || is_made_an_input(old, new)
        || is_other_operator(versions, old, new)
        || is_other_name(old, new)
    {
        return Some(Undoing::new(new.range(), old.text(), "restored"));
    }
    unwrapping(versions, old, new)
}

/// Whether the parts of two nodes are worth comparing. If a call or member has another name *and* other parts, it was rewritten.
pub(super) fn may_differ_inside(versions: &Versions, old: Node<'_>, new: Node<'_>) -> bool {
    let is_rewritten = || {
        let differing = old.parts().zip(new.parts()).filter(|(old, new)| !versions.are_equal(*old, *new));
        (new.is(Role::Call) || new.is(Role::Member))
            && old.written_name().last() != new.written_name().last()
            && differing.count() > 1
    };
    old.kind() == new.kind() && !new.is_any(NO_VALUE) && !new.is_any(LITERAL) && !is_rewritten()
}

/// Leaves out an argument, an element of a collection, or one of the values of a `case`.
pub(super) fn of_addition(part: Node<'_>) -> Option<Undoing> {
    let list = part.parent()?;
    let holder = part.ancestors().find(|outer| !outer.is(Role::List))?;
    let is_choice = list.is(Role::List)
        && !part.is_any(const { RoleSet::of(&[Role::Value, Role::Parameter, Role::Assignment, Role::Declaration]) })
        && holder.parent().is_some_and(|outer| outer.is(Role::Compound));
    // Without an argument in the middle, the later ones would go to the wrong parameters.
    let is_last_argument = part.is(Role::Argument) && (part.is(Role::Entry) || part.is_nth(-1));
    // Inside functions, plugins leave entries out where the language allows it.
    let is_left_to_plugin = part.is(Role::Entry) && part.ancestors().any(|outer| outer.is(Role::Function));
    if !(is_choice || is_last_argument || holder.is(Role::Collection)) || is_left_to_plugin || part.is_any(NO_VALUE) {
        return None;
    }
    Some(Undoing::new(with_its_comma(part)?, b"", "dropped"))
}

/// The comma after it, or else the one before it. That one may stay if it is on an earlier line.
fn with_its_comma(part: Node<'_>) -> Option<ByteRange> {
    let comma = |sibling: Option<Node<'_>>| sibling.filter(|own| own.text() == b",").map(Node::range);
    let ByteRange { start, end } = part.range();
    if let Some(after) = comma(part.later_siblings().next()) {
        return Some(ByteRange { start, end: after.end });
    }
    let before = comma(part.earlier_siblings().next())?;
    let is_on_its_line = part.tree().lines().line_of(before.start) == part.line();
    let is_closed = part.later_siblings().next().is_some() && !part.is(Role::Argument);
    (is_on_its_line || is_closed).then_some(ByteRange { start: if is_on_its_line { before.start } else { start }, end })
}

fn are_literals(old: Node<'_>, new: Node<'_>) -> bool {
    let is_literal = |node: Node<'_>| node.is_any(LITERAL) || node.fits(Named::OtherLiteral);
    // A string that has code in it was most often edited for the sake of that code.
    let has_code = |node: Node<'_>| node.subtree().any(|inner| inner.is(Role::Identifier));
    let digits = |node: Node<'_>| String::from_utf8_lossy(node.text()).replace('_', "").parse::<f64>().ok();
    let is_same_number = digits(old).is_some() && digits(old) == digits(new);
    is_literal(old) && is_literal(new) && !has_code(old) && !has_code(new) && !is_same_number
}

/// A literal has given way to a parameter, or to a field of one or of the object itself. Any other name may only be a name for
/// that literal, and so may one in capitals.
fn is_made_an_input(old: Node<'_>, new: Node<'_>) -> bool {
    let is_constant = old.is_any(LITERAL) && !old.subtree().any(|inner| inner.is(Role::Identifier));
    if !is_constant || !(new.is(Role::Member) || new.is(Role::Identifier)) || new.is(Role::Call) {
        return false;
    }
    let owner = std::iter::successors(Some(new), |node| node.child(Role::Receiver)).last().unwrap_or(new);
    let own_name = new.child(Role::Property).unwrap_or(new);
    let is_parameter = |function: Node<'_>| {
        let header = function.parts().filter(|part| !part.is(Role::Body)).flat_map(Node::subtree);
        let mut names =
            header.filter(|node| node.is_leaf() && node.lineage().take(2).any(|own| own.is(Role::Parameter)));
        names.any(|name| name.text() == owner.text())
    };
    own_name.text().iter().any(u8::is_ascii_lowercase)
        && (matches!(owner.text(), b"self" | b"this")
            || new.ancestors().find(|outer| outer.is(Role::Function)).is_some_and(is_parameter))
}

fn is_other_operator(versions: &Versions, old: Node<'_>, new: Node<'_>) -> bool {
    let operands = |node| Node::parts(node).filter(|part| !part.is(Role::Operator));
    old.is_any(BINARY)
        && new.is_any(BINARY)
        && operands(old).count() == operands(new).count()
        && operands(old).zip(operands(new)).all(|(old, new)| versions.are_equal(old, new))
}

/// One variable, field or function in place of another. If the earlier name has gone, or is only spelt in another style, it
/// was renamed.
fn is_other_name(old: Node<'_>, new: Node<'_>) -> bool {
    let is_read = |name: Node<'_>| {
        let is_written = name.parent().is_some_and(|member| member.is(Role::Member) && member.is(Role::Target));
        name.is_leaf() && name.is(Role::Identifier) && !name.is(Role::Key) && !is_written
    };
    let is_variable = !new.is(Role::Property) && !new.is(Role::Callee);
    let function = new.ancestors().find(|outer| outer.is(Role::Function));
    let scope = function.filter(|_| is_variable).unwrap_or(new.tree().root());
    let is_still_there = |node: Node<'_>| {
        node.is_leaf() && node.is(Role::Property) == new.is(Role::Property) && node.text() == old.text()
    };
    let letters = |name: Node<'_>| String::from_utf8_lossy(name.text()).replace('_', "").to_lowercase();
    is_read(old)
        && is_read(new)
        && letters(old) != letters(new)
        && function.is_some()
        && scope.subtree().take(REACH).any(is_still_there)
}

/// The change has put a call, an operation or a choice around the earlier expression.
fn unwrapping(versions: &Versions, old: Node<'_>, new: Node<'_>) -> Option<Undoing> {
    const COMPUTES: RoleSet = RoleSet::of(&[Role::Call, Role::Negation, Role::Index]);
    let is_choice = !new.is(Role::Statement)
        && !new.is(Role::Branch)
        && new.child(Role::Condition).is_some()
        && new.parts().count() == 3;
    let is_expression = !old.is(Role::List) && !old.is(Role::Block) && !old.is(Role::Entry);
    if !(new.is_any(COMPUTES) || new.is_any(BINARY) || is_choice) || !is_expression {
        return None;
    }
    let is_operand = |inner: &Node<'_>| inner.is_part() && !inner.is(Role::Property) && !inner.is(Role::Callee);
    let kept = new.subtree().skip(1).take(REACH).filter(is_operand).find(|inner| versions.are_equal(old, *inner))?;
    // What is added on a line of its own has its mutant on that line.
    let rest = &new.tree().source()[kept.range().end as usize..new.range().end as usize];
    let blanks = rest.len() - rest.trim_ascii_start().len();
    if kept.range().start == new.range().start && rest[..blanks].contains(&b'\n') {
        let added = ByteRange { start: kept.range().end + blanks as u32, end: new.range().end };
        return Some(Undoing::new(added, b"", "dropped"));
    }
    // The earlier parentheses may be all that kept it together.
    let grouped = old.parent().filter(|outer| outer.is(Role::Group) && old.is_any(BINARY));
    let needs_group = !new.parent().is_some_and(|outer| outer.is(Role::Group));
    Some(Undoing::new(new.range(), grouped.filter(|_| needs_group).unwrap_or(old).text(), "unwrapped"))
}
