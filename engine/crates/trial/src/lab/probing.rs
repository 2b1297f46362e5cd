//! "No test runs this code" is checked before it is said, by running the whole command with [probes](crate::runner::probes).
//!
//! One run with probes that leave a mark settles most. Those that cannot leave one, because they do not build or the tests
//! then fail, are made to crash instead: first all together, and then by halves.

use std::time::Instant;

use super::clock::Activity;
use super::pool;
use super::probed::{Probed, marks_in};
use super::state::{Lab, counted};
use crate::error::TrialError;
use crate::exec::Ending;
use crate::runner::probes::{Payload, Probe, blamed_by, with_probes};
use crate::runner::{Reading, Runner, Suite, SuiteRunner, TestName, Worker};

/// How often a run is repeated without the probes that the last one has settled or refused.
const MOST_REPEATS: usize = 4;

/// Probes, each with its place in the answer.
type Numbered<'a> = Vec<(usize, Probe<'a>)>;

/// What is needed of a run with probes.
struct ProbeRun {
    passed: bool,
    failures: Vec<TestName>,
    /// The probes that a failed build names.
    blamed: Vec<usize>,
}

impl ProbeRun {
    fn of(
        runner: &SuiteRunner<'_>,
        worker: &mut Worker<'_>,
        probes: &[(usize, Probe<'_>)],
        payload: Payload<'_>,
    ) -> Result<Self, TrialError> {
        let run = runner.run(worker, &with_probes(probes, payload))?;
        tracing::debug!("with {} ({payload:?}): {}", counted(probes.len(), "probe"), run.outcome.last_lines(20));
        let blamed =
            if run.reading == Reading::DidNotBuild { blamed_by(&run.outcome.output, probes) } else { Vec::new() };
        let has_ended = !matches!(run.outcome.ending, Ending::OutOfTime | Ending::OutOfMemory);
        Ok(Self { passed: run.passed(), failures: if has_ended { run.failures } else { Vec::new() }, blamed })
    }

    /// Whether nothing fails but tests that also fail in the control, such as one of a bundle's size.
    fn passes_but_for(&self, control: &[TestName]) -> bool {
        let is_known = |test: &TestName| control.iter().any(|other| other.is_same(test));
        self.passed || !self.failures.is_empty() && self.failures.iter().all(is_known)
    }
}

/// The probing of one suite.
struct Probing<'r, 'a> {
    runner: SuiteRunner<'r>,
    workers: &'r mut [Worker<'a>],
    deadline: Option<Instant>,
    answers: &'r mut [Probed],
}

impl Probing<'_, '_> {
    fn answer(&mut self, probes: impl IntoIterator<Item = usize>, answer: Probed) {
        probes.into_iter().for_each(|number| self.answers[number] = self.answers[number].max(answer));
    }

