//! Takes mutants through their suite's fast path.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use xeric_base::{Status, listing};

use super::agenda::Need;
use super::clock::Activity;
use super::limits::Event;
use super::pool;
use super::record::{Mutant, SuiteRecord, UsedFastPath};
use super::sessions::FastWorker;
use super::shift::{Placed, Shift};
use super::spares;
use super::state::{Lab, counted};
use super::unswitched::{self, is_broken};
use crate::error::{TrialError, fast_path_failed};
use crate::platform;
use crate::runner::{Context, FastPath, Offer, Purpose, Suite, Test};
use crate::verdict::{Doubt, Target};

/// Of the tests that reach a mutant which has not survived.
const MOST_NAMED_OF_OTHERS: usize = 10;

fn names(tests: &[&Test]) -> String {
    listing(&Vec::from_iter(tests.iter().map(|test| test.name.clone())))
}

/// Gives a suite's judge the tests that its fast path has surveyed.
fn learn_tests(record: &mut SuiteRecord, path: &dyn FastPath, tests: Vec<Test>) -> Result<(), TrialError> {
    let slowest = tests.iter().filter(|test| !is_broken(test)).map(|test| test.time).max();
    match (slowest, record.judge.policy.time) {
        (None, _) => return Err(fast_path_failed("no test passes there", "")),
        (Some(needed), Some(limit)) if limit < needed => return Err(TrialError::TimeLimit { limit, needed }),
        _ => {}
    }
    let was_flaky = |test: &Test| record.flaky.iter().any(|flaky| flaky.to_string() == test.name);
    record.judge.learn_tests(tests, path.shares_state(), was_flaky);
    Ok(())
}

/// How many of so many workers should share some work. A further one is worth its build only if it then takes over enough.
fn jobs_for(path: &dyn FastPath, work: Duration, most: usize) -> usize {
    if work >= path.opening_time() * 2 { most } else { 1 }
}

/// A new import of the code is taken for a quarter of the command. What a build takes is not known.
fn time_to_resume(path: &dyn FastPath, place: usize, command_time: Duration) -> Duration {
    if spares::is_cheap(path, place) {
        Duration::ZERO
    } else if path.judges_plain_edit(place) {
        command_time / 4
    } else {
        Duration::MAX
    }
}

