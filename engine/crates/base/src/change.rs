//! What a mutant makes of its node. Plugins, rules and reports name it by a word.

/// The meaning of such a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change<'a> {
    /// A statement is gone.
    Removed,
    /// Only the left operand is kept.
    Left,
    Right,
    True,
    False,
    PlusOne,
    MinusOne,
    Negated,
    /// A value is the empty one of its type.
    Empty,
    /// A function reports success, whatever has happened.
    NoError,
    /// A call gives back what it was given.
    Unwrapped,
    /// A named argument, or a field of a literal, is left out.
    Dropped,
    /// A value that may be missing is taken to be there.
    Unguarded,
    /// A literal, a name or an operator is what it was before the change.
    Restored,
    /// The text of another operator, such as `<=`, or a plugin's own word.
    To(&'a str),
}

impl<'a> Change<'a> {
    const NAMED: [(&'static str, Change<'static>); 14] = [
        ("left", Change::Left),
        ("right", Change::Right),
        ("true", Change::True),
        ("false", Change::False),
        ("+1", Change::PlusOne),
        ("-1", Change::MinusOne),
        ("negated", Change::Negated),
        ("removed", Change::Removed),
        ("empty", Change::Empty),
        ("no error", Change::NoError),
        ("unwrapped", Change::Unwrapped),
        ("dropped", Change::Dropped),
        ("unguarded", Change::Unguarded),
        ("restored", Change::Restored),
    ];

    pub fn of(word: &'a str) -> Self {
        Self::NAMED.into_iter().find(|(own, _)| *own == word).map_or(Self::To(word), |(_, change)| change)
    }

    /// All but the texts of operators.
    pub fn words() -> impl Iterator<Item = &'a str> + Clone {
        Self::NAMED.into_iter().map(|(word, _)| word)
    }

    /// Whether nothing of the code is left.
    pub fn is_deletion(self) -> bool {
        matches!(self, Self::Removed | Self::Dropped)
    }
}
