//! A helper process that stays alive, and answers a line with a line.
//!
//! A request's fields are parted by tabs. An answer follows [`SIGN`] on a line of the output, and all else that the
//! helper or its tests print is kept only to say why it ended.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Instant;

use crate::TrialError;
use crate::platform::Family;
use crate::process::{POLL, Script, Setting};

const SIGN: &str = "\u{1}xeric ";
const LONGEST_LINE: u64 = 4096;

pub struct Server {
    // Dropped first, so that there is an end to wait for.
    family: Option<Family>,
    child: Child,
    answers: mpsc::Receiver<Answer>,
}

/// After any but the first, the server is of no more use.
pub enum Answer {
    Line(String),
    /// With the last that it printed.
    Ended(String),
    OutOfTime,
    OutOfMemory,
}

impl Server {
    pub fn start(script: &Script, setting: &Setting<'_>) -> Result<Self, TrialError> {
        let (child, family, output) = script.start(setting, Stdio::piped())?;
        let (answer, answers) = mpsc::channel();
        std::thread::spawn(move || {
            let (mut output, mut line, mut last) = (BufReader::new(output), Vec::new(), VecDeque::new());
            while let Ok(1..) = output.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line) {
                let text = String::from_utf8_lossy(&line);
                match text.split_once(SIGN) {
                    Some((_, said)) => drop(answer.send(Answer::Line(said.trim_end().to_owned()))),
                    None if text.trim().is_empty() => {}
                    None => last.push_back(text.into_owned()),
                }
                last.drain(..last.len().saturating_sub(12));
                line.clear();
            }
            answer.send(Answer::Ended(last.into_iter().collect()))
        });
        Ok(Self { family: Some(family), child, answers })
    }

    /// Of the setting, only the limits and the interrupt count.
    pub fn ask(&mut self, fields: &[&str], setting: &Setting<'_>) -> Result<Answer, TrialError> {
        // If it has ended, its output says so.
        let _ = self.child.stdin.as_mut().map(|input| input.write_all((fields.join("\t") + "\n").as_bytes()));
        let started = Instant::now();
        loop {
            let answer = self.answers.recv_timeout(POLL);
            setting.interrupt.check()?;
            let is_over = |limit| self.family.as_ref().is_some_and(|family| family.resident_bytes() > limit);
            return Ok(match answer {
                Ok(answer) => answer,
                // A child of it may still hold the pipe.
                Err(RecvTimeoutError::Timeout) if matches!(self.child.try_wait(), Ok(None)) => match setting {
                    Setting { time: Some(limit), .. } if started.elapsed() > *limit => Answer::OutOfTime,
                    Setting { memory: Some(limit), .. } if is_over(*limit) => Answer::OutOfMemory,
                    _ => continue,
                },
                Err(_) => Answer::Ended(String::new()),
            });
        }
    }

    /// Ends the processes that it has started since the last call of this or of [`Server::accept_children`].
    pub fn end_new_children(&mut self) {
        self.family.iter_mut().for_each(Family::end_newcomers);
    }

    pub fn accept_children(&mut self) {
        self.family.iter_mut().for_each(Family::accept_newcomers);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.family = None;
        let _ = self.child.wait();
    }
}
