//! Drains a command's output, so that no amount of it blocks the command or fills memory.

use std::io::{BufRead, BufReader, PipeReader, Read};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::outcome::CUT;

const CHUNK_BYTES: u64 = 16 << 10;
const LONGEST_REPLY: u64 = 256 << 20;

/// The end of an output.
#[derive(Clone)]
pub struct Tail {
    bytes: Arc<Mutex<Vec<u8>>>,
    most: usize,
}

impl Tail {
    fn push(&self, more: &[u8]) {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.extend_from_slice(more);
        if bytes.len() > 2 * self.most {
            let excess = bytes.len() - self.most;
            bytes.drain(..excess);
        }
    }

    /// Without colours.
    pub fn take(&self) -> String {
        let bytes = std::mem::take(&mut *self.bytes.lock().unwrap_or_else(PoisonError::into_inner));
        let mark = if bytes.len() >= self.most { CUT } else { "" };
        format!("{mark}{}", console::strip_ansi_codes(&String::from_utf8_lossy(&bytes)))
    }
}

/// A pipe that a thread of its own is reading.
pub struct Drained {
    pub tail: Tail,
    /// It is disconnected once the pipe has closed.
    pub replies: Receiver<String>,
}

impl Drained {
    /// Keeps at least the last `most` bytes. With a `prefix`, the lines that begin with it are replies instead.
    pub fn new(pipe: PipeReader, most: usize, prefix: Option<&'static str>) -> Self {
        let (tail, (reply, replies)) = (Tail { bytes: Arc::default(), most }, mpsc::channel());
        let kept = tail.clone();
        std::thread::spawn(move || {
            let (mut pipe, mut line) = (BufReader::new(pipe), Vec::new());
            while let Ok(1..) = pipe.by_ref().take(CHUNK_BYTES).read_until(b'\n', &mut line) {
                if prefix.is_some_and(|prefix| line.starts_with(prefix.as_bytes())) {
                    if !line.ends_with(b"\n") && pipe.by_ref().take(LONGEST_REPLY).read_until(b'\n', &mut line).is_err()
                    {
                        break;
                    }
                    // Nobody may be waiting for it any more.
                    let _ = reply.send(String::from_utf8_lossy(&line).into_owned());
                } else {
                    kept.push(&line);
                }
                line.clear();
            }
        });
        Self { tail, replies }
    }

    /// The output of a command that has ended.
    pub fn finish(self) -> String {
        // A process that escaped us may hold the pipe for ever.
        let _ = self.replies.recv_timeout(Duration::from_secs(1));
        self.tail.take()
    }
}
