//! Probes show whether the tests run some code, without a coverage tool.
//!
//! A probe is a few words put into the source. It needs no variable, library or tracer, so it works where those are lost: in
//! a child process with an empty environment, in a macro that the compiler runs, or in a function that is compiled at run time.

mod dialects;
mod insert;
mod place;

pub use insert::{Payload, blamed_by, with_probes};
pub use place::Probe;
