//! Collects the mutants of a file.

use std::ops::Range;

use crate::{Node, wit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    /// Arithmetic operator replacement.
    Aor,
    /// Logical connector replacement.
    Lcr,
    /// Relational operator replacement.
    Ror,
    /// Unary operator insertion.
    Uoi,
    /// Statement or block removal.
    Sbr,
    /// An idiomatic one, such as [`Operator::RVR`], or one that the manifest lists under `operators`.
    Other(&'static str),
}

/// What a node becomes. Rules narrow themselves by these, so they are the same in every language.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change<'a> {
    /// Its operator becomes this one. A plugin's own operators may use any short word.
    To(&'a str),
    Left,
    Right,
    True,
    False,
    PlusOne,
    MinusOne,
    Negated,
    Removed,
}

/// The changes of the idiomatic operators. [`Change`] is released, and so gets no more variants.
impl Change<'static> {
    pub const EMPTY: Self = Self::To("empty");
    pub const NO_ERROR: Self = Self::To("no error");
    pub const UNWRAPPED: Self = Self::To("unwrapped");
    pub const DROPPED: Self = Self::To("dropped");
    pub const UNGUARDED: Self = Self::To("unguarded");
}

impl Change<'_> {
    /// The part of `node` that this change does away with.
    pub fn drops(self, node: Node<'_>) -> Option<Node<'_>> {
        match self {
            Self::Left => node.parts().last(),
            Self::Right => node.parts().next(),
            Self::True | Self::False | Self::Removed => Some(node),
            _ => None,
        }
    }
}

pub struct Mutants {
    list: Vec<wit::Mutant>,
    allows: fn(Node<'_>, Change<'_>) -> bool,
}

impl Mutants {
    pub(crate) fn new(allows: fn(Node<'_>, Change<'_>) -> bool) -> Self {
        Self { list: Vec::new(), allows }
    }

    pub(crate) fn into_list(self) -> Vec<wit::Mutant> {
        self.list
    }

    /// Proposes to replace a node. `text` is called only for a mutant that is wanted and allowed.
    pub fn replace(&mut self, node: Node<'_>, operator: Operator, change: Change<'_>, text: impl FnOnce() -> Vec<u8>) {
        self.splice(node, node.range(), operator, change, text);
    }

    /// Proposes to replace some bytes of a node.
    pub fn splice(
        &mut self,
        node: Node<'_>,
        range: Range<u32>,
        operator: Operator,
        change: Change<'_>,
        text: impl FnOnce() -> Vec<u8>,
    ) {
        if !node.file().wants(range.start..range.start + 1) || !(self.allows)(node, change) {
            return;
        }
        let (before, rest) = node.file().source().split_at(range.start as usize);
        let (original, after) = rest.split_at(range.len());
        let replacement = spaced(before, text(), after);
        if replacement != original {
            let (operator, change) = (operator.name().to_owned(), change.word().to_owned());
            self.list.push(wit::Mutant {
                node: node.id(),
                start: range.start,
                end: range.end,
                replacement,
                operator,
                change,
            });
        }
    }
}

/// Adds a space where `text` would fuse with its neighbour: `return(a)>b` must not become `returntrue`.
pub(crate) fn spaced(before: &[u8], mut text: Vec<u8>, after: &[u8]) -> Vec<u8> {
    let fuse = |left: Option<&u8>, right: Option<&u8>| {
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
        let is_sign = |byte: u8| b"+-*/%<>&|^!".contains(&byte);
        left.zip(right).is_some_and(|(&a, &b)| is_word(a) && is_word(b) || is_sign(a) && is_sign(b))
    };
    if fuse(text.last(), after.first()) {
        text.push(b' ');
    }
    if fuse(before.last(), text.first()) {
        text.insert(0, b' ');
    }
    text
}

impl Operator {
    /// Return value replacement.
    pub const RVR: Self = Self::Other("RVR");
    /// Method call removal.
    pub const MCR: Self = Self::Other("MCR");
    /// Named argument removal.
    pub const NAR: Self = Self::Other("NAR");
    /// String literal replacement.
    pub const SLR: Self = Self::Other("SLR");
    /// Optional chaining removal.
    pub const OCR: Self = Self::Other("OCR");

    fn name(self) -> &'static str {
        match self {
            Self::Aor => "AOR",
            Self::Lcr => "LCR",
            Self::Ror => "ROR",
            Self::Uoi => "UOI",
            Self::Sbr => "SBR",
            Self::Other(name) => name,
        }
    }
}

impl<'a> Change<'a> {
    fn word(self) -> &'a str {
        match self {
            Self::To(operator) => operator,
            Self::Left => "left",
            Self::Right => "right",
            Self::True => "true",
            Self::False => "false",
            Self::PlusOne => "+1",
            Self::MinusOne => "-1",
            Self::Negated => "negated",
            Self::Removed => "removed",
        }
    }
}
