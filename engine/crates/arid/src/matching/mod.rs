//! Patterns compiled for one language, and the search for where they match.

pub mod compile;
pub mod index;
mod literal;
pub mod matcher;
pub mod names;
pub mod pattern;
pub mod reach;
mod relations;
pub mod snippet;
