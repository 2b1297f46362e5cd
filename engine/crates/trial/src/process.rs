//! Runs one command within limits, keeps the end of its output, and leaves no process behind.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use crate::TrialError;
use crate::platform::{self, Family, Mark};

const CHUNK_BYTES: usize = 16 << 10;
const CUT: &str = "[…] ";
pub const POLL: Duration = Duration::from_millis(50);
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

pub type Environment = Vec<(Cow<'static, str>, OsString)>;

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

    /// With stdout and stderr in one pipe.
    pub fn start(
        &self,
        setting: &Setting<'_>,
        input: Stdio,
    ) -> Result<(Child, Family, std::io::PipeReader), TrialError> {
        setting.interrupt.check()?;
        let start = || {
            let ((reader, writer), mut command) = (std::io::pipe()?, self.command(setting.folder));
            command.envs(setting.environment.iter().map(|(name, value)| (&**name, value)));
            command.stdin(input).stdout(writer.try_clone()?).stderr(writer);
            Family::start(&mut command, setting.mark).map(|(child, family)| (child, family, reader))
        };
        start().map_err(|cause| TrialError::Spawn { command: self.to_string(), cause })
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
    /// How much of the end of the output is kept.
    pub tail: usize,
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

    /// Whether it failed for want of something that the machine lacks, or that another copy has taken.
    pub fn blames_machine(&self) -> bool {
        let output = self.output.to_lowercase();
        output.contains("no space left on device") || output.contains("address already in use")
    }

    pub fn error_lines(&self) -> String {
        self.output.split_inclusive('\n').filter(|line| line.contains("error")).collect()
    }

    pub fn last_lines(&self, count: usize) -> &str {
        const MOST_BYTES: usize = 32 << 10;
        let output = self.output.trim_end();
        let output = &output[output.ceil_char_boundary(output.len().saturating_sub(MOST_BYTES))..];
        &output[output.rmatch_indices('\n').nth(count - 1).map_or(0, |(at, _)| at + 1)..]
    }
}

pub fn run(script: &Script, setting: &Setting<'_>) -> Result<Finished, TrialError> {
    let started = Instant::now();
    let (mut child, family, reader) = script.start(setting, Stdio::null())?;
    let cannot_start = |cause| TrialError::Spawn { command: script.to_string(), cause };
    let tail = Tail::of(reader, setting.tail);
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
    most: usize,
}

impl Tail {
    fn of(mut pipe: std::io::PipeReader, most: usize) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let (close, closed) = mpsc::channel();
        let shared = Arc::clone(&bytes);
        std::thread::spawn(move || {
            let mut chunk = vec![0; CHUNK_BYTES];
            while let Ok(read @ 1..) = pipe.read(&mut chunk) {
                let mut bytes = shared.lock().unwrap_or_else(PoisonError::into_inner);
                bytes.extend_from_slice(&chunk[..read]);
                if let Some(excess) = bytes.len().checked_sub(most).filter(|excess| *excess > most) {
                    bytes.drain(..excess);
                }
            }
            close.send(())
        });
        Self { bytes, closed, most }
    }

    fn finish(self) -> String {
        // A process that escaped us may hold the pipe for ever.
        let _ = self.closed.recv_timeout(Duration::from_secs(1));
        let bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_cut = bytes.len() >= self.most;
        format!("{}{}", if is_cut { CUT } else { "" }, console::strip_ansi_codes(&String::from_utf8_lossy(&bytes)))
    }
}
