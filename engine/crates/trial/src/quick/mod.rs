//! The fast paths. Each ecosystem's is a [`Shortcut`]: it tells which tests reach a mutant, and runs just those without
//! starting over. Whatever a shortcut cannot do, or leaves in doubt, goes to the plain command.

mod atlas;
mod judge;
pub mod programs;
pub mod schema;
pub mod served;
pub mod units;

use std::time::Duration;

pub use atlas::Atlas;
pub use judge::{Bench, Finding, Judge};

use crate::TrialError;
use crate::worker::Worker;

/// A place in the code whose running can be noticed. What the number means is a shortcut's own business.
pub type Site = u32;

/// The least that a shortcut can run.
#[derive(Debug, Clone)]
pub struct Test {
    pub name: String,
    /// Tests run together only if they are of one group, such as one program or file.
    pub group: usize,
    pub time: Duration,
    /// About what a run of it costs besides, however many others run with it.
    pub overhead: Duration,
    /// Whether it passed without a mutant. If not, it has nothing to say here, though it may under the plain command.
    pub is_sound: bool,
    pub sites: Vec<Site>,
}

impl Test {
    pub fn title(&self) -> &str {
        self.name.lines().next().filter(|name| !name.is_empty()).unwrap_or("a test")
    }
}

/// Which tests can notice a mutant.
pub enum Reach {
    /// Those that run any of these.
    Sites(std::ops::Range<Site>),
    All,
    /// This shortcut cannot try the mutant.
    Unknown,
}

/// One run of some tests.
pub struct Order<'a> {
    /// By its place among the trials that the shortcut was made for. Without one, the code is unmutated.
    pub mutant: Option<usize>,
    /// More mutants to make with it.
    pub along: &'a [usize],
    /// All of one group. A session keeps to their order if it can, and may stop at the first that fails.
    pub tests: &'a [&'a Test],
    pub time: Duration,
    pub memory: Option<u64>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ran {
    Passed,
    /// With the test's place in the order, if that is known.
    Failed(Option<usize>),
    OutOfTime(Option<usize>),
    OutOfMemory,
    /// With what the compiler said.
    Unviable(String),
    Unable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Judging,
    /// Each run is of the plain edit, with all the project's code loaded anew.
    Confirming,
}

pub trait Shortcut: Sync {
    /// Into how many pieces the survey of the tests falls. Any worker may take any.
    fn parts(&self) -> usize;

    fn reach(&self, mutant: usize) -> Reach;

    /// The group whose tests a mutant should meet before all others, where each group costs it a build.
    fn first_group(&self, _mutant: usize) -> Option<usize> {
        None
    }

    /// Whether one run can leave something in memory for the next.
    fn shares_state(&self) -> bool {
        false
    }

    /// Whether it has sessions for [`Purpose::Confirming`], which are worth it only if they save much of a plain run.
    fn can_confirm(&self) -> bool {
        false
    }

    /// Whether those sessions take [`Order::along`], which is worth it only if they are far quicker than a plain run.
    fn can_combine(&self) -> bool {
        false
    }

    /// Whether it judges this mutant in the very way that it would confirm it.
    fn judges_plain_edit(&self, _mutant: usize) -> bool {
        false
    }

    /// Gets a clean copy ready. What it has the worker adopt stays until the session is over.
    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError>;
}

/// A shortcut on one worker. The copy is reset before each call.
pub trait Session: Send {
    /// Runs some tests without a mutant, and notes what each reaches.
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError>;

    fn run(&mut self, worker: &mut Worker<'_>, order: &Order<'_>) -> Result<Ran, TrialError>;
}

/// Gives the shortcut up, with the end of some output to say why.
pub fn give_up(what: &str, output: &str) -> TrialError {
    let telling = output.lines().find(|line| line.to_lowercase().contains("error")).or(output.lines().last());
    TrialError::Shortcut(telling.map_or(what.to_owned(), |line| format!("{what}: {:.200}", line.trim())))
}
