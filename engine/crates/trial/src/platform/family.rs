//! A command and all that it starts, on Linux and macOS.
//!
//! A descendant is known by its process group. Where there is a `/proc`, one that leaves the group is still known by a
//! variable; and one that drops that too, by the value of a resource limit that Linux hands down but does not enforce.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use super::usage::Usage;

pub const HAS_FAST_PATHS: bool = true;
const WATCHDOG: &str = include_str!("../../helpers/shell/watchdog.sh");
const VARIABLE: &str = "_XERIC_WORKER";
/// The marks of one run differ in their last four digits.
const MARKS: u64 = 10_000;

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

/// Ends a run's processes and removes its folder if xeric dies without doing so, even by SIGKILL.
pub struct Watchdog {
    folder: PathBuf,
    number: u64,
    process: Option<Child>,
}

impl Watchdog {
    /// It shares `lock`, so that no later run takes the folder before it is done.
    pub fn over(folder: &Path, lock: &File) -> Self {
        let hash = blake3::hash(folder.as_os_str().as_encoded_bytes());
        let number = hash.as_bytes().iter().take(5).fold(1, |number, byte| number << 8 | u64::from(*byte));
        let mut command = shell(WATCHDOG);
        command.arg("xeric-watchdog").arg(folder).arg(number.to_string()).process_group(0).current_dir("/");
        let started = |lock| command.stdin(Stdio::piped()).stdout(lock).stderr(Stdio::null()).spawn();
        Self { folder: folder.to_owned(), number, process: lock.try_clone().and_then(started).ok() }
    }

    fn tell(&self, sign: char, group: Pid) {
        let line = format!("{sign}{}\n", group.as_raw_nonzero());
        // If it has gone, the next run clears up instead.
        let _ = self
            .process
            .as_ref()
            .and_then(|process| process.stdin.as_ref())
            .map(|mut input| input.write_all(line.as_bytes()));
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.process.as_mut().map(|process| process.kill().and_then(|()| process.wait()));
    }
}

/// Marks the processes of one line of work, of which only one command runs at a time.
#[derive(Clone)]
pub struct Mark {
    watchdog: Arc<Watchdog>,
    /// Without one, it stands for all the marks of the run's folder.
    index: Option<u64>,
}

impl Mark {
    pub fn new(watchdog: &Arc<Watchdog>, index: usize) -> Self {
        Self { watchdog: Arc::clone(watchdog), index: Some(index as u64 % MARKS) }
    }

    /// One that no worker has, for a process that runs beside a worker's commands.
    pub fn another(&self) -> Self {
        const WORKERS: u64 = 1000;
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { index: Some(WORKERS + NEXT.fetch_add(1, Ordering::Relaxed) % (MARKS - WORKERS)), ..self.clone() }
    }

    fn value(&self) -> String {
        format!(
            "{}/{}",
            self.watchdog.folder.display(),
            self.index.map(|index| format!("{index}/")).unwrap_or_default()
        )
    }

    fn is_on(&self, process: &Path) -> bool {
        let read = |name| std::fs::read(process.join(name)).unwrap_or_default();
        let entry = format!("{VARIABLE}={}", self.value());
        let is_ours =
            |limit: u64| limit / MARKS == self.watchdog.number && self.index.is_none_or(|own| own == limit % MARKS);
        let limit = || {
            let limits = String::from_utf8(read("limits")).ok()?;
            limits.split_once("Max file locks")?.1.split_whitespace().next()?.parse().ok()
        };
        limit().is_some_and(is_ours)
            || read("environ").split(|byte| *byte == 0).any(|own| own.starts_with(entry.as_bytes()))
    }

    #[cfg(target_os = "linux")]
    fn put_on(&self, process: Pid) {
        use rustix::process::{Resource, Rlimit, getrlimit, prlimit};
        let current = Some(self.watchdog.number * MARKS + self.index.unwrap_or(0));
        // The group and the variable remain.
        let _ = prlimit(Some(process), Resource::Locks, Rlimit { current, ..getrlimit(Resource::Locks) });
    }

    #[cfg(not(target_os = "linux"))]
    fn put_on(&self, _: Pid) {}
}

