//! Mutant schemata: many mutants in one version of the source, each behind a switch that is set at run time.

pub mod units;
mod weave;

pub use weave::{Dialect, Form, Schema, Unit};
