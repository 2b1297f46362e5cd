//! The table of a language's library and habits that the idiomatic operators need.

use crate::Node;

type Words = &'static [&'static str];

/// Start from [`Idioms::NONE`]. An operator makes no mutant where the table gives it nothing to go by.
#[derive(Debug, Clone, Copy)]
pub struct Idioms {
    /// RVR replaces returned values only if this is set.
    pub replaces_results: bool,
    /// A block's last expression is its value.
    pub has_tail_values: bool,
    /// For RVR: the empty value of each type. A name also stands for the type with arguments, as `list` for `list[int]`.
    pub empty_values: &'static [(&'static str, Words)],
    /// The same for the value that says that there was no error.
    pub successes: &'static [(&'static str, Words)],
    /// For MCR: methods that give their receiver back in another form, such as `trim`.
    pub adjusting_methods: Words,
    /// The same for functions of their first argument, by their whole name.
    pub adjusting_functions: Words,
    /// For SLR: functions that compare with a string among their arguments, by the last part of their name.
    pub text_tests: Words,
    /// Any string may stand in a comparison. It may not where strings are also types.
    pub compares_any_text: bool,
    /// For NAR: whether the code would still build without this named argument or field.
    pub can_drop: fn(Node<'_>) -> bool,
    /// For OCR: this node as it would be if it did not allow for a missing value.
    pub unguarded: fn(Node<'_>) -> Option<Vec<u8>>,
}

impl Idioms {
    pub const NONE: Self = Self {
        replaces_results: false,
        has_tail_values: false,
        empty_values: &[],
        successes: &[],
        adjusting_methods: &[],
        adjusting_functions: &[],
        text_tests: &[],
        compares_any_text: false,
        can_drop: |_| false,
        unguarded: |_| None,
    };
}
