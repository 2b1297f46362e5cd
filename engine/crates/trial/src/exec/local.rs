//! Runs commands on this machine.

use std::io::Write;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::command::Command;
use super::executor::{Executor, Process, Reply};
use super::meter::Meter;
use super::outcome::{Ending, Outcome};
use super::pipes::Drained;
use crate::error::TrialError;
use crate::platform::{Family, Interrupt, Mark};

const POLL: Duration = Duration::from_millis(50);
/// How much of its output is kept of a command that runs to its end, and of one that stays alive.
const LONG_TAIL: usize = 4 << 20;
const SHORT_TAIL: usize = 16 << 10;

/// The executor of one worker.
pub struct Local {
    /// Tells its processes from those of other workers.
    mark: Mark,
    interrupt: Interrupt,
}

fn until_next_look(started: Instant, time_limit: Duration) -> Duration {
    POLL.min(time_limit.saturating_sub(started.elapsed()))
}

fn cannot_start(command: &Command) -> impl Fn(std::io::Error) -> TrialError {
    |cause| TrialError::Spawn { command: command.script.to_string(), cause }
}

impl Local {
    pub fn new(mark: Mark, interrupt: Interrupt) -> Self {
        Self { mark, interrupt }
    }

    /// With stdout and stderr in one pipe.
    fn spawn(
        &self,
        command: &Command,
        input: Stdio,
        mark: &Mark,
    ) -> Result<(Child, Family, std::io::PipeReader), TrialError> {
        self.interrupt.check()?;
        let start = || {
            let ((reader, writer), mut process) = (std::io::pipe()?, command.to_process());
            process.stdin(input).stdout(writer.try_clone()?).stderr(writer);
            Family::start(&mut process, mark).map(|(child, family)| (child, family, reader))
        };
        start().map_err(cannot_start(command))
    }
}

impl Executor for Local {
    fn run(&self, command: &Command) -> Result<Outcome, TrialError> {
        let started = Instant::now();
        let (mut child, mut family, pipe) = self.spawn(command, Stdio::null(), &self.mark)?;
        let output = Drained::new(pipe, LONG_TAIL, None);
        let (exit, exited) = mpsc::channel();
        std::thread::spawn(move || exit.send(child.wait()));

        let mut meter = Meter::default();
        let ending = loop {
            if let Ok(status) = exited.recv_timeout(until_next_look(started, command.time_limit)) {
                break Ending::Exited(status.map_err(cannot_start(command))?);
            }
            self.interrupt.check()?;
            meter.sample(|| family.usage());
            if command.memory_limit.is_some_and(|limit| meter.peak_memory > limit) {
                break Ending::OutOfMemory;
            }
            if started.elapsed() >= command.time_limit {
                break Ending::OutOfTime;
            }
        };
        let time = started.elapsed();
        drop(family);
        // A signal to the whole process session ends the tests too, and that is no verdict.
        self.interrupt.check()?;
        Ok(Outcome {
            ending,
            output: output.finish(),
            time,
            peak_memory: meter.peak_memory,
            was_idle: meter.was_idle(),
        })
    }

    fn start(&self, command: &Command, prefix: &'static str) -> Result<Box<dyn Process>, TrialError> {
        let (child, family, pipe) = self.spawn(command, Stdio::piped(), &self.mark.another())?;
        let output = Drained::new(pipe, SHORT_TAIL, Some(prefix));
        let (meter, interrupt) = (Meter::default(), self.interrupt.clone());
        Ok(Box::new(LocalProcess { family: Some(family), child, output, meter, interrupt }))
    }
}

struct LocalProcess {
    /// Taken when this is dropped, so that there is an end to wait for.
    family: Option<Family>,
    child: Child,
    output: Drained,
    /// Of the last wait for a reply.
    meter: Meter,
    interrupt: Interrupt,
}

impl Process for LocalProcess {
    fn send(&mut self, line: &str) {
        // If it has ended, the next wait says so.
        let _ = self.child.stdin.as_mut().map(|input| input.write_all(format!("{line}\n").as_bytes()));
    }

    fn receive(&mut self, time_limit: Duration, memory_limit: Option<u64>) -> Result<Reply, TrialError> {
        let started = Instant::now();
        self.meter = Meter::default();
        loop {
            let reply = self.output.replies.recv_timeout(until_next_look(started, time_limit));
            self.interrupt.check()?;
            match reply {
                Ok(line) => return Ok(Reply::Line(line)),
                // A child of it may still hold the pipe.
                Err(RecvTimeoutError::Timeout) if matches!(self.child.try_wait(), Ok(None)) => {}
                Err(_) => return Ok(Reply::Ended),
            }
            if started.elapsed() >= time_limit {
                return Ok(Reply::OutOfTime);
            }
            self.family.iter_mut().for_each(|family| self.meter.sample(|| family.usage()));
            if memory_limit.is_some_and(|limit| self.meter.peak_memory > limit) {
                return Ok(Reply::OutOfMemory);
            }
        }
    }

    fn was_idle(&self) -> bool {
        self.meter.was_idle()
    }

    fn take_output(&mut self) -> String {
        self.output.tail.take()
    }

    fn end_new_children(&mut self) {
        self.family.iter_mut().for_each(Family::end_newcomers);
    }

    fn accept_children(&mut self) {
        self.family.iter_mut().for_each(Family::accept_newcomers);
    }
}

impl Drop for LocalProcess {
    fn drop(&mut self) {
        self.family = None;
        let _ = self.child.wait();
    }
}
