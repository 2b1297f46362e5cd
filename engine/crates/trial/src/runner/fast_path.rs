//! The interface of a fast path: it tells which tests reach a mutant, and runs just those without starting over.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use xeric_base::RepoPath;

use super::worker::Worker;
use crate::error::TrialError;

/// A place in the code whose running can be noticed. What the number means is a fast path's own business.
pub type Site = u32;

/// The least that a fast path can run.
#[derive(Debug, Clone)]
pub struct Test {
    /// For people.
    pub name: String,
    /// How its fast path asks for it.
    pub selector: serde_json::Value,
    /// Tests run together only if they are of one group, such as one program or file.
    pub group: usize,
    pub time: Duration,
    /// About what a run of it costs besides, however many others run with it.
    pub overhead: Duration,
    pub standing: Standing,
    pub sites: Vec<Site>,
    /// About how often it runs the busiest of those, and rather too high. It may be 0 for a few.
    pub hits: u64,
}

/// How a test of the baseline fares on the fast path, without a mutant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Passes,
    /// It passes only when all of its group runs, in order.
    NeedsGroup,
    /// It fails, or is not found. So it has nothing to say here, though it may under the whole command.
    Broken,
}

/// Which tests can notice a mutant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reach {
    /// Those that run any of these.
    Sites(Range<Site>),
    All,
    /// This fast path cannot try the mutant.
    Unknown,
}

/// Some tests to run.
pub struct TestRequest<'a> {
    /// By their places among the trials that the fast path was made for. With none, the code is unmutated.
    pub mutants: &'a [usize],
    /// All of one group. A session keeps to their order if it can, and may stop at the first that fails.
    pub tests: &'a [&'a Test],
    pub time_limit: Duration,
    /// A mutant that runs more often than this is in an endless loop.
    pub hit_limit: u64,
    pub memory_limit: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TestOutcome {
    /// `took_effect` says that the mutant's code was seen to run.
    Passed {
        took_effect: bool,
    },
    /// With the test's place in the request, if that is known.
    Failed(Option<usize>),
    OutOfTime(Option<usize>),
    /// It was ended by a count of hits, which unlike the clock does not depend on the machine's load.
    Endless(Option<usize>),
    OutOfMemory,
    /// The compiler's words are in the output.
    Unviable,
    /// The fast path could not do as it was asked.
    Unable,
}

#[derive(Debug, Clone)]
pub struct TestRun {
    pub outcome: TestOutcome,
    pub output: String,
    pub time: Duration,
    /// The tests have mostly waited, and not computed.
    pub was_idle: bool,
}

impl TestRun {
    /// For when no test was started.
    pub fn not_started(outcome: TestOutcome, output: impl Into<String>) -> Self {
        Self { outcome, output: output.into(), time: Duration::ZERO, was_idle: false }
    }

    pub fn passed(&self) -> bool {
        matches!(self.outcome, TestOutcome::Passed { .. })
    }
}

/// Other versions of some files.
pub struct Edits<'a> {
    pub files: &'a BTreeMap<&'a RepoPath, Vec<u8>>,
    /// A hash of them, by which a session knows what it has loaded already.
    pub version: String,
}

impl<'a> Edits<'a> {
    pub fn new(files: &'a BTreeMap<&'a RepoPath, Vec<u8>>) -> Self {
        let mut hasher = blake3::Hasher::new();
        files.iter().for_each(|(path, text)| _ = hasher.update(path.as_str().as_bytes()).update(text));
        Self { files, version: hasher.finalize().to_string() }
    }

    pub fn write_to(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        self.files.iter().try_for_each(|(path, text)| worker.workspace.put(path.as_str().as_ref(), text))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Judging,
    /// Each run is of the plain edit, with all the project's code loaded anew.
    PlainEdits,
}

pub trait FastPath: Sync {
    /// What it does, for the log.
    fn description(&self) -> String;

    /// Into how many pieces the survey of the tests falls. Any worker may take any.
    fn parts(&self) -> usize;

    /// About what it takes to open it on a further worker, where that needs a build of its own.
    fn opening_time(&self) -> Duration {
        Duration::ZERO
    }

    /// About what the survey takes on one worker. It is only held against the opening time.
    fn survey_time(&self) -> Duration {
        Duration::ZERO
    }

    fn reach(&self, mutant: usize) -> Reach;

    /// Whether the compiler has refused the mutant behind the switch, and so is likely to refuse its plain edit.
    fn is_refused(&self, _mutant: usize) -> bool {
        false
    }

    /// Whether the mutant's code also runs where the fast path does not switch it, as in a step of the build. Then only
    /// the whole command can say that it survives.
    fn runs_outside_tests(&self, _mutant: usize) -> bool {
        false
    }

    /// The group whose tests a mutant should meet before all others, where each group costs it a build.
    fn first_group(&self, _mutant: usize) -> Option<usize> {
        None
    }

    /// Whether one run can leave something in memory for the next.
    fn shares_state(&self) -> bool {
        false
    }

    /// Whether it has sessions for [`Purpose::PlainEdits`].
    fn takes_plain_edits(&self) -> bool {
        false
    }

    /// Whether the tests may read what an earlier step of the command has built from the source. A session does not repeat
    /// that step, and so would not see a plain edit.
    fn has_build_step(&self) -> bool {
        false
    }

    /// Whether those sessions take several mutants at once, which is worth it only if they are far quicker than a plain run.
    fn can_combine(&self) -> bool {
        false
    }

    /// Whether it judges this mutant in the very way that it would confirm it.
    fn judges_plain_edit(&self, _mutant: usize) -> bool {
        false
    }

    /// Gets a worker's copy ready, whatever state that is in. What the workspace adopts stays until the session is over.
    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError>;
}

/// A fast path on one worker. The copy is reset before each call.
pub trait Session: Send {
    /// Says what some tests reach, in the order in which the baseline ran them.
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError>;

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError>;

    /// The tests of a file that has changed in the copy. There are none if
    /// they cannot be loaded.
    fn survey_again(&mut self, _worker: &mut Worker<'_>, _file: &RepoPath) -> Result<Vec<Test>, TrialError> {
        Ok(Vec::new())
    }

    /// Runs tests with some files replaced, and no mutant. It is asked only of a session for [`Purpose::PlainEdits`].
    fn run_edited(
        &mut self,
        _worker: &mut Worker<'_>,
        _edits: &Edits<'_>,
        _request: &TestRequest<'_>,
    ) -> Result<TestRun, TrialError> {
        Ok(TestRun::not_started(TestOutcome::Unable, ""))
    }

    /// Ends the processes that it keeps alive, in case a mutant has spoilt them.
    fn restart(&mut self) {}
}

/// Runs chosen tests. This is all that the verdict layer knows of a fast path.
pub trait TestRunner {
    fn run_tests(&mut self, request: &TestRequest<'_>) -> Result<TestRun, TrialError>;

    /// See [`Session::restart`].
    fn restart(&mut self);
}

impl std::fmt::Display for TestOutcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Passed { .. } => "passed",
            Self::Failed(_) => "failed",
            Self::OutOfTime(_) => "out of time",
            Self::Endless(_) => "in an endless loop",
            Self::OutOfMemory => "out of memory",
            Self::Unviable => "does not build",
            Self::Unable => "could not be run",
        })
    }
}
