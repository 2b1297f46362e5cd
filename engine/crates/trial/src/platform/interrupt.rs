//! The request to stop a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::TrialError;

/// Asks a run to stop. Any thread, or a signal handler's, may raise it.
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), TrialError> {
        if self.0.load(Ordering::Relaxed) { Err(TrialError::Interrupted) } else { Ok(()) }
    }
}
