//! What the author of a change needs to fix a finding: to see it in full, to make its edit, and to see it killed.

mod answer;
mod lookup;
mod patch;
pub mod text;
mod watch;

pub(crate) use answer::{answer, with_remedy};
pub use lookup::Known;
pub use patch::patch;
pub use watch::{Saved, TreeWatcher};
