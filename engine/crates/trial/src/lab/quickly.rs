//! Takes mutants through their suite's shortcut.

use std::sync::{Mutex, PoisonError};

use xeric_base::Status;

use super::{Case, Event, Lab, MEMORY_FLOOR, Round, crew};
use crate::quick::{Atlas, Bench, Finding, Judge, Purpose, Shortcut};
use crate::suite::Suite;
use crate::worker::Worker;
use crate::{Limits, Trial, TrialError, Verdict};

impl Lab<'_> {
    /// Gives what verdicts it can, and leaves the other cases in doubt. `None` if the suite has no shortcut.
    pub(super) fn test_quickly<'t>(
        &mut self,
        suite: &'t Suite,
        trials: &'t [&'t Trial<'t>],
        cases: &mut [&mut Case<'_>],
    ) -> Result<Option<Round<'t>>, TrialError> {
        let Some(runner) = suite.quick_runner().filter(|_| self.takes_shortcuts()) else { return Ok(None) };
        // That run is the baseline: the usual command, whole and unmutated.
        if !self.measured.contains_key(&suite.to_string()) {
            self.measure_one(suite, false)?;
        }
        let peak_memory = self.measured.get(&suite.to_string()).map_or(0, |measured| measured.peak_memory);
        let limits = Limits { memory: self.limits.memory.or(Some(MEMORY_FLOOR.max(peak_memory * 4))), ..self.limits };
        (self.tell)(Event::Surveying(suite));
        self.workers[0].prepare(suite)?;
        let Some(shortcut) = runner.shortcut(&mut self.workers[0], suite, trials)? else { return Ok(None) };
        let jobs = self.workers.len().min(trials.len().max(shortcut.parts()));
        self.workers[1..jobs].iter_mut().try_for_each(|worker| worker.prepare(suite))?;

        let mut benches = benches(&mut self.workers[..jobs], &*shortcut, Purpose::Judging);
        let judge = Judge::new(survey(&mut benches, shortcut.parts(), &limits)?, limits);
        (self.tell)(Event::Testing);
        judge_all(&mut benches, &judge, cases, self.tell)?;
        drop(benches);
        if let Some(test) = judge.atlas.tests.iter().find(|test| !test.is_sound) {
            self.warn(format!(
                "{} of {suite} fails when it is run apart from the rest, so each survivor costs a run of the whole command",
                test.title()
            ));
        }
        if let Some(test) = judge.flaky().first().map(|test| &judge.atlas.tests[*test]) {
            let name = test.title();
            self.warn(format!(
                "{name} of {suite} is flaky: it has both passed and failed on the same code. It kills a mutant only if it \
                 fails every one of several runs"
            ));
            self.is_steady = false;
        }
        Ok(Some(Round { suite, shortcut, judge, mutants: cases.iter().map(|case| case.number).collect() }))
    }
}

pub fn benches<'w, 'a, 's>(
    workers: &'w mut [Worker<'a>],
    shortcut: &'s dyn Shortcut,
    purpose: Purpose,
) -> Vec<Bench<'w, 'a, 's>> {
    workers.iter_mut().map(|worker| Bench::new(worker, shortcut, purpose)).collect()
}

fn survey(benches: &mut [Bench<'_, '_, '_>], parts: usize, limits: &Limits) -> Result<Atlas, TrialError> {
    let tests = Mutex::new(Vec::new());
    crew::share(benches, 0..parts, |bench, part| {
        bench.survey(part).map(|found| tests.lock().unwrap_or_else(PoisonError::into_inner).extend(found))
    })?;
    let atlas = Atlas::new(tests.into_inner().unwrap_or_else(PoisonError::into_inner));
    let slowest = atlas.tests.iter().filter(|test| test.is_sound).map(|test| test.time).max();
    match (slowest, limits.time) {
        (None, _) => Err(TrialError::Shortcut("no test passes there".to_owned())),
        (Some(needed), Some(limit)) if limit < needed => Err(TrialError::TimeLimit { limit, needed }),
        _ => Ok(atlas),
    }
}

fn judge_all(
    benches: &mut [Bench<'_, '_, '_>],
    judge: &Judge,
    cases: &mut [&mut Case<'_>],
    tell: &(dyn Fn(Event<'_>) + Sync),
) -> Result<(), TrialError> {
    let test = |bench: &mut Bench<'_, '_, '_>,
                (mutant, (case, killer)): (usize, (&mut &mut Case<'_>, &mut Option<usize>))| {
        let found = judge.judge(bench, mutant, case.trial)?;
        case.is_in_doubt = matches!(found, Finding::InDoubt);
        case.is_reached |= matches!(found, Finding::Verdict(..));
        let verdict;
        (verdict, *killer) = match found {
            Finding::Verdict(verdict, killer) => (verdict, killer),
            Finding::Unreached => (Verdict::plain(Status::Survived), None),
            Finding::InDoubt => return Ok(()),
        };
        case.is_quick = true;
        case.settle(Verdict { is_provisional: true, ..verdict }, tell);
        Ok(())
    };
    let mut killers = vec![None; cases.len()];
    crew::share(
        benches,
        cases.iter_mut().zip(&mut killers).enumerate().filter(|(_, (case, _))| case.is_due(&judge.limits)),
        test,
    )?;

    // What a test killed before it was found to be flaky is tried again.
    let flaky = judge.flaky();
    let suspect = cases
        .iter_mut()
        .zip(&mut killers)
        .enumerate()
        .filter(|(_, (_, killer))| killer.is_some_and(|test| flaky.contains(&test)));
    crew::share(benches, suspect, test)
}
