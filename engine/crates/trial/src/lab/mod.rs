//! The top layer: gives the workers their work, suite by suite, and says what is going on.

mod agenda;
mod attempts;
mod baseline;
mod clock;
mod confirm;
mod coverage;
mod early_probes;
mod edited;
mod fast;
mod inputs;
mod limits;
mod loaded;
mod logs;
mod notes;
mod pipeline;
mod plain;
mod pool;
mod probed;
mod probing;
mod record;
mod red;
mod round;
mod sessions;
mod shift;
mod spares;
mod state;
mod summary;
mod typing;
mod unswitched;

pub use agenda::{Item, Need, Typing};
pub use inputs::Inputs;
pub use limits::{Effort, Event, Limits};
pub use notes::BaselineNotes;
pub use probed::Probed;
pub use state::Lab;
pub use summary::SuiteSummary;
