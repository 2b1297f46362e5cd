//! The way that always works: each mutant as a plain edit, under the whole test command.

use std::collections::BTreeMap;
use std::time::Duration;

use super::clock::Activity;
use super::limits::Event;
use super::logs::Logs;
use super::pool;
use super::record::{Mutant, PlainTerms};
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{CommandLimits, CommandOutcome, CommandRunner, Start, Suite, SuiteRunner, TestName, Trial, Worker};
use crate::verdict::{COMMAND_TIME_FLOOR, TIME_FACTOR};

/// A command that does not stop at the first failure may have hundreds.
const MOST_KILLERS: usize = 10;

/// One mutant under the whole command.
struct PlainRun<'r, 'a> {
    runner: SuiteRunner<'r>,
    worker: &'r mut Worker<'a>,
    trial: &'r Trial<'r>,
    log: (&'r Logs, usize),
    failures: Vec<TestName>,
}

impl CommandRunner for PlainRun<'_, '_> {
    fn run_command(&mut self, start: Start) -> Result<CommandOutcome, TrialError> {
        let (outcome, output, failures) = self.runner.judge(self.worker, self.trial, start)?;
        let (logs, number) = self.log;
        logs.add(number, &format!("{}: {outcome}", self.runner.suite), &output);
        self.failures = failures;
        Ok(outcome)
    }

    fn failures(&self) -> Vec<String> {
        self.failures.iter().take(MOST_KILLERS).map(TestName::to_string).collect()
    }
}

/// The build's time and the tests' time, of a run that passed.
type Times = (Duration, Duration);

impl Lab<'_> {
    /// Takes the mutants that need the whole command to their verdicts.
    pub(super) fn test_plainly(&mut self, suite: &Suite, mutants: &mut [&mut Mutant<'_>]) -> Result<(), TrialError> {
        let terms = self.plain_terms(suite, mutants.len())?;
        let (record, tell, logs, round) = (&self.records[&suite.id()], self.tell, &self.logs, &self.round);
        let (judge, was_flaky) = (&record.judge, record.judge.is_suite_flaky());
        tell(Event::Testing);
        round.start(record.command_time());
        let test = |worker: &mut Worker<'_>, mutant: &mut &mut Mutant<'_>| {
            let (runner, trial) = (record.runner(suite, terms.limits), mutant.trial);
            let mut run = PlainRun { runner, worker, trial, log: (logs, mutant.number), failures: Vec::new() };
            mutant.advance(round, tell, |life| judge.run_commands(life, &mut run))
        };
        let workers = &mut self.workers[..terms.jobs];
        let mut outcome = pool::share(workers, mutants.iter_mut().filter(|mutant| mutant.is_due(round)), test);
        let has_turned_flaky = judge.is_suite_flaky() && !was_flaky;
        if has_turned_flaky {
            mutants.iter_mut().for_each(|mutant| judge.reconsider(&mut mutant.life));
            let again = mutants.iter_mut().filter(|mutant| !mutant.life.is_waiting());
            outcome = outcome.and_then(|()| pool::share(workers, again, test));
            self.warn_of_flaky_suite(suite);
        }
        self.clock.count(Activity::Plain);
        outcome
    }

    /// Runs the whole command on several workers at once, as mutants will run. That warms each copy's build, times the
    /// tests under load and without coverage, and shows whether they clash over a port or a file.
    pub(super) fn plain_terms(&mut self, suite: &Suite, mutants: usize) -> Result<PlainTerms, TrialError> {
        if let Some(terms) = self.records[&suite.id()].plain {
            return self.prepare(suite, 0..terms.jobs).map(|()| terms);
        }
        (self.tell)(Event::Baseline(suite));
        let jobs = self.workers.len().min(mutants);
        self.prepare(suite, 0..jobs)?;
        let times = self.time_side_by_side(suite, jobs);
        self.clock.count(Activity::Baseline);
        let times = times?;
        let slowest = times.iter().fold(Times::default(), |most, own| (most.0.max(own.0), most.1.max(own.1)));
        if let Some(limit) = self.limits.time.filter(|limit| *limit < slowest.1) {
            return Err(TrialError::TimeLimit { limit, needed: slowest.1 });
        }
        let terms = PlainTerms { jobs: times.len(), limits: self.command_limits(suite, slowest) };
        self.records.entry(suite.id()).and_modify(|record| record.plain = Some(terms));
        Ok(terms)
    }

    /// Good enough for runs that are expected to pass, and known without another run.
    pub(super) fn likely_terms(&self, suite: &Suite, mutants: usize) -> PlainTerms {
        let record = &self.records[&suite.id()];
        let limits = self.command_limits(suite, (record.baseline.build_time, record.baseline.test_time));
        record.plain.unwrap_or(PlainTerms { jobs: self.workers.len().min(mutants), limits })
    }

    fn command_limits(&self, suite: &Suite, (build, test): Times) -> CommandLimits {
        CommandLimits {
            build_time: build * TIME_FACTOR + CommandLimits::LEAST_BUILD_TIME,
            test_time: self.limits.time.unwrap_or(test * TIME_FACTOR + COMMAND_TIME_FLOOR),
            memory: self.records[&suite.id()].judge.policy.memory,
        }
    }

    /// The times of as many workers as can run at once.
    fn time_side_by_side(&mut self, suite: &Suite, jobs: usize) -> Result<Vec<Times>, TrialError> {
        let baseline = &self.records[&suite.id()].baseline;
        let is_measured = baseline.mode.is_some_and(|mode| mode.wants_coverage() || mode.wants_fast_path());
        if jobs == 1 && !is_measured {
            return Ok(vec![(baseline.build_time, baseline.test_time)]);
        }
        match self.run_unmutated(suite, jobs) {
            Err(TrialError::Baseline(_)) => {}
            first => return first,
        }
        match self.run_unmutated(suite, jobs) {
            Err(TrialError::Baseline(_)) if jobs > 1 => {
                let alone = self.time_side_by_side(suite, 1)?;
                self.warn(format!(
                    "{suite} fails when several copies run at once, so mutants run one at a time; --jobs 1 skips this check"
                ));
                Ok(alone)
            }
            second => second.inspect(|_| {
                self.records[&suite.id()].judge.note_suite_flaky();
                self.warn_of_flaky_suite(suite);
            }),
        }
    }

    fn run_unmutated(&mut self, suite: &Suite, jobs: usize) -> Result<Vec<Times>, TrialError> {
        let runner = self.records[&suite.id()].runner(suite, CommandLimits::UNMUTATED);
        let runs = pool::each(&mut self.workers[..jobs], |worker| match runner.run(worker, &BTreeMap::new())? {
            run if run.passed() => Ok((run.build_time, run.outcome.time)),
            run => Err(TrialError::Baseline(Box::new(super::red::describe(suite, worker, &run)))),
        });
        runs.into_iter().collect()
    }
}
