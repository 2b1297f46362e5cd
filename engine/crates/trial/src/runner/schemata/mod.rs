//! Mutant schemata: many mutants in one version of the source, each behind a switch that is set at run time.

mod counted;
mod schema;
pub mod units;
mod weave;

pub use counted::Counted;
pub use schema::Schema;
pub use weave::{Dialect, Form, Loom, Unit};