    /// Returns the probes that marks have not settled.
    fn by_marks<'p>(&mut self, mut open: Numbered<'p>) -> Result<Numbered<'p>, TrialError> {
        let mut refused = Vec::new();
        for _ in 0..MOST_REPEATS {
            let folder = self.workers[0].workspace.new_folder("probes")?;
            let run = ProbeRun::of(&self.runner, &mut self.workers[0], &open, Payload::Mark(&folder))?;
            let (marks, before) = (marks_in(&folder), open.len());
            open.retain(|(number, _)| !marks.contains(number));
            self.answer(marks, Probed::Runs);
            if run.passed {
                return Ok(refused);
            }
            refused.extend(open.extract_if(.., |(number, _)| run.blamed.contains(number)));
            if open.is_empty() || open.len() == before {
                break;
            }
        }
        refused.extend(open);
        refused.sort_by_key(|(number, _)| *number);
        Ok(refused)
    }

    fn by_crashes(&mut self, mut open: Numbered<'_>) -> Result<(), TrialError> {
        let all = ProbeRun::of(&self.runner, &mut self.workers[0], &open, Payload::Crash)?;
        if all.passed {
            return Ok(());
        }
        let count = open.len();
        let Some(control) = self.control(&mut open)? else {
            self.answer(open.iter().map(|(number, _)| *number), Probed::CannotTell);
            return Ok(());
        };
        let mut groups = match open.len() {
            _ if open.len() == count && all.passes_but_for(&control) => return Ok(()),
            2.. if open.len() == count => halves(&open).into(),
            _ => vec![&open[..]],
        };
        while !groups.is_empty() && self.deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let runner = &self.runner;
            let passed = pool::map(self.workers, groups.iter(), |worker, group| {
                let mut passes = || Ok(ProbeRun::of(runner, worker, group, Payload::Crash)?.passes_but_for(&control));
                // A flaky failure must not vouch for a line.
                Ok::<_, TrialError>(passes()? || group.len() == 1 && passes()?)
            })?;
            for (group, _) in std::mem::take(&mut groups).into_iter().zip(passed).filter(|(_, passed)| !passed) {
                match group {
                    [(number, _)] => self.answer([*number], Probed::Runs),
                    _ => groups.extend(halves(group)),
                }
            }
        }
        self.answer(groups.into_iter().flatten().map(|(number, _)| *number), Probed::MayRun);
        Ok(())
    }

    /// Drops the probes that do not build. Returns the tests that fail with the others, harmless as they are; or `None` if
    /// the command fails and no test is to blame.
    fn control(&mut self, open: &mut Numbered<'_>) -> Result<Option<Vec<TestName>>, TrialError> {
        for _ in 0..MOST_REPEATS {
            let run = ProbeRun::of(&self.runner, &mut self.workers[0], open, Payload::Control)?;
            if run.passed || !run.failures.is_empty() {
                return Ok(Some(run.failures));
            }
            open.retain(|(number, _)| !run.blamed.contains(number));
            self.answer(run.blamed.iter().copied(), Probed::CannotTell);
            if run.blamed.is_empty() || open.is_empty() {
                break;
            }
        }
        Ok(None)
    }
}

fn halves<T>(items: &[T]) -> [&[T]; 2] {
    items.split_at(items.len() / 2).into()
}

impl<'a> Lab<'a> {
    /// Whether the tests of a suite, or of a package that uses it, run the code at each probe.
    pub fn probe(&mut self, own: &Suite, probes: &[Probe<'_>]) -> Result<Vec<Probed>, TrialError> {
        let (mut answers, mut has_none_passed) = (vec![Probed::NeverRuns; probes.len()], true);
        for suite in own.with_dependents() {
            let open = probes.iter().copied().enumerate().filter(|(number, _)| answers[*number] != Probed::Runs);
            let mut open: Numbered<'_> = open.collect();
            if open.is_empty() {
                break;
            }
            if let Err(error) = self.baseline(suite, false) {
                self.do_without(own, suite, error, has_none_passed)?;
                continue;
            }
            has_none_passed = false;
            let record = &self.records[&suite.id()];
            open.retain(|(number, probe)| {
                let known = record.knows_of(probe).inspect(|known| answers[*number] = answers[*number].max(*known));
                known.is_none()
            });
            if open.is_empty() {
                continue;
            }
            tracing::info!(
                "running {suite} with {}, to check that no test runs that code",
                counted(open.len(), "probe")
            );
            self.prepare(suite, 0..1)?;
            if suite.runner().is_some_and(Runner::is_sandboxed) {
                let outcome = self.probing(suite, 1, &mut answers).by_crashes(open);
                self.clock.count(Activity::Probing);
                outcome?;
                continue;
            }
            let left = self.probing(suite, 1, &mut answers).by_marks(open);
            self.clock.count(Activity::Probing);
            let left = left?;
            if !left.is_empty() {
                tracing::info!("{} could leave no mark, and will crash instead", counted(left.len(), "probe"));
                let jobs = self.plain_terms(suite, left.len())?.jobs;
                let outcome = self.probing(suite, jobs, &mut answers).by_crashes(left);
                self.clock.count(Activity::Probing);
                outcome?;
            }
        }
        Ok(answers)
    }

    fn probing<'r>(&'r mut self, suite: &'r Suite, jobs: usize, answers: &'r mut [Probed]) -> Probing<'r, 'a> {
        let runner = self.records[&suite.id()].probe_runner(suite, self.likely_terms(suite, jobs).limits);
        Probing { runner, workers: &mut self.workers[..jobs], deadline: self.limits.deadline, answers }
    }
}