/// Its members are ended when this is dropped.
pub struct Family {
    leader: Option<Pid>,
    mark: Mark,
    started: Instant,
    /// Members that [`Family::end_newcomers`] spares, and the newest process when it last looked.
    accepted: Vec<Pid>,
    looked: Option<(Pid, Instant)>,
}

impl Family {
    pub fn start(command: &mut Command, mark: &Mark) -> io::Result<(Child, Self)> {
        let child = command.process_group(0).env(VARIABLE, mark.value()).spawn()?;
        let leader = Pid::from_child(&child);
        mark.put_on(leader);
        mark.watchdog.tell('+', leader);
        Ok((
            child,
            Self {
                leader: Some(leader),
                mark: mark.clone(),
                started: Instant::now(),
                accepted: Vec::new(),
                looked: None,
            },
        ))
    }

    /// What earlier runs in the same folder left behind.
    pub fn left_over(watchdog: &Arc<Watchdog>) -> Self {
        Self {
            leader: None,
            mark: Mark { watchdog: Arc::clone(watchdog), index: None },
            started: Instant::now(),
            accepted: Vec::new(),
            looked: None,
        }
    }

    pub fn accept_newcomers(&mut self) {
        self.accepted = self.members(None).map(|(pid, _)| pid).collect();
    }

    pub fn end_newcomers(&mut self) {
        let since = std::mem::replace(&mut self.looked, newest().map(|pid| (pid, Instant::now())));
        self.members(since)
            .filter(|(pid, _)| !self.accepted.contains(pid))
            .for_each(|(pid, _)| kill_process(pid, Signal::KILL).unwrap_or(()));
    }

    fn all_members(&self) -> impl Iterator<Item = (Pid, Usage)> {
        self.members(self.leader.map(|leader| (leader, self.started)))
    }

    /// Each living member with what it uses; none where there is no `/proc`. Those from before some process may be
    /// left out: ids rise until they wrap around, which takes more than a second.
    fn members(&self, since: Option<(Pid, Instant)>) -> impl Iterator<Item = (Pid, Usage)> {
        let lowest = since
            .filter(|(_, time)| time.elapsed() < Duration::from_secs(1))
            .map(|(pid, _)| pid.as_raw_nonzero().get());
        let lowest = lowest
            .filter(|lowest| newest().is_some_and(|newest| newest.as_raw_nonzero().get() >= *lowest))
            .unwrap_or(0);
        std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(move |process| {
            let pid = Pid::from_raw(process.file_name().to_str()?.parse().ok().filter(|id| *id >= lowest)?)?;
            let stat = std::fs::read(process.path().join("stat")).ok()?;
            let stat = String::from_utf8_lossy(&stat);
            let fields: Vec<&str> = stat.rsplit_once(')')?.1.split_whitespace().collect();
            let (group, pages): (i32, u64) = (fields.get(2)?.parse().ok()?, fields.get(21)?.parse().ok()?);
            let is_in_group = self.leader.is_some_and(|leader| leader.as_raw_nonzero().get() == group);
            let ticks: u64 = fields[11..15].iter().flat_map(|field| field.parse::<u64>()).sum();
            let usage = Usage {
                resident_bytes: pages * page_size() as u64,
                processor_time: Duration::from_millis(ticks * 1000 / clock_ticks_per_second()),
            };
            (pages > 0 && (is_in_group || self.mark.is_on(&process.path()))).then_some((pid, usage))
        })
    }

    pub fn usage(&self) -> Usage {
        self.all_members().map(|(_, usage)| usage).sum()
    }
}

fn newest() -> Option<Pid> {
    Pid::from_raw(std::fs::read_to_string("/proc/loadavg").ok()?.split_whitespace().last()?.parse().ok()?)
}

impl Drop for Family {
    fn drop(&mut self) {
        // Errors mean that the process has gone already.
        let _ = self.leader.map(|leader| kill_process_group(leader, Signal::KILL));
        // A member may start another while we look, and a dying one may still write to the copy.
        for _ in 0..500 {
            if self.all_members().filter(|(pid, _)| kill_process(*pid, Signal::KILL).is_ok()).count() == 0 {
                break;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        self.leader.into_iter().for_each(|leader| self.mark.watchdog.tell('-', leader));
    }
}
