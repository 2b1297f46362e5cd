//! One try of one shard: starts it through the user's command, and reads what it says.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::job::{Counts, Failure, FailureKind, Handover, Message};
use crate::select::Shard;

const POLL: Duration = Duration::from_millis(50);
/// A shard that has spoken, and then says nothing for so long, is lost. Before that it may be in a queue, for however long.
const LONGEST_SILENCE: Duration = Duration::from_secs(300);
/// For a shard to hand over what it has, once it is asked to end; and for its command to end after it.
const GRACE: Duration = Duration::from_secs(10);
const LINES_KEPT: usize = 10;

/// The user's command, with `{shard}` for a shard's number; and the words that are appended to it.
pub(super) struct Remote<'a> {
    pub command: &'a str,
    pub words: Vec<String>,
    pub shard: Shard,
}

enum Heard {
    Message(Message),
    /// Any other line, of either stream.
    Text(String),
}

fn listen(stream: Option<impl Read + Send + 'static>, heard: Sender<Heard>) {
    std::thread::spawn(move || {
        for line in stream.into_iter().flat_map(|stream| BufReader::new(stream).split(b'\n').map_while(Result::ok)) {
            let line = String::from_utf8_lossy(&line);
            let text = || Heard::Text(crate::wording::one_line(&line, 400));
            if heard.send(Message::in_line(&line).map_or_else(text, Heard::Message)).is_err() {
                return;
            }
        }
    });
}

/// In a process group of its own, so that all that it starts here can be ended.
#[cfg(unix)]
fn shell(line: &str, words: &[String]) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("{} \"$@\"", line.trim_end())).arg("sh").args(words);
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

#[cfg(windows)]
fn shell(line: &str, words: &[String]) -> Command {
    let mut command = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(command.arg("/C"), line).args(words);
    command
}

#[cfg(unix)]
fn end(child: &mut Child, is_forced: bool) {
    use rustix::process::{Pid, Signal, kill_process_group};
    // It may have ended already.
    let _ = kill_process_group(Pid::from_child(child), if is_forced { Signal::KILL } else { Signal::TERM });
}

#[cfg(windows)]
fn end(child: &mut Child, _: bool) {
    let _ = child.kill();
}

fn lost(message: String) -> Failure {
    Failure {
        kind: FailureKind::Lost,
        message,
        help: "check that --launch can run a command, and passes on its output".to_owned(),
    }
}

impl Remote<'_> {
    /// Waits for the shard's end. Once `must_stop`, it is asked to end, and may still hand over what it has.
    pub fn run(&self, must_stop: &dyn Fn() -> bool, show: &dyn Fn(Counts)) -> Result<Handover, Failure> {
        let line = self.command.replace("{shard}", &self.shard.index.to_string());
        let mut command = shell(&line, &self.words);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| lost(format!("`{line}` cannot be started: {cause}")))?;
        let (sender, heard) = mpsc::channel();
        listen(child.stdout.take(), sender.clone());
        listen(child.stderr.take(), sender);

        let (mut outcome, mut said) = (None, VecDeque::new());
        let (mut last_heard, mut deadline, mut is_asked_to_end) = (None::<Instant>, None, false);
        while deadline.is_none_or(|deadline| Instant::now() < deadline) {
            match heard.recv_timeout(POLL) {
                Ok(Heard::Message(Message::Progress(counts))) => {
                    last_heard = Some(Instant::now());
                    show(counts);
                }
                Ok(Heard::Message(Message::Done(handover))) => outcome = Some(Ok(*handover)),
                Ok(Heard::Message(Message::Failed(failure))) => outcome = Some(Err(failure)),
                Ok(Heard::Text(text)) => {
                    tracing::debug!("shard {}: {text}", self.shard);
                    said.extend(Some(text).filter(|text| !text.is_empty()));
                    said.drain(..said.len().saturating_sub(LINES_KEPT));
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) if !matches!(child.try_wait(), Ok(None)) => break,
                Err(RecvTimeoutError::Disconnected) => std::thread::sleep(POLL),
            }
            let is_silent = outcome.is_none() && last_heard.is_some_and(|time| time.elapsed() > LONGEST_SILENCE);
            if is_silent {
                outcome = Some(Err(lost(format!("it has said nothing for {} s", LONGEST_SILENCE.as_secs()))));
            }
            if (is_silent || must_stop()) && !std::mem::replace(&mut is_asked_to_end, true) {
                end(&mut child, false);
            }
            // A process that the command has left behind may hold its output open.
            if is_asked_to_end || outcome.is_some() || !matches!(child.try_wait(), Ok(None)) {
                deadline.get_or_insert_with(|| Instant::now() + GRACE);
            }
        }
        if matches!(child.try_wait(), Ok(None)) {
            end(&mut child, true);
        }
        let status = child.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string());
        let said = String::from_iter(said.iter().map(|text| format!("\n  | {text}")));
        outcome.unwrap_or_else(|| Err(lost(format!("`{line}` ended without a report ({status}){said}"))))
    }
}
