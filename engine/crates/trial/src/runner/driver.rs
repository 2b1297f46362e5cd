//! Talks to a driver: a helper that keeps a test runner alive, and runs chosen tests in it.
//!
//! The protocol is JSON Lines. Each request on the driver's input gets one answer on its output. Both are objects that
//! begin with `"xeric":1`, the protocol's version; any other line of output is only kept for the log.
//!
//! | `do` | other fields | answer |
//! | --- | --- | --- |
//! | `ready` | | nothing more, once the runner has started |
//! | `survey` | `part` | `tests`, a list of [`Surveyed`]; `count`, how many of the runner's own tests passed |
//! | `run` | `seconds` and `hits` (its limits), `mutant` (or null), `tests` (their selectors), `usual` (their seconds) | [`RunAnswer`] |
//!
//! A driver may know more requests, and says so in its own file.

use std::time::{Duration, Instant};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::fast_path::{Site, Standing, Test, TestOutcome, TestRequest, TestRun};
use super::worker::Worker;
use crate::error::{TrialError, fast_path_failed};
use crate::exec::{Command, Process, Reply};

const PREFIX: &str = r#"{"xeric":1"#;
/// A driver stops a test that takes too long if it can. This is how much longer we wait before we end the driver.
const GRACE: Duration = Duration::from_millis(500);

/// One test, as a driver's survey gives it.
#[derive(Deserialize, Default)]
struct Surveyed {
    name: String,
    selector: Value,
    seconds: f64,
    overhead: f64,
    passed: bool,
    sites: Vec<Site>,
    hits: u64,
}

#[derive(Deserialize, Default)]
struct SurveyAnswer {
    tests: Vec<Surveyed>,
    count: usize,
    /// What failed, if anything did.
    #[serde(default)]
    message: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Word {
    Passed,
    Failed,
    Timeout,
    Endless,
    Unviable,
    Unable,
}

#[derive(Deserialize)]
struct RunAnswer {
    outcome: Word,
    /// The place in the request of the test that did not pass.
    test: Option<usize>,
    /// The mutant's code was seen to run.
    #[serde(default)]
    took_effect: bool,
    /// What the failing test or the compiler said.
    #[serde(default)]
    message: String,
}

pub struct Driver {
    /// `None` once it has ended, or has had to be ended.
    process: Option<Box<dyn Process>>,
    last_output: String,
    /// During the last request.
    was_idle: bool,
}

impl Driver {
    /// Waits until it is ready, so that its start does not count against the first run.
    pub fn start(worker: &Worker<'_>, command: &Command) -> Result<Self, TrialError> {
        let process = Some(worker.executor.start(command, PREFIX)?);
        let mut driver = Self { process, last_output: String::new(), was_idle: false };
        driver.ask::<Value>(&json!({"do": "ready"}), command.time_limit)?;
        Ok(driver)
    }

    pub fn is_alive(&self) -> bool {
        self.process.is_some()
    }

    /// What it printed during the last [`Driver::ask`].
    pub fn last_output(&self) -> &str {
        &self.last_output
    }

    /// Sends a request, and returns the reply with what was printed meanwhile.
    fn exchange(
        &mut self,
        request: &Value,
        time: Duration,
        memory: Option<u64>,
    ) -> Result<(Reply, String), TrialError> {
        let Some(mut process) = self.process.take() else { return Ok((Reply::Ended, String::new())) };
        process.send(&format!("{PREFIX},{}", &request.to_string()[1..]));
        let (reply, output) = (process.receive(time, memory)?, process.take_output());
        self.was_idle = process.was_idle();
        if matches!(reply, Reply::Line(_)) {
            self.process = Some(process);
        }
        Ok((reply, output))
    }

