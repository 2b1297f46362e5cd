//! Holds a plugin to its side of the interface: its mutants and schemata on source, and its `testing` on a whole project.

mod source;
mod testing;

pub use source::{Checked, Violation, check};
pub use testing::{CheckedProject, check_testing};
