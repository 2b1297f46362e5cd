//! Runs one command within limits, keeps the end of its output, and leaves no process behind.

use std::ffi::OsString;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use crate::TrialError;
use crate::platform::{self, Family, Mark};

/// How much of a command's output is kept.
const TAIL_BYTES: usize = 64 << 10;
const CUT: &str = "[…] ";
const POLL: Duration = Duration::from_millis(100);
/// They would lead the tests back to the user's repository.
const GIT_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"];
/// They let their holder speak in a code review, which is no business of the code under review.
pub const TOKENS: [&str; 10] = [
    "GITHUB_TOKEN",
    "GH_TOKEN",
    "GH_ENTERPRISE_TOKEN",
    "GITHUB_ENTERPRISE_TOKEN",
    "GITLAB_TOKEN",
    "GITLAB_API_TOKEN",
    "GL_TOKEN",
    "REVIEWDOG_GITHUB_API_TOKEN",
    "REVIEWDOG_GITLAB_API_TOKEN",
    "XERIC_TOKEN",
];

pub type Environment = Vec<(&'static str, OsString)>;

/// Asks a run to stop. Any thread, or a signal handler's, may raise it.
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), TrialError> {
        if self.0.load(Ordering::Relaxed) { Err(TrialError::Interrupted) } else { Ok(()) }
    }
}

/// A command. Only what the user wrote goes through a shell, so no file name ever becomes shell syntax.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Script {
    Shell(String),
    Program(OsString, Vec<OsString>),
}

impl Script {
    pub fn program<A: Into<OsString>>(program: impl Into<OsString>, arguments: impl IntoIterator<Item = A>) -> Self {
        Self::Program(program.into(), arguments.into_iter().map(Into::into).collect())
    }

    pub fn command(&self, folder: &Path) -> Command {
        let mut command = match self {
            Self::Shell(line) => platform::shell(line),
            Self::Program(program, arguments) => {
                let mut command = Command::new(program);
                command.args(arguments);
                command
            }
        };
        for name in GIT_VARIABLES.iter().chain(&TOKENS) {
            command.env_remove(name);
        }
        command.current_dir(folder).env("PWD", folder).stdin(Stdio::null());
        command
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shell(line) => f.write_str(line),
            Self::Program(program, arguments) => {
                write!(f, "{}", Path::new(program).file_name().unwrap_or(program).display())?;
                arguments.iter().try_for_each(|argument| write!(f, " {}", argument.display()))
            }
        }
    }
}

/// Where and within what a command runs.
pub struct Setting<'a> {
    pub folder: &'a Path,
    pub environment: &'a Environment,
    pub mark: &'a Mark,
    pub time: Option<Duration>,
    pub memory: Option<u64>,
    pub interrupt: &'a Interrupt,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
}

#[derive(Debug, Clone)]
pub struct Finished {
    pub ending: Ending,
    /// The end of stdout and stderr together, without colours.
    pub output: String,
    pub time: Duration,
    pub peak_memory: u64,
}

impl Finished {
    /// Whether `output` is all that the command wrote.
    pub fn is_whole(&self) -> bool {
        !self.output.starts_with(CUT)
    }

    pub fn passed(&self) -> bool {
        matches!(self.ending, Ending::Exited(status) if status.success())
    }

    pub fn exit_code(&self) -> Option<i32> {
        if let Ending::Exited(status) = self.ending { status.code() } else { None }
    }

    pub fn last_lines(&self, count: usize) -> &str {
        let output = self.output.trim_end();
        &output[output.rmatch_indices('\n').nth(count - 1).map_or(0, |(at, _)| at + 1)..]
    }
}

pub fn run(script: &Script, setting: &Setting<'_>) -> Result<Finished, TrialError> {
    setting.interrupt.check()?;
    let cannot_start = |cause| TrialError::Spawn { command: script.to_string(), cause };
    let (reader, writer) = std::io::pipe().map_err(cannot_start)?;
    let mut command = script.command(setting.folder);
    command.envs(setting.environment.iter().map(|(name, value)| (name, value)));
    command.stdout(writer.try_clone().map_err(cannot_start)?).stderr(writer);

    let started = Instant::now();
    let (mut child, family) = Family::start(&mut command, setting.mark).map_err(cannot_start)?;
    // It holds the pipe's writing ends.
    drop(command);
    let tail = Tail::of(reader);
    let (exit, exited) = mpsc::channel();
    std::thread::spawn(move || exit.send(child.wait()));

    let mut peak_memory = 0;
    let ending = loop {
        if let Ok(status) = exited.recv_timeout(POLL) {
            break Ending::Exited(status.map_err(cannot_start)?);
        }
        setting.interrupt.check()?;
        peak_memory = peak_memory.max(family.resident_bytes());
        if setting.memory.is_some_and(|limit| peak_memory > limit) {
            break Ending::OutOfMemory;
        }
        if setting.time.is_some_and(|limit| started.elapsed() > limit) {
            break Ending::OutOfTime;
        }
    };
    let time = started.elapsed();
    drop(family);
    // A signal to the whole session ends the tests too, and that is no verdict.
    setting.interrupt.check()?;
    Ok(Finished { ending, output: tail.finish(), time, peak_memory })
}

/// Drains a pipe, so that no amount of output blocks the command or fills memory.
struct Tail {
    bytes: Arc<Mutex<Vec<u8>>>,
    closed: mpsc::Receiver<()>,
}

impl Tail {
    fn of(mut pipe: std::io::PipeReader) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let (close, closed) = mpsc::channel();
        let shared = Arc::clone(&bytes);
        std::thread::spawn(move || {
            let mut chunk = vec![0; TAIL_BYTES];
            while let Ok(read @ 1..) = pipe.read(&mut chunk) {
                let mut bytes = shared.lock().unwrap_or_else(PoisonError::into_inner);
                bytes.extend_from_slice(&chunk[..read]);
                if let Some(excess) = bytes.len().checked_sub(TAIL_BYTES).filter(|excess| *excess > TAIL_BYTES) {
                    bytes.drain(..excess);
                }
            }
            close.send(())
        });
        Self { bytes, closed }
    }

    fn finish(self) -> String {
        // A process that escaped us may hold the pipe for ever.
        let _ = self.closed.recv_timeout(Duration::from_secs(1));
        let bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_cut = bytes.len() >= TAIL_BYTES;
        format!("{}{}", if is_cut { CUT } else { "" }, console::strip_ansi_codes(&String::from_utf8_lossy(&bytes)))
    }
}
