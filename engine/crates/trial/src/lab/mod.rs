//! The top layer: gives the workers their work, suite by suite, and says what is going on.

mod baseline;
mod clock;
mod confirm;
mod coverage;
mod fast;
mod inputs;
mod limits;
mod loaded;
mod logs;
mod pipeline;
mod plain;
mod pool;
mod probing;
mod record;
mod red;
mod round;
mod sessions;
mod state;
mod summary;
mod unswitched;

pub use limits::{Effort, Event, Limits};
pub use probing::Probed;
pub use state::Lab;
pub use summary::SuiteSummary;
