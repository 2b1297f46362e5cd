//! What the switch of a compiled language has seen. It appends lines to the file that `_XERIC_REACHED` names:
//!
//! | line | |
//! | --- | --- |
//! | `SITE COUNT`, `SITE COUNT THREAD` | The site has run, up to so many more times |
//! | `took NANOSECONDS THREAD` | A thread has ended, so long after its first site |
//! | `begin NANOSECONDS TEST SITE:COUNT…`, and the same with `end` | The clock and all counts so far, at an end of a test |
//! | `endless` | The mutant has run `_XERIC_HITS` times, and the process is ended |
//!
//! Go keeps its counts in a file beside that, ending in `.counts`, as an array of 32-bit numbers. With a mutant on, only its
//! own site is noted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::recorded::Recorded;
use crate::error::{TrialError, at};
use crate::runner::fast_path::Site;
use crate::workspace::{Folders, remove};

/// How often each site has run.
pub type Counts = BTreeMap<Site, u64>;

/// The name of the log of a baseline's processes that were not started as test programs, or have lost our variables.
const OUTSIDE: &str = "reached-outside";

#[derive(Debug, PartialEq)]
pub enum Entry {
    Hits { site: Site, count: u64, thread: String },
    Took { time: Duration, thread: String },
    Boundary { is_begin: bool, clock: Duration, test: String, counts: Counts },
    Endless,
}

#[derive(Debug, Default)]
pub struct ReachLog {
    pub entries: Vec<Entry>,
    /// Those of the file beside it.
    pub last_counts: Counts,
}

fn counts_file(log: &Path) -> PathBuf {
    log.with_added_extension("counts")
}

impl Entry {
    /// `None` for a line that is cut short, as the last of a process that was killed may be.
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.splitn(3, ' ');
        let (first, number, rest) = (words.next()?, words.next(), words.next().unwrap_or_default());
        let number = || number?.parse::<u64>().ok();
        Some(match first {
            "endless" => Self::Endless,
            "took" => Self::Took { time: Duration::from_nanos(number()?), thread: rest.to_owned() },
            "begin" | "end" => {
                let (mut words, clock) = (rest.split(' '), Duration::from_nanos(number()?));
                let test = words.next()?.to_owned();
                let pairs = words.filter_map(|word| word.split_once(':'));
                let counts = pairs.filter_map(|(site, count)| site.parse().ok().zip(count.parse().ok())).collect();
                Self::Boundary { is_begin: first == "begin", clock, test, counts }
            }
            site => Self::Hits { site: site.parse().ok()?, count: number()?, thread: rest.to_owned() },
        })
    }
}

impl ReachLog {
    /// One that is missing is empty.
    pub fn read(log: &Path) -> Self {
        let [lines, counts] = [log, &counts_file(log)].map(|file| std::fs::read(file).unwrap_or_default());
        let counts = counts.as_chunks().0.iter().map(|bytes| u64::from(u32::from_ne_bytes(*bytes)));
        Self {
            entries: String::from_utf8_lossy(&lines).lines().filter_map(Entry::parse).collect(),
            last_counts: (0..).zip(counts).filter(|(_, count)| *count > 0).collect(),
        }
    }

    pub fn of(recorded: &Recorded) -> Self {
        Self::read(&recorded.record.join("reached"))
    }

    pub fn total(&self) -> Counts {
        let mut total = self.last_counts.clone();
        for entry in &self.entries {
            if let Entry::Hits { site, count, .. } = entry {
                *total.entry(*site).or_default() += count;
            }
        }
        total
    }

    pub fn sites(&self) -> BTreeSet<Site> {
        self.total().into_keys().collect()
    }
}

pub fn clear(log: &Path) -> Result<(), TrialError> {
    remove(log).and_then(|()| remove(&counts_file(log))).map_err(at(log))
}

/// Its path is written into the switch, so it is the same for every worker and in every run.
pub fn outside_log(folders: &Folders) -> PathBuf {
    folders.first.join(OUTSIDE)
}

/// All that a baseline of woven code has just run. What it ran outside its test programs is kept in the hook's folder.
pub fn reached_in_baseline(folders: &Folders, hook_folder: &Path) -> BTreeSet<Site> {
    let mut reached = ReachLog::read(&outside_log(folders)).sites();
    let lines = String::from_iter(reached.iter().map(|site| format!("{site} 1\n")));
    // Without it, such a mutant is tested as if no test reached it, which its confirmation puts right.
    let _ = std::fs::write(hook_folder.join(OUTSIDE), lines);
    reached.extend(Recorded::read_all(hook_folder).iter().flat_map(|recorded| ReachLog::of(recorded).sites()));
    reached
}

/// See [`reached_in_baseline`].
pub fn reached_outside(baseline_folder: &Path) -> BTreeSet<Site> {
    ReachLog::read(&baseline_folder.join(OUTSIDE)).sites()
}
