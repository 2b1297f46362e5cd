//! What the code around a node looks like. Feedback stores it too, so it is defined below both steps.

pub use crate::context::*;
