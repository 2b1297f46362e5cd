//! Takes one mutant through the tests that reach it. A failure is a kill only if the test passes without the mutant,
//! alone as it is now run, and fails again with it.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use xeric_base::Status;

use super::{Atlas, Order, Purpose, Ran, Reach, Session, Shortcut, Test};
use crate::lab::{RETRIES_IF_FLAKY, TIME_FACTOR};
use crate::worker::Worker;
use crate::{Limits, Trial, TrialError, Verdict};

/// Added to the time limit of a run. A run that passes it is tried again with twice the limit.
const TIME_FLOOR: Duration = Duration::from_millis(200);
/// For a run that is expected to pass, and whose limit is only against a hang.
const PATIENCE: Duration = Duration::from_secs(30);
/// Each batch of tests may take this many times as long as the one before.
const GROWTH: u32 = 4;
const LEAST_ROOM: Duration = Duration::from_millis(1);

pub enum Finding {
    /// With the test that killed it, if that is known.
    Verdict(Verdict, Option<usize>),
    /// No test reaches it.
    Unreached,
    /// Only the plain command can tell.
    InDoubt,
}

/// What the workers share.
pub struct Judge {
    pub atlas: Atlas,
    pub limits: Limits,
    /// The time that some tests take without a mutant, or `None` if they fail.
    controls: Mutex<HashMap<Vec<usize>, Option<Duration>>>,
    flaky: Mutex<BTreeSet<usize>>,
}

/// A worker with its session, which is opened anew if a test spoils what it needs.
pub struct Bench<'w, 'a, 's> {
    pub worker: &'w mut Worker<'a>,
    shortcut: &'s dyn Shortcut,
    purpose: Purpose,
    session: Option<Box<dyn Session + 's>>,
}

impl<'w, 'a, 's> Bench<'w, 'a, 's> {
    pub fn new(worker: &'w mut Worker<'a>, shortcut: &'s dyn Shortcut, purpose: Purpose) -> Self {
        Self { worker, shortcut, purpose, session: None }
    }

