//! How a command ended, and what it printed.

use std::process::ExitStatus;
use std::time::Duration;

/// Stands for the start of an output that was too long to keep.
pub(super) const CUT: &str = "[…] ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
}

#[derive(Debug, Clone)]
pub struct Outcome {
    pub ending: Ending,
    /// The end of stdout and stderr together, without colours.
    pub output: String,
    pub time: Duration,
    pub peak_memory: u64,
    /// It has mostly waited, and not computed.
    pub was_idle: bool,
}

impl Outcome {
    /// Whether `output` is all that the command wrote.
    pub fn is_whole(&self) -> bool {
        !self.output.starts_with(CUT)
    }

    pub fn passed(&self) -> bool {
        matches!(self.ending, Ending::Exited(status) if status.success())
    }

    pub fn exit_code(&self) -> Option<i32> {
        if let Ending::Exited(status) = self.ending { status.code() } else { None }
    }

    pub fn says_disk_is_full(&self) -> bool {
        let output = self.output.to_lowercase();
        output.contains("no space left on device") || output.contains("disk quota exceeded")
    }

    /// Whether it failed for want of something that the machine lacks, or that another copy has taken.
    pub fn blames_machine(&self) -> bool {
        self.says_disk_is_full() || self.output.to_lowercase().contains("address already in use")
    }

    pub fn last_lines(&self, count: usize) -> &str {
        const MOST_BYTES: usize = 32 << 10;
        let output = self.output.trim_end();
        let output = &output[output.ceil_char_boundary(output.len().saturating_sub(MOST_BYTES))..];
        &output[output.rmatch_indices('\n').nth(count - 1).map_or(0, |(at, _)| at + 1)..]
    }
}
