//! What a plugin says of putting mutants behind a switch. `sdk/wit/plugin.wit` describes each field.

use std::sync::Arc;

use crate::ByteRange;

/// How a language writes a choice between the original and its variants.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    pub original: String,
    pub variant: String,
    pub last_variant: String,
    pub end: String,
    pub close: String,
}

/// Code that is written out once as it is, and once for each mutant in it.
pub type Unit = (ByteRange, Arc<Form>);

#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Placement {
    Switched(Unit),
    /// It can only be a plain edit.
    Plain,
    /// The same, and the compiler copies its value into other files.
    Inlined,
}

impl Placement {
    pub fn unit(self) -> Option<Unit> {
        if let Self::Switched(unit) = self { Some(unit) } else { None }
    }
}
