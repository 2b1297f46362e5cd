//! Which of a Rust program's tests ran each site, in one run of them all. The harness names each test's thread after it.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::runner::Site;
use crate::runner::programs::Attribution;
use crate::runner::programs::reach_log::{Entry, ReachLog};

/// Added to a test's time, of which the switch sees only what comes after the first site.
const UNSEEN_TIME: Duration = Duration::from_micros(200);

/// `None` if one of the `switched` sites has run in a thread or a process that a test started, which could be any test.
pub fn attribute(log: &ReachLog, tests: &BTreeSet<&str>, switched: &BTreeSet<Site>) -> Option<Attribution> {
    let mut all = Attribution::new();
    for entry in &log.entries {
        match entry {
            Entry::Hits { site, count, thread } if tests.contains(thread.as_str()) && !thread.is_empty() => {
                *all.entry(thread.clone()).or_default().counts.entry(*site).or_default() += count;
            }
            Entry::Hits { site, .. } if switched.contains(site) => return None,
            Entry::Took { time, thread } => {
                all.get_mut(thread).into_iter().for_each(|seen| seen.time += *time + UNSEEN_TIME)
            }
            _ => {}
        }
    }
    Some(all)
}

pub fn merge(all: &mut Attribution, more: Attribution) {
    for (test, seen) in more {
        let known = all.entry(test).or_default();
        known.add(&seen.counts);
        known.time += seen.time;
    }
}
