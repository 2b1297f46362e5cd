//! Keeps what the tests printed under each mutant.

use std::io::Write;
use std::path::PathBuf;

/// Of one run's output, only so much of the end is kept.
const MOST_BYTES: usize = 64 << 10;

/// By default it keeps nothing.
#[derive(Default)]
pub struct Logs {
    pub folder: PathBuf,
    /// For each trial, the name of its file.
    pub names: Vec<String>,
}

impl Logs {
    /// Adds one run to a trial's file.
    pub fn add(&self, trial: usize, heading: &str, output: &str) {
        let Some(name) = self.names.get(trial) else { return };
        let (file, output) = (self.folder.join(format!("{name}.log")), output.trim());
        let end = &output[output.ceil_char_boundary(output.len().saturating_sub(MOST_BYTES))..];
        let write = || {
            std::fs::create_dir_all(&self.folder)?;
            let mut file = std::fs::OpenOptions::new().create(true).append(true).open(&file)?;
            file.write_all(format!("== {heading}\n{end}{}", if end.is_empty() { "" } else { "\n" }).as_bytes())
        };
        // A verdict is worth more than its log.
        write().unwrap_or_else(|error| tracing::debug!("cannot write {}: {error}", file.display()));
    }
}
