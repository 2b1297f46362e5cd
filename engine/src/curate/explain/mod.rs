//! What xeric makes of one file or line, and why.

mod explanation;
pub(super) mod spared;
pub mod text;

pub use explanation::{Explained, Explanation, TreeRow, explain, facts, open};
