//! What a store keeps of a run. A team's client sends it, so it is defined below both that and the run.

pub use crate::submission::{Submission, verdict};
