//! What a command's processes use of the machine.

use std::time::Duration;

/// At one moment. Both are zero on a platform that does not tell.
#[derive(Debug, Clone, Copy, Default)]
pub struct Usage {
    pub resident_bytes: u64,
    /// Since they started, with that of their children that have ended.
    pub processor_time: Duration,
}

impl std::iter::Sum for Usage {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, one| Self {
            resident_bytes: sum.resident_bytes + one.resident_bytes,
            processor_time: sum.processor_time + one.processor_time,
        })
    }
}
