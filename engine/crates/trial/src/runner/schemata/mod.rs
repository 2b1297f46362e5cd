//! Mutant schemata: many mutants in one version of the source, each behind a switch that is set at run time.

mod counted;
mod schema;
mod source;
mod weave;

pub use counted::Counted;
pub use schema::Schema;
pub use source::{NoSchemata, Schemata, placements};
pub use weave::{Dialect, Loom, woven_text};
