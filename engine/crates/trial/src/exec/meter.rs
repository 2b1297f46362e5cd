//! Sums up samples of what a command uses while it runs.

use std::time::{Duration, Instant};

use crate::platform::Usage;

const LONGEST_GAP: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Meter {
    pub peak_memory: u64,
    /// From the first sample to the last.
    time: Duration,
    processor_time: Duration,
    last: Option<(Instant, Usage)>,
}

impl Meter {
    /// Takes a sample, if one is due. They get rarer as the command goes on, since each reads much of `/proc`.
    pub fn sample(&mut self, usage: impl FnOnce() -> Usage) {
        if self.last.as_ref().is_none_or(|(time, _)| time.elapsed() >= (self.time / 2).min(LONGEST_GAP)) {
            self.add(usage());
        }
    }

    fn add(&mut self, usage: Usage) {
        self.peak_memory = self.peak_memory.max(usage.resident_bytes);
        if let Some((time, last)) = self.last.replace((Instant::now(), usage)) {
            self.time += time.elapsed();
            // A process that has ended may have taken its time with it.
            self.processor_time += usage.processor_time.saturating_sub(last.processor_time);
        }
    }

    /// Whether the command has spent most of its time waiting, as an endless loop does not.
    pub fn was_idle(&self) -> bool {
        self.processor_time * 4 < self.time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn was_idle(seconds_of_processor: [u64; 3]) -> bool {
        let mut meter = Meter::default();
        for seconds in seconds_of_processor {
            meter.add(Usage { resident_bytes: 0, processor_time: Duration::from_secs(seconds) });
            std::thread::sleep(Duration::from_millis(1));
        }
        meter.was_idle()
    }

    #[test]
    fn only_the_work_between_samples_counts() {
        assert!(was_idle([900, 900, 900]));
        assert!(!was_idle([900, 1900, 0]));
    }
}
