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

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use super::processes::{Status, folder_of, newest, processes_from};
use super::usage::Usage;

pub const HAS_FAST_PATHS: bool = true;
const WATCHDOG: &str = include_str!("../../helpers/shell/watchdog.sh");
const SHELL: &str = "sh";
const VARIABLE: &str = "_XERIC_WORKER";
/// The marks of one run differ in their last four digits.
const MARKS: u64 = 10_000;
/// A process has its id a moment before it is in `/proc`. So the last few ids of one look are taken again in the next.
const UNSETTLED_IDS: i32 = 16;

pub fn shell(line: &str) -> Command {
    let mut command = Command::new(SHELL);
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

    /// A shell may start another process before its limit can be set from outside, so it sets its own before it runs. That takes a
    /// full fork, which would slow a fast path that starts a test program for each mutant.
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code)]
    fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        use rustix::process::{Resource, Rlimit, getrlimit, prlimit};
        let current = Some(self.watchdog.number * MARKS + self.index.unwrap_or(0));
        let limit = Rlimit { current, ..getrlimit(Resource::Locks) };
        // If it fails, the group and the variable remain.
        let set = move |process| _ = prlimit(process, Resource::Locks, limit);
        if command.get_program() == SHELL {
            let set_own = move || {
                set(None);
                Ok(())
            };
            // SAFETY: it is one system call, which neither allocates nor takes a lock.
            return unsafe { command.pre_exec(set_own) }.spawn();
        }
        command.spawn().inspect(|child| set(Some(Pid::from_child(child))))
    }

    #[cfg(not(target_os = "linux"))]
    fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }
}

/// Its members are ended when this is dropped.
pub struct Family {
    leader: Option<Pid>,
    mark: Mark,
    /// As far as they are known, with the newest process when they were last looked for.
    members: Vec<Pid>,
    looked: Option<(Pid, Instant)>,
    /// Members that [`Family::end_newcomers`] spares.
    accepted: Vec<Pid>,
}

impl Family {
    pub fn start(command: &mut Command, mark: &Mark) -> io::Result<(Child, Self)> {
        let child = mark.spawn(command.process_group(0).env(VARIABLE, mark.value()))?;
        let leader = Pid::from_child(&child);
        mark.watchdog.tell('+', leader);
        Ok((child, Self::new(Some(leader), mark.clone())))
    }

    /// What earlier runs in the same folder left behind.
    pub fn left_over(watchdog: &Arc<Watchdog>) -> Self {
        Self::new(None, Mark { watchdog: Arc::clone(watchdog), index: None })
    }

    fn new(leader: Option<Pid>, mark: Mark) -> Self {
        let looked = leader.map(|leader| (leader, Instant::now()));
        Self { leader, mark, members: Vec::from_iter(leader), looked, accepted: Vec::new() }
    }

    /// Adds the members that have started since it last looked. Only newer ids need a look: they rise until they wrap around,
    /// which takes more than a second.
    fn find_members(&mut self) {
        let now = newest().map(|pid| (pid, Instant::now()));
        let id = |(pid, _): (Pid, Instant)| pid.as_raw_nonzero().get();
        let before =
            std::mem::replace(&mut self.looked, now).filter(|(_, time)| time.elapsed() < Duration::from_secs(1));
        let lowest = match (before.map(id), now.map(id)) {
            (Some(before), Some(now)) if before <= now => before.saturating_sub(UNSETTLED_IDS),
            _ => 0,
        };
        let is_member = |pid: &Pid| {
            Status::of(*pid).is_some_and(|status| {
                self.leader.is_some_and(|leader| leader.as_raw_nonzero().get() == status.group)
                    || self.mark.is_on(&folder_of(*pid))
            })
        };
        // Those that were found before stay, unless their ids may have been given to others since.
        let mut members = if lowest == 0 { Vec::new() } else { self.members.clone() };
        let new = Vec::from_iter(processes_from(lowest).filter(|pid| !members.contains(pid)).filter(is_member));
        members.extend(new);
        self.members = members;
    }

    /// Each living member with what it uses.
    fn census(&mut self) -> Vec<(Pid, Usage)> {
        self.find_members();
        let living = Vec::from_iter(self.members.iter().filter_map(|pid| Some((*pid, Status::of(*pid)?.usage))));
        self.members = living.iter().map(|(pid, _)| *pid).collect();
        living
    }

    pub fn accept_newcomers(&mut self) {
        self.census();
        self.accepted = self.members.clone();
    }

    pub fn end_newcomers(&mut self) {
        self.census();
        let newcomers = self.members.iter().filter(|pid| !self.accepted.contains(pid));
        newcomers.for_each(|pid| kill_process(*pid, Signal::KILL).unwrap_or(()));
    }

    pub fn usage(&mut self) -> Usage {
        self.census().into_iter().map(|(_, usage)| usage).sum()
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // Errors mean that the process has gone already.
        let _ = self.leader.map(|leader| kill_process_group(leader, Signal::KILL));
        // A member may start another while we look, and a dying one may still write to the copy.
        for _ in 0..500 {
            if self.census().into_iter().filter(|(pid, _)| kill_process(*pid, Signal::KILL).is_ok()).count() == 0 {
                break;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        self.leader.into_iter().for_each(|leader| self.mark.watchdog.tell('-', leader));
    }
}
