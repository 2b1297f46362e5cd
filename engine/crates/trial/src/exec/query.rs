//! Asks a tool a question, such as its version. No code of the project runs, so this needs no worker.

use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use super::command::{Command, Script};
use super::environment::Environment;

/// Some questions make a tool download something first.
const TIME_LIMIT: Duration = Duration::from_secs(600);

/// What the tool prints, or why it did not answer.
pub fn query<A: AsRef<OsStr>>(
    program: impl AsRef<Path>,
    arguments: impl IntoIterator<Item = A>,
    folder: &Path,
) -> Result<String, String> {
    let name = program.as_ref().display();
    let script = Script::program(program.as_ref(), arguments.into_iter().map(|word| word.as_ref().to_owned()));
    let mut process = Command::new(script, folder, Environment::default()).to_process();
    let spawned = process.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.map_err(|error| format!("cannot start {name}: {error}"))?;
    let (stdout, stderr) = (read_in_thread(child.stdout.take()), read_in_thread(child.stderr.take()));
    let Ok(answer) = stdout.recv_timeout(TIME_LIMIT) else {
        let _ = child.kill().and_then(|()| child.wait());
        return Err(format!("{name} gave no answer in {} seconds", TIME_LIMIT.as_secs()));
    };
    match child.wait() {
        Ok(status) if status.success() => Ok(answer),
        _ => Err(format!("{name} failed: {}", stderr.recv_timeout(Duration::from_secs(1)).unwrap_or_default().trim())),
    }
}

fn read_in_thread(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
    let (done, text) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        // What was read before an error is all that there is.
        let _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
        done.send(String::from_utf8_lossy(&bytes).into_owned())
    });
    text
}
