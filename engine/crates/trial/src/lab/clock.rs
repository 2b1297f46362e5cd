//! Where a run's time goes.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Activity {
    Copying,
    Baseline,
    Probing,
    Surveying,
    FastPath,
    Spares,
    Plain,
    CheckingTypes,
    Confirming,
    Inspecting,
}

pub struct Clock {
    times: BTreeMap<Activity, Duration>,
    last_counted: Instant,
}

impl Clock {
    pub fn start() -> Self {
        Self { times: BTreeMap::new(), last_counted: Instant::now() }
    }

    /// Says what the time since the last call was spent on.
    pub fn count(&mut self, activity: Activity) {
        self.count_until(activity, Instant::now());
    }

    /// The same, for only the first part of that time.
    pub fn count_until(&mut self, activity: Activity, end: Instant) {
        *self.times.entry(activity).or_default() += end - std::mem::replace(&mut self.last_counted, end);
    }

    pub fn time_of(&self, activity: Activity) -> Duration {
        self.times.get(&activity).copied().unwrap_or_default()
    }

    pub fn log(&self) {
        let describe = |(activity, time): (&Activity, &Duration)| {
            let name = match activity {
                Activity::Copying => "copying",
                Activity::Baseline => "baseline",
                Activity::Probing => "checking uncovered code",
                Activity::Surveying => "preparing the fast path",
                Activity::FastPath => "mutants on the fast path",
                Activity::Spares => "the lines' further mutants",
                Activity::CheckingTypes => "checking types",
                Activity::Plain => "mutants under the whole command",
                Activity::Confirming => "confirming survivors",
                Activity::Inspecting => "recording values",
            };
            format!("{name} {:.1} s", time.as_secs_f64())
        };
        let noticeable = self.times.iter().filter(|(_, time)| **time >= Duration::from_millis(50));
        let parts = Vec::from_iter(noticeable.map(describe));
        if !parts.is_empty() {
            tracing::info!("time: {}", parts.join(", "));
        }
    }
}
