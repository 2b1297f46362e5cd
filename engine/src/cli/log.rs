//! Writes what xeric's libraries log to stderr, as plain lines.

use std::fmt::{Debug, Write};
use std::time::Instant;

use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use xeric::report::text::printable;

use crate::progress;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// What is being done, and why.
    Steps,
    /// Also each command that is started, and the time of every line.
    Verbose,
}

/// Until this is called, nothing is logged.
pub fn start(detail: Detail) {
    let level = if detail == Detail::Verbose { LevelFilter::DEBUG } else { LevelFilter::INFO };
    // A target is matched by its start, so this takes all of xeric's crates and none of their dependencies.
    let own_crates = Targets::new().with_target("xeric", level);
    let subscriber = tracing_subscriber::registry().with(own_crates).with(Lines { detail, started: Instant::now() });
    // It fails only if there is a subscriber already.
    let _ = tracing::subscriber::set_global_default(subscriber);
}

struct Lines {
    detail: Detail,
    started: Instant,
}

impl<S: Subscriber> Layer<S> for Lines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = match self.detail {
            Detail::Steps => "xeric:".to_owned(),
            Detail::Verbose => format!("[{:7.2}s] xeric:", self.started.elapsed().as_secs_f64()),
        };
        event.record(&mut |field: &Field, value: &dyn Debug| {
            // Writing to a string cannot fail.
            let _ = match field.name() {
                "message" => write!(line, " {value:?}"),
                name => write!(line, " {name}={value:?}"),
            };
        });
        progress::say_above_bar(&printable(&line));
    }
}
