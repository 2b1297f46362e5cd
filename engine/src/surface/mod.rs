//! The last step: which survivors a reviewer is shown, and in which order.

mod cap;
mod gap;
mod ranking;
mod usefulness;

pub use cap::{FINDINGS_PER_FILE, UNCONFIRMED, choose, surface};
pub use gap::Gap;
pub(crate) use ranking::{Entrant, Precedence, rank};
pub(crate) use usefulness::usefulness;
