//! The values of literals, as far as their text shows them in any language.

use xeric_parse::{Node, Role};

use crate::syntax::{Literal, Order};

/// What stands between a string's quotes, escapes as written.
pub fn content(string: &[u8]) -> &[u8] {
    let Some(open) = string.iter().position(|byte| b"\"'`".contains(byte)) else { return string };
    let quoted = &string[open..];
    let width = if quoted.len() >= 6 && quoted[..3] == [quoted[0]; 3] { 3 } else { 1 };
    quoted.get(width..quoted.len().saturating_sub(width)).unwrap_or_default()
}

fn number(text: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?.replace(['_', ' ', '\''], "").to_lowercase();
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |digits| (-1.0, digits));
    let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| digits.starts_with(prefix));
    let size = match radix {
        Some((_, radix)) => u128::from_str_radix(digits[2..].trim_end_matches(['u', 'l']), radix).ok()? as f64,
        // Up to a type's suffix, such as the `f` of `1.5f` or the `u8` of `1u8`.
        None => digits.split(|c: char| c.is_ascii_alphabetic() && c != 'e').next()?.parse().ok()?,
    };
    Some(sign * size)
}

/// A number is compared with number literals only, and a string with a string's content or any other node's text.
pub fn compare(node: Node<'_>, order: Order, literal: &Literal) -> bool {
    let ordering = match literal {
        Literal::Number(value) if node.is(Role::Number) => number(node.text()).and_then(|own| own.partial_cmp(value)),
        Literal::Number(_) => None,
        Literal::Text(text) => {
            Some(if node.is(Role::String) { content(node.text()) } else { node.text() }.cmp(text.as_bytes()))
        }
    };
    ordering.is_some_and(|ordering| match order {
        Order::Equal => ordering.is_eq(),
        Order::Unequal => ordering.is_ne(),
        Order::Less => ordering.is_lt(),
        Order::AtMost => ordering.is_le(),
        Order::Greater => ordering.is_gt(),
        Order::AtLeast => ordering.is_ge(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_any_base_and_with_suffixes() {
        let read = ["0x1F", "1_000", "- 2", "1.5f", "1e3", "7u8"].map(|text| number(text.as_bytes()));
        assert_eq!(read, [31.0, 1000.0, -2.0, 1.5, 1000.0, 7.0].map(Some));
    }

    #[test]
    fn quotes_and_prefixes_are_not_content() {
        for text in ["'a'", "r\"a\"", "'''a'''", "`a`"] {
            assert_eq!(content(text.as_bytes()), b"a");
        }
        assert_eq!(content(b"\"\""), b"");
    }
}
