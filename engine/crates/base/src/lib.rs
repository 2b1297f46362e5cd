//! The types that every step of the pipeline shares, and the one place that decodes text.

mod change;
mod lines;
mod machine;
mod mutation;
mod path;
mod problem;
mod range;
pub mod schemata;
mod suggest;
pub mod text;

pub use change::Change;
pub use lines::{LineIndex, LineSet};
pub use machine::machine_failure;
pub use mutation::{Edit, Operator, Status};
pub use path::{OutsideTree, RepoPath};
pub use problem::{Problem, Severity, SourceFile};
pub use range::ByteRange;
pub use suggest::{closest, listing, suggestion};
