//! Shows how far a run is: as a bar if stderr is a terminal, and otherwise as a line in the log now and then.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use xeric::report::counted;
use xeric::run::Event;
use xeric_base::Status;

use crate::output;

/// The least time between two progress lines.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// The bar is drawn through this, so that the log can find it.
static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a line to stderr. If there is a bar, it is taken away first and drawn again below the line.
pub fn say_above_bar(line: &str) {
    SCREEN.suspend(|| output::say(line));
}

pub struct Progress {
    bar: ProgressBar,
    tally: Mutex<Tally>,
}

struct Tally {
    planned: usize,
    tested: usize,
    survived: usize,
    last_line: Instant,
}

impl Tally {
    /// The progress line, if it is time for one.
    fn line_due(&mut self, now: Instant) -> Option<String> {
        if now.duration_since(self.last_line) < LINE_INTERVAL {
            return None;
        }
        self.last_line = now;
        Some(format!("{} of {} tested, {} survived", self.tested, counted(self.planned, "mutant"), self.survived))
    }
}

impl Progress {
    pub fn new() -> Self {
        Self {
            bar: SCREEN.add(ProgressBar::no_length().with_finish(ProgressFinish::AndClear)),
            tally: Mutex::new(Tally { planned: 0, tested: 0, survived: 0, last_line: Instant::now() }),
        }
    }

    pub fn show(&self, event: Event<'_>) {
        match event {
            Event::Measuring(suite) => self.wait(format!("measuring coverage: {}", suite.command())),
            Event::Baseline(suite) => self.wait(format!("testing without mutants: {}", suite.command())),
            Event::Surveying(suite) => {
                self.wait(format!("finding the tests that reach each mutant: {}", suite.command()))
            }
            Event::Confirming(count) => self.wait(format!("confirming {}", counted(count, "survivor"))),
            Event::Planned(mutants) => {
                self.tally.lock().unwrap_or_else(PoisonError::into_inner).planned = mutants;
                self.bar.set_length(mutants as u64);
            }
            Event::Testing => {
                self.style("{bar:30.cyan/dim} {pos}/{len} mutants {elapsed:.dim} {wide_msg}");
                self.bar.set_message("");
            }
            Event::Judged(status) => self.count(status),
            // The report has them.
            Event::Warning(_) => {}
        }
    }

    fn count(&self, status: Status) {
        let mut tally = self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        tally.tested += 1;
        tally.survived += usize::from(status == Status::Survived);
        self.bar.set_message(format!("{} survived", tally.survived));
        self.bar.inc(1);
        if self.bar.is_hidden()
            && let Some(line) = tally.line_due(Instant::now())
        {
            tracing::info!("{line}");
        }
    }

    fn wait(&self, message: String) {
        self.style("{spinner:.cyan} {elapsed:.dim} {wide_msg}");
        self.bar.set_message(message);
        self.bar.enable_steady_tick(Duration::from_millis(120));
    }

    fn style(&self, template: &str) {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        self.bar.set_style(style.progress_chars("━╸─"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_is_at_most_one_progress_line_in_ten_seconds() {
        let start = Instant::now();
        let mut tally = Tally { planned: 40, tested: 12, survived: 3, last_line: start };
        let lines = [9, 10, 19, 21].map(|seconds| tally.line_due(start + Duration::from_secs(seconds)));
        let line = Some("12 of 40 mutants tested, 3 survived".to_owned());
        assert_eq!(lines, [None, line.clone(), None, line]);
    }
}
