//! Runs some tests on files that [record values](crate::runner::values).

use std::collections::{BTreeMap, BTreeSet};

use xeric_base::RepoPath;

use super::record::SuiteRecord;
use super::sessions::FastWorker;
use crate::error::TrialError;
use crate::runner::values::{Instruments, Records};
use crate::runner::{CommandLimits, Narrowing, Suite, SuiteRunner, Test, TestRequest, Worker};

/// So that their names fit in one request.
const LONGEST_BATCH: usize = 400;

pub type Files<'t> = BTreeMap<&'t RepoPath, Vec<u8>>;

/// How the tests are run.
pub enum Way<'w, 'a, 'p> {
    /// Just those that are asked for.
    FastPath(FastWorker<'w, 'a, 'p>),
    /// All of the command, or what a narrowing leaves of it.
    Command { worker: &'w mut Worker<'a>, suite: &'w Suite, narrowing: Option<Narrowing>, limits: CommandLimits },
}

pub struct Recording<'w, 'a, 'p> {
    pub way: Way<'w, 'a, 'p>,
    pub record: &'w SuiteRecord,
    pub instruments: &'w Instruments,
    /// False where some tests may read a build of the code, which has no recording in it. Then what is not recorded may still happen.
    pub sees_all_tests: bool,
}

impl Recording<'_, '_, '_> {
    pub fn chooses_tests(&self) -> bool {
        matches!(self.way, Way::FastPath(_))
    }

    /// Also says whether the tests have all passed. If not, some may not have run.
    pub fn run(&mut self, files: &Files<'_>, tests: &[&Test]) -> Result<(Records, bool), TrialError> {
        let have_passed = match &mut self.way {
            Way::FastPath(worker) => {
                let (judge, mut have_passed) = (&self.record.judge, true);
                for group in BTreeSet::from_iter(tests.iter().map(|test| test.group)) {
                    let own = Vec::from_iter(tests.iter().copied().filter(|test| test.group == group));
                    for tests in own.chunks(LONGEST_BATCH) {
                        let time_limit = judge.policy.limit_against_hang(tests.iter().map(|test| test.time * 3).sum());
                        let memory_limit = judge.policy.memory;
                        let request = TestRequest { mutants: &[], tests, time_limit, hit_limit: 0, memory_limit };
                        have_passed &= worker.run_edited(files, &request)?.passed();
                    }
                }
                have_passed
            }
            Way::Command { worker, suite, narrowing, limits } => {
                let usual = self.record.probe_runner(suite, *limits);
                let run =
                    SuiteRunner { narrowing: narrowing.as_ref().or(usual.narrowing), ..usual }.run(worker, files)?;
                if !run.passed() {
                    tracing::debug!("with values recorded:\n{}", run.outcome.last_lines(30));
                }
                run.passed()
            }
        };
        Ok((self.instruments.take_records()?, have_passed))
    }

    /// The same, for files that the last run had too. The command then needs no new build.
    pub fn run_again(&mut self, files: &Files<'_>, tests: &[&Test]) -> Result<Records, TrialError> {
        let Way::Command { worker, suite, narrowing, limits } = &mut self.way else {
            return Ok(self.run(files, tests)?.0);
        };
        let usual = self.record.probe_runner(suite, *limits);
        SuiteRunner { narrowing: narrowing.as_ref().or(usual.narrowing), ..usual }.run_again(worker)?;
        self.instruments.take_records()
    }
}
