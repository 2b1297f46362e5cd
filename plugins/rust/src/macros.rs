//! The arguments of the common macros. The grammar has only tokens there, so operators are told by their neighbours.

use xeric_sdk::{Change, Mutants, Node, Operator, Role};

/// Their arguments are all expressions.
const COMMON: [&str; 7] = ["format", "format_args", "write", "writeln", "vec", "ensure", "json"];

const SWAPS: [(&str, &str, Operator); 13] = [
    ("+", "-", Operator::Aor),
    ("-", "+", Operator::Aor),
    ("*", "/", Operator::Aor),
    ("/", "*", Operator::Aor),
    ("%", "/", Operator::Aor),
    ("==", "!=", Operator::Ror),
    ("!=", "==", Operator::Ror),
    ("<", "<=", Operator::Ror),
    ("<=", "<", Operator::Ror),
    (">", ">=", Operator::Ror),
    (">=", ">", Operator::Ror),
    ("&&", "||", Operator::Lcr),
    ("||", "&&", Operator::Lcr),
];

pub fn propose(call: Node<'_>, mutants: &mut Mutants) {
    if call.kind() != "macro_invocation" || call.last_name().is_none_or(|name| !COMMON.contains(&name.text())) {
        return;
    }
    let tokens = Vec::from_iter(call.subtree().filter(|node| node.is_leaf()));
    for pair in tokens.windows(2) {
        let [before, token] = *pair else { continue };
        let swap = SWAPS.iter().find(|(from, ..)| *from == token.kind());
        if let Some((_, to, operator)) = swap.filter(|_| is_binary(before, token)) {
            mutants.splice(call, token.range(), *operator, Change::To(to), || (*to).into());
        } else if let Some(value) = token.parent().filter(|literal| literal.is(Role::Boolean)) {
            let other = if value.text() == "true" { "false" } else { "true" };
            mutants.splice(call, value.range(), Operator::Uoi, Change::Negated, || other.into());
        }
    }
}

/// It follows an operand, and has a space on each side, as the brackets of type arguments have not.
fn is_binary(before: Node<'_>, token: Node<'_>) -> bool {
    let (source, range) = (token.file().source(), token.range());
    let is_space = |at: u32| source.get(at as usize).is_some_and(u8::is_ascii_whitespace);
    let ends_an_operand = before.is_part() && before.text() != "move" || matches!(before.text(), ")" | "]");
    ends_an_operand && is_space(range.start - 1) && is_space(range.end)
}
