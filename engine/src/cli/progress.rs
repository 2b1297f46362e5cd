//! The progress bar. It draws nothing unless stderr is a terminal.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use xeric::run::Event;
use xeric_base::Status;

pub struct Progress {
    bar: ProgressBar,
    survivors: AtomicUsize,
}

impl Progress {
    pub fn new() -> Self {
        Self { bar: ProgressBar::no_length().with_finish(ProgressFinish::AndClear), survivors: AtomicUsize::new(0) }
    }

    pub fn show(&self, event: Event<'_>) {
        match event {
            Event::Measuring(suite) => self.wait(format!("measuring coverage: {}", suite.command())),
            Event::Baseline(suite) => self.wait(format!("testing without mutants: {}", suite.command())),
            Event::Surveying(suite) => {
                self.wait(format!("finding the tests that reach each mutant: {}", suite.command()))
            }
            Event::Confirming(count) => self.wait(format!("confirming {}", xeric::report::counted(count, "survivor"))),
            Event::Planned(mutants) => self.bar.set_length(mutants as u64),
            Event::Testing => {
                self.style("{bar:30.cyan/dim} {pos}/{len} mutants {elapsed:.dim} {wide_msg}");
                self.bar.set_message("");
            }
            Event::Judged(status) => {
                self.survivors.fetch_add(usize::from(status == Status::Survived), Ordering::Relaxed);
                self.bar.set_message(format!("{} survived", self.survivors.load(Ordering::Relaxed)));
                self.bar.inc(1);
            }
            // The report has them.
            Event::Warning(_) => {}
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