impl Lab<'_> {
    /// Makes a suite's fast path, for all the mutants that may come to it in this round or a later one.
    pub(super) fn open_fast_path<'t>(
        &mut self,
        suite: &'t Suite,
        mutants: &[&mut Mutant<'t>],
    ) -> Result<Option<UsedFastPath<'t>>, TrialError> {
        match self.offer(suite, mutants) {
            Ok(Ok(path)) => {
                let mutants = mutants.iter().map(|mutant| mutant.number).collect();
                return Ok(Some(UsedFastPath { suite, path, mutants, unswitched: None }));
            }
            Ok(Err(why)) => {
                tracing::info!("each mutant gets the whole command, since {why}");
                self.go_without_fast_path(suite, why);
            }
            Err(error) => self.give_up_fast_path(suite, error)?,
        }
        Ok(None)
    }

    /// Gives what verdicts it can. The other mutants are left for the whole command, and so are all if the fast path fails.
    pub(super) fn test_on_fast_path(
        &mut self,
        used: &mut UsedFastPath<'_>,
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<(), TrialError> {
        if let Err(error) = self.judge_all(used, mutants) {
            self.clock.count(Activity::Surveying);
            self.give_up_fast_path(used.suite, error)?;
            mutants.iter_mut().for_each(|mutant| mutant.life.abandon_fast_path());
            return Ok(());
        }
        let tried = mutants.iter().filter(|mutant| mutant.need == Need::Required);
        let doubts = tried.map(|mutant| mutant.life.doubt()).collect::<Option<Vec<Doubt>>>();
        // It does not count as taken if it has settled no mutant at all.
        let taken = doubts.iter().flatten().next().map_or(Ok(()), |doubt| Err(doubt.to_string()));
        self.records.entry(used.suite.id()).and_modify(|record| {
            record.fast_path = Some(record.fast_path.take().filter(Result::is_ok).unwrap_or(taken));
        });
        Ok(())
    }

    /// Passes on any error that is not the fast path's own.
    fn give_up_fast_path(&mut self, suite: &Suite, error: TrialError) -> Result<(), TrialError> {
        let TrialError::Shortcut(why) = error else { return Err(error) };
        self.warn(format!(
            "mutants get the whole of {suite}, since the fast path failed ({why}); --plain does not try it"
        ));
        self.go_without_fast_path(suite, why);
        Ok(())
    }

    fn go_without_fast_path(&mut self, suite: &Suite, why: String) {
        self.records.entry(suite.id()).and_modify(|record| {
            (record.fast_path, record.lacks_fast_path) = (Some(Err(why)), true);
        });
    }

    fn offer<'t>(&mut self, suite: &'t Suite, mutants: &[&mut Mutant<'t>]) -> Result<Offer<'t>, TrialError> {
        let baseline = Arc::clone(&self.records[&suite.id()].baseline);
        let why_not = match (suite.runner(), baseline.mode) {
            _ if self.limits.is_plain => "--plain was given",
            _ if !platform::HAS_FAST_PATHS => "there are no fast paths on this platform",
            (None, _) => "xeric knows no test runner for these files",
            (_, None) => "the tests fail when xeric attaches to their runner",
            (Some(runner), Some(_)) => {
                (self.tell)(Event::Surveying(suite));
                self.prepare(suite, 0..1)?;
                let trials = mutants.iter().map(|mutant| mutant.trial).collect();
                let context = Context { commands: &suite.commands, baseline, trials, time_limit: self.limits.time };
                let offer = runner.fast_path(&mut self.workers[0], context);
                self.clock.count(Activity::Surveying);
                return offer;
            }
        };
        Ok(Err(why_not.to_owned()))
    }

    fn judge_all(&mut self, used: &mut UsedFastPath<'_>, mutants: &mut [&mut Mutant<'_>]) -> Result<(), TrialError> {
        let (suite, path, is_new) = (used.suite, &*used.path, used.unswitched.is_none());
        let jobs = self.workers.len().min(mutants.len().max(path.parts()));
        self.prepare(suite, usize::from(is_new)..jobs)?;
        let (tell, round) = (self.tell, &self.round);
        let Some(record) = self.records.get_mut(&suite.id()) else { return Ok(()) };
        let mut workers = FastWorker::all(&mut self.workers[..jobs], path, Purpose::Judging, &self.logs);

        let surveyors = if is_new { jobs_for(path, path.survey_time(), jobs) } else { 1 };
        if is_new {
            let mut parts = pool::map(&mut workers[..surveyors], 0..path.parts(), FastWorker::survey)?;
            let mut unswitched = Vec::new();
            if path.takes_plain_edits() && !path.has_build_step() && parts.iter().flatten().any(is_broken) {
                drop(workers);
                let mut first = FastWorker::all(&mut self.workers[..1], path, Purpose::PlainEdits, &self.logs);
                unswitched = unswitched::take_from(&mut parts, &mut first[0])?;
                drop(first);
                workers = FastWorker::all(&mut self.workers[..jobs], path, Purpose::Judging, &self.logs);
            }
            learn_tests(record, path, parts.concat())?;
            used.unswitched = Some(unswitched);
            self.clock.count(Activity::Surveying);
        }

        let count = counted(mutants.iter().filter(|mutant| !mutant.is_untested_spare()).count(), "mutant");
        tracing::info!("testing {count} on the fast path of {suite}: {}", path.description());
        tell(Event::Testing);
        round.start(record.command_time());
        let judge = &record.judge;
        let mut placed = Vec::from_iter(mutants.iter_mut().filter_map(|one| Some((used.place_of(one)?, &mut **one))));
        spares::replace_refused(path, &mut placed);
        let likely_time = |(place, _): &(usize, _)| {
            let build = if path.first_group(*place).is_some() { path.opening_time() } else { Duration::ZERO };
            build + judge.likely_time(&path.reach(*place))
        };
        let work = placed.iter().filter(|(_, mutant)| mutant.need == Need::Required).map(likely_time).sum();
        workers.truncate(jobs_for(path, work, jobs).max(surveyors));
        let test = |worker: &mut FastWorker<'_, '_, '_>, (place, mutant): &mut Placed<'_, '_>| {
            let target = Target {
                reach: path.reach(*place),
                runs_outside_tests: path.runs_outside_tests(*place),
                first_group: path.first_group(*place),
                time_to_resume: time_to_resume(path, *place, judge.policy.command_time),
            };
            worker.log_of = Some(mutant.number);
            mutant.advance(round, tell, |life| judge.run_fast_path(life, *place, &target, worker))
        };
        let (time_for_spares, deadline) = (self.time_for_spares, self.limits.deadline);
        let shift = Shift { path, judge, round, command_time: record.command_time(), time_for_spares, deadline };
        let mut outcome = shift.work(&mut workers, &mut placed, &mut self.clock, test).and_then(|has_had_its_time| {
            // What a test killed before it was found to be flaky is tried again.
            placed.iter_mut().for_each(|(_, mutant)| judge.reconsider(&mut mutant.life));
            let again = placed.iter_mut().filter(|(_, mutant)| mutant.life.is_waiting() && mutant.is_due(round));
            pool::share(&mut workers, again, test)?;
            pool::share(&mut workers, placed.iter_mut().filter(|(_, mutant)| mutant.life.is_proving_a_kill()), test)?;
            let left = placed.iter_mut().filter(|(_, mutant)| has_had_its_time && mutant.is_untested_spare());
            left.for_each(|(_, mutant)| mutant.pass_over());
            Ok(())
        });
        drop(workers);
        if let Some(unswitched) = used.unswitched.as_ref().filter(|tests| outcome.is_ok() && !tests.is_empty()) {
            let names = names(&Vec::from_iter(unswitched));
            tracing::info!(
                "these tests fail with a switch in the code, so survivors meet them as plain edits: {names}"
            );
            let mut workers = FastWorker::all(&mut self.workers[..jobs], path, Purpose::PlainEdits, &self.logs);
            outcome = unswitched::try_survivors(unswitched, &mut placed, &mut workers, &judge.policy);
        }
        for (place, mutant) in placed.iter_mut().filter(|(_, mutant)| !mutant.is_untested()) {
            match mutant.life.status() {
                Status::Survived => {
                    mutant.learn_tests(judge.nearest_tests(&path.reach(*place), mutant.trial).into_iter())
                }
                _ => mutant.learn_tests(judge.reaching_tests(&path.reach(*place)).take(MOST_NAMED_OF_OTHERS)),
            }
        }
        self.clock.count(Activity::FastPath);
        outcome.map(|()| self.tell_of_doubts(suite, mutants))
    }

    /// Says which tests and mutants the fast path could not vouch for, and why.
    fn tell_of_doubts(&mut self, suite: &Suite, mutants: &[&mut Mutant<'_>]) {
        let judge = &self.records[&suite.id()].judge;
        let (flaky, ordered) = (judge.flaky_tests(), judge.order_dependent_tests());
        if !flaky.is_empty() {
            self.warn(format!(
                "{suite} is flaky in {}. A test that has both passed and failed on the same code kills a mutant only if \
                 it fails every one of several runs",
                names(&flaky)
            ));
        }
        if !ordered.is_empty() {
            tracing::info!("these tests do not pass alone, so they run with all the others: {}", names(&ordered));
        }
        let mut doubts: BTreeMap<Doubt, usize> = BTreeMap::new();
        mutants
            .iter()
            .filter(|mutant| mutant.need == Need::Required)
            .filter_map(|mutant| mutant.life.doubt())
            .for_each(|doubt| *doubts.entry(doubt).or_default() += 1);
        for (doubt, count) in doubts {
            let mut message = format!("the whole of {suite} is run for {}, since {doubt}", counted(count, "mutant"));
            if doubt == Doubt::BrokenTests {
                message += &format!(": {}", names(&judge.broken_tests()));
            }
            if doubt.is_expected() { tracing::info!("{message}") } else { self.warn(message) }
        }
        self.is_steady &= flaky.is_empty();
    }
}
