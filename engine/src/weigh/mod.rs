//! The step after testing: rules on what the run saw, and on the rest of the project, hide some survivors.

mod scales;
mod usage;

pub use scales::{Scales, Tried, TriedFile};
