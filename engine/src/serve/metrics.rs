//! Counts, in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::snapshot::Reload;

const BOUNDS: [f64; 9] = [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5, 5.0, f64::INFINITY];

#[derive(Default)]
pub struct Metrics(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    requests: BTreeMap<(&'static str, u16), u64>,
    /// For each route, the requests within each bound, and their seconds.
    times: BTreeMap<&'static str, ([u64; BOUNDS.len()], f64)>,
    swapped: u64,
    failed: u64,
}

impl Metrics {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count_request(&self, route: &'static str, status: u16, time: Duration) {
        let mut counts = self.counts();
        *counts.requests.entry((route, status)).or_default() += 1;
        let (within, sum) = counts.times.entry(route).or_default();
        within.iter_mut().zip(BOUNDS).for_each(|(count, bound)| *count += u64::from(time.as_secs_f64() <= bound));
        *sum += time.as_secs_f64();
    }

    pub fn count_reload(&self, reload: &Reload) {
        let mut counts = self.counts();
        counts.swapped += u64::from(matches!(reload, Reload::Swapped(_)));
        counts.failed += u64::from(matches!(reload, Reload::Failed(_)));
    }

    pub fn write(&self, is_stale: bool, out: &mut String) -> std::fmt::Result {
        let counts = self.counts();
        let head = |out: &mut String, name, kind, help| {
            writeln!(out, "# HELP xeric_{name} {help}\n# TYPE xeric_{name} {kind}")
        };
        head(out, "requests_total", "counter", "Requests, by route and status.")?;
        for ((route, status), count) in &counts.requests {
            writeln!(out, r#"xeric_requests_total{{route="{route}",status="{status}"}} {count}"#)?;
        }
        head(out, "request_seconds", "histogram", "The time from a request's head to its answer.")?;
        for (route, (within, sum)) in &counts.times {
            for (bound, count) in BOUNDS.iter().zip(within) {
                let bound = bound.to_string().replace("inf", "+Inf");
                writeln!(out, r#"xeric_request_seconds_bucket{{route="{route}",le="{bound}"}} {count}"#)?;
            }
            writeln!(out, r#"xeric_request_seconds_sum{{route="{route}"}} {sum}"#)?;
            writeln!(out, r#"xeric_request_seconds_count{{route="{route}"}} {}"#, within[BOUNDS.len() - 1])?;
        }
        head(out, "reloads_total", "counter", "Changes to rules, plugins or settings since the start.")?;
        writeln!(out, r#"xeric_reloads_total{{outcome="swapped"}} {}"#, counts.swapped)?;
        writeln!(out, r#"xeric_reloads_total{{outcome="failed"}} {}"#, counts.failed)?;
        head(out, "snapshot_stale", "gauge", "1 while the files on disk do not load.")?;
        writeln!(out, "xeric_snapshot_stale {}", u8::from(is_stale))
    }
}
