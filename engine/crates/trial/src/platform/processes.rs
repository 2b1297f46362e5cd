//! The machine's processes, as `/proc` tells of them.

use std::path::PathBuf;
use std::time::Duration;

use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::Pid;

use super::usage::Usage;

/// Of a living process.
pub struct Status {
    pub group: i32,
    pub usage: Usage,
}

impl Status {
    /// `None` for one that has ended.
    pub fn of(pid: Pid) -> Option<Self> {
        let stat = std::fs::read(folder_of(pid).join("stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let fields: Vec<&str> = stat.rsplit_once(')')?.1.split_whitespace().collect();
        let (group, pages): (i32, u64) = (fields.get(2)?.parse().ok()?, fields.get(21)?.parse().ok()?);
        let ticks: u64 = fields[11..15].iter().flat_map(|field| field.parse::<u64>()).sum();
        let usage = Usage {
            resident_bytes: pages * page_size() as u64,
            processor_time: Duration::from_millis(ticks * 1000 / clock_ticks_per_second()),
        };
        (!matches!(fields[0], "Z" | "X")).then_some(Self { group, usage })
    }
}

pub fn folder_of(pid: Pid) -> PathBuf {
    PathBuf::from(format!("/proc/{}", pid.as_raw_nonzero()))
}

/// The id that was last given to a process or a thread.
pub fn newest() -> Option<Pid> {
    Pid::from_raw(std::fs::read_to_string("/proc/loadavg").ok()?.split_whitespace().last()?.parse().ok()?)
}

/// The processes with ids from `lowest` on; none where there is no `/proc`.
pub fn processes_from(lowest: i32) -> impl Iterator<Item = Pid> {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(move |entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok().filter(|id| *id >= lowest)?))
}