    fn with<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Session, &mut Worker<'a>) -> Result<T, TrialError>,
    ) -> Result<T, TrialError> {
        let mut session = match self.session.take() {
            Some(session) if self.worker.reset()? => session,
            spoilt => {
                drop(spoilt);
                self.worker.start_over()?;
                self.shortcut.open(self.worker, self.purpose)?
            }
        };
        work(&mut *session, self.worker).inspect(|_| self.session = Some(session))
    }

    pub fn survey(&mut self, part: usize) -> Result<Vec<Test>, TrialError> {
        self.with(|session, worker| session.survey(worker, part))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Judge {
    pub fn new(atlas: Atlas, limits: Limits) -> Self {
        Self { atlas, limits, controls: Mutex::default(), flaky: Mutex::default() }
    }

    pub fn flaky(&self) -> BTreeSet<usize> {
        lock(&self.flaky).clone()
    }

    fn time_of(&self, tests: &[usize]) -> Duration {
        let tests = || tests.iter().map(|test| &self.atlas.tests[*test]);
        tests().map(|test| test.time).sum::<Duration>() + tests().map(|test| test.overhead).max().unwrap_or_default()
    }

    fn limit(&self, usual: Duration) -> Duration {
        self.limits.time.unwrap_or(usual * TIME_FACTOR + TIME_FLOOR)
    }

    fn run(
        &self,
        bench: &mut Bench<'_, '_, '_>,
        mutants: &[usize],
        tests: &[usize],
        time: Duration,
    ) -> Result<Ran, TrialError> {
        let tests: Vec<&Test> = tests.iter().map(|test| &self.atlas.tests[*test]).collect();
        let (mutant, along) = (mutants.first().copied(), mutants.get(1..).unwrap_or_default());
        bench.with(|session, worker| {
            session.run(worker, &Order { mutant, along, tests: &tests, time, memory: self.limits.memory })
        })
    }

    /// How long some tests take without a mutant, if they pass.
    fn control(&self, bench: &mut Bench<'_, '_, '_>, tests: &[usize]) -> Result<Option<Duration>, TrialError> {
        if let Some(known) =
            lock(&self.controls).get(tests).filter(|known| known.is_none() || !bench.shortcut.shares_state())
        {
            return Ok(*known);
        }
        let mut time = None;
        for _ in 0..2 {
            let started = Instant::now();
            if self.run(bench, &[], tests, self.time_of(tests) * TIME_FACTOR + PATIENCE)? == Ran::Passed {
                time = Some(started.elapsed());
                break;
            }
            // The mutant may have left something behind.
            bench.session = None;
        }
        lock(&self.controls).insert(tests.to_owned(), time);
        Ok(time)
    }

    pub fn judge(
        &self,
        bench: &mut Bench<'_, '_, '_>,
        mutant: usize,
        trial: &Trial<'_>,
    ) -> Result<Finding, TrialError> {
        let reach = bench.shortcut.reach(mutant);
        if matches!(reach, Reach::Unknown) {
            return Ok(Finding::InDoubt);
        }
        let mut queue = self.atlas.queue(&reach, trial.path, trial.line());
        if let Some(first) = bench.shortcut.first_group(mutant) {
            queue.sort_by_key(|test| self.atlas.tests[*test].group != first);
        }
        let (is_reached, mut is_in_doubt) = (!queue.is_empty(), !self.atlas.is_sound());
        let mut room = queue.first().map_or(Duration::ZERO, |test| self.atlas.tests[*test].overhead).max(LEAST_ROOM);
        while !queue.is_empty() {
            let batch = self.atlas.take_batch(&mut queue, room);
            room = room.saturating_mul(GROWTH);
            let ran = self.run(bench, &[mutant], &batch, self.limit(self.time_of(&batch)))?;
            let suspects = match ran {
                Ran::Passed => continue,
                Ran::Unable => return Ok(Finding::InDoubt),
                Ran::Unviable(output) => return Ok(Finding::Verdict(Verdict::unviable(&output, trial.path), None)),
                Ran::Failed(Some(at)) | Ran::OutOfTime(Some(at)) => batch.get(at..=at).unwrap_or(&batch),
                _ => &batch,
            };
            match self.question(bench, mutant, &batch, suspects, &ran)? {
                Finding::Verdict(verdict, killer) if verdict.status != Status::Survived => {
                    killer.into_iter().for_each(|test| self.atlas.note_kill(test, trial.path, trial.line()));
                    return Ok(Finding::Verdict(verdict, killer));
                }
                found => is_in_doubt |= matches!(found, Finding::InDoubt),
            }
            queue.splice(..0, batch.iter().copied().filter(|test| !suspects.contains(test)));
        }
        Ok(match (is_in_doubt, is_reached) {
            (true, _) => Finding::InDoubt,
            (_, false) => Finding::Unreached,
            _ => Finding::Verdict(Verdict::plain(Status::Survived), None),
        })
    }

    /// Whether the mutant is why `suspects` did not pass in a batch. It has survived them if it is not.
    fn question(
        &self,
        bench: &mut Bench<'_, '_, '_>,
        mutant: usize,
        batch: &[usize],
        suspects: &[usize],
        first: &Ran,
    ) -> Result<Finding, TrialError> {
        let Some(usual) = self.control(bench, suspects)? else { return Ok(Finding::InDoubt) };
        let limit = self.limits.time.unwrap_or(self.limit(usual.max(self.time_of(suspects))) * 2);
        let is_failure = matches!(first, Ran::Failed(_));
        let retries = match self.limits.retries {
            retries if suspects.iter().any(|test| lock(&self.flaky).contains(test)) => retries.max(RETRIES_IF_FLAKY),
            retries => retries.max((!is_failure).into()),
        };
        let mut ran = first.clone();
        for _ in 0..retries {
            ran = self.run(bench, &[mutant], suspects, limit)?;
            if ran == Ran::Passed {
                break;
            }
        }
        let killer =
            |at: Option<usize>| suspects.get(at.unwrap_or(0)).copied().filter(|_| at.is_some() || suspects.len() == 1);
        Ok(match ran {
            Ran::Failed(at) => Finding::Verdict(Verdict::plain(Status::Killed), killer(at.filter(|_| retries > 0))),
            Ran::OutOfTime(at) => Finding::Verdict(Verdict::plain(Status::Timeout), killer(at)),
            Ran::OutOfMemory => Finding::Verdict(Verdict::out_of_memory(self.limits.memory), None),
            Ran::Unable | Ran::Unviable(_) => Finding::InDoubt,
            Ran::Passed if !is_failure => Finding::Verdict(Verdict::plain(Status::Survived), None),
            // It may take the tests before it to make this one fail.
            Ran::Passed
                if suspects != batch
                    && self.run(bench, &[mutant], batch, self.limit(self.time_of(batch)) * 2)? != Ran::Passed =>
            {
                Finding::InDoubt
            }
            Ran::Passed => {
                lock(&self.flaky).extend(suspects);
                Finding::Verdict(Verdict::plain(Status::Survived), None)
            }
        })
    }

    /// Whether all the tests that reach some mutants pass with them all, on a bench that is for confirming.
    pub fn confirms(&self, bench: &mut Bench<'_, '_, '_>, mutants: &[(usize, &Trial<'_>)]) -> Result<bool, TrialError> {
        let mut tests = BTreeSet::new();
        for (mutant, trial) in mutants {
            let reach = bench.shortcut.reach(*mutant);
            let own = self.atlas.queue(&reach, trial.path, trial.line());
            if matches!(reach, Reach::Unknown) || own.is_empty() {
                return Ok(false);
            }
            tests.extend(own);
        }
        let (mut queue, mutants) = (Vec::from_iter(tests), Vec::from_iter(mutants.iter().map(|(mutant, _)| *mutant)));
        while !queue.is_empty() {
            let batch = self.atlas.take_batch(&mut queue, Duration::MAX);
            if self.run(bench, &mutants, &batch, self.time_of(&batch) * TIME_FACTOR + PATIENCE)? != Ran::Passed {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