    /// For a request that involves no mutant, and so must not fail.
    pub fn ask<T: DeserializeOwned>(&mut self, request: &Value, time_limit: Duration) -> Result<T, TrialError> {
        match self.exchange(request, time_limit, None)? {
            (Reply::Line(line), output) => {
                self.last_output = output;
                parse(&line)
            }
            (Reply::Ended, output) => Err(fast_path_failed("its helper ended", &output)),
            (Reply::OutOfTime | Reply::OutOfMemory, _) => {
                Err(fast_path_failed("its helper gave no answer in time", ""))
            }
        }
    }

    /// The tests of one part, such as a file, of which `expected` passed in the baseline. If fewer do here, or they hang
    /// or crash, they are broken.
    pub fn survey(
        &mut self,
        part: &str,
        group: usize,
        expected: usize,
        time_limit: Duration,
    ) -> Result<Vec<Test>, TrialError> {
        let seconds = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or_default();
        let test = |found: Surveyed| Test {
            name: found.name,
            selector: found.selector,
            group,
            time: seconds(found.seconds),
            overhead: seconds(found.overhead),
            standing: if found.passed { Standing::Passes } else { Standing::Broken },
            sites: found.sites,
            hits: found.hits,
        };
        let (reply, output) = self.exchange(&json!({"do": "survey", "part": part}), time_limit, None)?;
        let answer = match reply {
            Reply::Line(line) => parse(&line)?,
            _ => SurveyAnswer::default(),
        };
        let mut tests = Vec::from_iter(answer.tests.into_iter().map(test));
        if answer.count < expected {
            tracing::debug!(
                "{part}: {} of the baseline's {expected} tests pass on the fast path\n{}{output}",
                answer.count,
                answer.message
            );
            let lost = Surveyed { name: part.to_owned(), ..Surveyed::default() };
            tests.retain(|other| other.name != part || other.standing != Standing::Broken);
            tests.push(test(lost));
        }
        Ok(tests)
    }

    /// `mutant` is in the driver's own terms.
    pub fn run(&mut self, mutant: Value, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let tests = Vec::from_iter(request.tests.iter().map(|test| &test.selector));
        let usual = Vec::from_iter(request.tests.iter().map(|test| (test.time + test.overhead).as_secs_f64()));
        let (seconds, hits) = (request.time_limit.as_secs_f64(), request.hit_limit);
        let message =
            json!({"do": "run", "seconds": seconds, "hits": hits, "mutant": mutant, "tests": tests, "usual": usual});
        self.attempt(&message, request.time_limit + GRACE, request.memory_limit)
    }

    /// For any request that is answered as `run` is.
    pub fn attempt(&mut self, request: &Value, time: Duration, memory: Option<u64>) -> Result<TestRun, TrialError> {
        let started = Instant::now();
        let (reply, mut output) = self.exchange(request, time, memory)?;
        let outcome = match reply {
            Reply::Ended => TestOutcome::Failed(None),
            Reply::OutOfTime => TestOutcome::OutOfTime(None),
            Reply::OutOfMemory => TestOutcome::OutOfMemory,
            Reply::Line(line) => {
                let RunAnswer { outcome, test, took_effect, message } = parse(&line)?;
                output = format!("{}\n{message}", output.trim()).trim().to_owned();
                match outcome {
                    Word::Passed => TestOutcome::Passed { took_effect },
                    Word::Failed => TestOutcome::Failed(test),
                    Word::Timeout => TestOutcome::OutOfTime(test),
                    Word::Endless => TestOutcome::Endless(test),
                    Word::Unviable => TestOutcome::Unviable,
                    Word::Unable => TestOutcome::Unable,
                }
            }
        };
        Ok(TestRun { outcome, output, time: started.elapsed(), was_idle: self.was_idle })
    }

    /// See [`Process::end_new_children`].
    pub fn end_new_children(&mut self) {
        self.process.iter_mut().for_each(|process| process.end_new_children());
    }

    pub fn accept_children(&mut self) {
        self.process.iter_mut().for_each(|process| process.accept_children());
    }
}

fn parse<T: DeserializeOwned>(line: &str) -> Result<T, TrialError> {
    serde_json::from_str(line).map_err(|error| fast_path_failed("its helper's answer is damaged", &error.to_string()))
}
