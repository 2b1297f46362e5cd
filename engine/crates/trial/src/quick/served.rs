//! What the shortcuts with a [`Server`] share: its requests and answers.
//!
//! | request | answer |
//! | --- | --- |
//! | `survey PART FILE` | `done`, with a line in the file for each test: its seconds and overhead, 1 if it passed, its sites, its name |
//! | `run SECONDS MUTANT NAME...` | `passed`, `failed [N]`, `timeout [N]`, `unviable TEXT` or `unable` |

use std::path::Path;
use std::time::Duration;

use super::{Order, Ran, Test, give_up};
use crate::error::{TrialError, at};
use crate::server::{Answer, Server};
use crate::worker::Worker;

/// A helper stops a test that takes too long if it can. This is how much longer we wait before we end the helper.
const GRACE: Duration = Duration::from_millis(500);

/// The answer to a request that involves no mutant, and so must not fail.
pub fn ask(server: &mut Server, worker: &Worker<'_>, request: &[&str]) -> Result<String, TrialError> {
    match worker.ask(server, request, None, None)? {
        Answer::Line(line) => Ok(line),
        Answer::Ended(output) => Err(give_up("its helper ended", &output)),
        Answer::OutOfTime | Answer::OutOfMemory => Err(give_up("its helper passed a limit", "")),
    }
}

pub fn survey(server: &mut Server, worker: &Worker<'_>, part: &str, group: usize) -> Result<Vec<Test>, TrialError> {
    let file = worker.place().own.join("survey");
    ask(server, worker, &["survey", part, &file.to_string_lossy()])?;
    read_tests(&file, group)
}

pub fn read_tests(file: &Path, group: usize) -> Result<Vec<Test>, TrialError> {
    let test = |line: &str| {
        let [time, overhead, passed, sites, name] = line.splitn(5, '\t').collect::<Vec<_>>()[..] else { return None };
        let seconds = |text: &str| Some(Duration::try_from_secs_f64(text.parse().ok()?).unwrap_or_default());
        let (time, overhead) = (seconds(time)?, seconds(overhead)?);
        Some(Test {
            name: name.to_owned(),
            group,
            time,
            overhead,
            is_sound: passed == "1",
            sites: sites.split(' ').flat_map(str::parse).collect(),
        })
    };
    let tests: Option<_> = std::fs::read_to_string(file).map_err(at(file))?.lines().map(test).collect();
    tests.ok_or_else(|| give_up("its helper's list of tests is damaged", ""))
}

/// A server that is of no more use is taken from its slot.
pub fn run(slot: &mut Option<Server>, worker: &Worker<'_>, mutant: &str, order: &Order<'_>) -> Result<Ran, TrialError> {
    let seconds = order.time.as_secs_f64().to_string();
    let request = ["run", &seconds, mutant].into_iter().chain(order.tests.iter().map(|test| &*test.name));
    tell(slot, worker, &Vec::from_iter(request), order.time + GRACE, order.memory)
}

/// For any request that is answered as `run` is.
pub fn tell(
    slot: &mut Option<Server>,
    worker: &Worker<'_>,
    request: &[&str],
    time: Duration,
    memory: Option<u64>,
) -> Result<Ran, TrialError> {
    let Some(mut server) = slot.take() else { return Ok(Ran::Unable) };
    let line = match worker.ask(&mut server, request, Some(time), memory)? {
        Answer::Line(line) => line,
        Answer::Ended(_) => return Ok(Ran::Failed(None)),
        Answer::OutOfTime => return Ok(Ran::OutOfTime(None)),
        Answer::OutOfMemory => return Ok(Ran::OutOfMemory),
    };
    *slot = Some(server);
    let (word, rest) = line.split_once(' ').unwrap_or((&line, ""));
    Ok(match word {
        "passed" => Ran::Passed,
        "failed" => Ran::Failed(rest.parse().ok()),
        "timeout" => Ran::OutOfTime(rest.parse().ok()),
        "unviable" => Ran::Unviable(rest.to_owned()),
        _ => Ran::Unable,
    })
}
