//! Probes show whether the tests run some code, without a coverage tool.
//!
//! A probe is a few words put into the source. It needs no variable, library or tracer, so it works where those are lost: in
//! a child process with an empty environment, in a macro that the compiler runs, or in a function that is compiled at run time.
//! Its code comes from the manifest of the language's plugin.

mod insert;
mod place;

pub use insert::{Payload, blamed_by, with_probes};
pub use place::Probe;
