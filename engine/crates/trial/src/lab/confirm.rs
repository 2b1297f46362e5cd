//! No survivor is shown on a fast path's word alone. It meets its tests alone as a plain edit, and it meets the whole
//! command in a fresh process, in case some test notices it without being seen to reach it.

use std::collections::BTreeSet;

use xeric_base::{Status, listing};

use super::clock::Activity;
use super::limits::Event;
use super::pool;
use super::record::{Mutant, UsedFastPath, those};
use super::sessions::FastWorker;
use super::state::{Lab, counted};
use crate::error::TrialError;
use crate::exec::Ending;
use crate::runner::{Purpose, Suite, SuiteRun, TestName, Trial};
use crate::verdict::{Member, Verdict, deal, evict, halve};

fn places(groups: &[Vec<Member<'_>>]) -> Vec<Vec<usize>> {
    groups.iter().map(|group| group.iter().map(|member| member.place).collect()).collect()
}

/// The end of a long output may not say which tests failed.
fn result_of(run: &SuiteRun<'_>) -> String {
    match &run.failures[..] {
        _ if run.passed() => "passed".to_owned(),
        [] if run.outcome.ending == Ending::OutOfTime => "out of time".to_owned(),
        [] => "failed".to_owned(),
        failures => format!("failed in {}", listing(&Vec::from_iter(failures.iter().map(TestName::to_string)))),
    }
}

impl Lab<'_> {
    /// A survivor that turns out not to be one makes room for another, and casts doubt on the others of its function.
    pub(super) fn confirm_shown(
        &mut self,
        suites: &[Suite],
        fast_paths: &[UsedFastPath<'_>],
        mutants: &mut [&mut Mutant<'_>],
        shown: &dyn Fn(&[Verdict]) -> Vec<usize>,
    ) -> Result<(), TrialError> {
        let mut refuted: Vec<&Trial<'_>> = Vec::new();
        loop {
            let shown = BTreeSet::from_iter(shown(&Vec::from_iter(mutants.iter().map(|mutant| mutant.life.verdict()))));
            let is_near_refuted = |trial: &Trial<'_>| {
                refuted.iter().any(|other| other.path == trial.path && other.scope() == trial.scope())
            };
            let mut due = those(mutants, |mutant| {
                mutant.life.verdict().is_provisional
                    && (shown.contains(&mutant.number) || is_near_refuted(mutant.trial))
            });
            if due.is_empty() {
                return Ok(());
            }
            tracing::info!("confirming {} under the whole command", counted(due.len(), "survivor"));
            for (own, suite) in suites.iter().flat_map(|own| own.with_dependents().map(move |suite| (own, suite))) {
                let is_open =
                    |mutant: &Mutant<'_>| mutant.life.verdict().is_provisional && own.file(mutant.trial.path).is_some();
                let mut open = those(&mut due, is_open);
                let fast_path = fast_paths.iter().find(|used| used.suite.id() == suite.id());
                if !open.is_empty()
                    && let Err(error) = self.confirm(suite, fast_path, &mut open)
                {
                    open.iter_mut().for_each(|mutant| mutant.life.leave_suite());
                    self.do_without(own, suite, error, false)?;
                }
            }
            for mutant in due {
                mutant.life.end_confirmation();
                match mutant.life.status() {
                    Status::Survived => self.effort.confirmed += 1,
                    _ => self.effort.refuted += 1,
                }
                if matches!(mutant.life.status(), Status::Killed | Status::Timeout) {
                    refuted.push(mutant.trial);
                }
            }
        }
    }

    /// Confirms or corrects these survivors, for one of the suites that they have met.
    fn confirm<'t>(
        &mut self,
        suite: &Suite,
        fast_path: Option<&UsedFastPath<'_>>,
        mutants: &mut [&mut Mutant<'t>],
    ) -> Result<(), TrialError> {
        self.baseline(suite, false)?;
        (self.tell)(Event::Confirming(mutants.len()));
        mutants.iter_mut().for_each(|mutant| mutant.life.begin_confirmation());
        let mut terms = self.likely_terms(suite, mutants.len());
        self.prepare(suite, 0..terms.jobs)?;

        let mut groups = match fast_path.filter(|used| used.path.can_confirm() && mutants.len() > terms.jobs) {
            None if self.records[&suite.id()].seems_to_run_no_code() => {
                let member =
                    |(place, mutant): (usize, &&mut Mutant<'t>)| Member { place, mutant: place, trial: mutant.trial };
                places(&deal(mutants.iter().enumerate().map(member).collect()))
            }
            None => Vec::new(),
            Some(used) => match self.gather(used, mutants, terms.jobs) {
                Err(TrialError::Shortcut(why)) => {
                    tracing::info!("each survivor is confirmed by itself, since {why}");
                    Vec::new()
                }
                gathered => gathered?,
            },
        };
        let grouped = BTreeSet::from_iter(groups.concat());
        groups.extend((0..mutants.len()).filter(|place| !grouped.contains(place)).map(|place| vec![place]));

        while !groups.is_empty() {
            let (runner, logs) = (self.records[&suite.id()].runner(suite, terms.limits), &self.logs);
            let passed = pool::map(&mut self.workers[..terms.jobs], groups.iter(), |worker, group| {
                let run = runner.run(worker, &Trial::together(group.iter().map(|place| mutants[*place].trial)))?;
                let heading = format!("{suite}, to confirm {}: {}", counted(group.len(), "survivor"), result_of(&run));
                if !run.passed() {
                    tracing::info!("{heading}");
                }
                group.iter().for_each(|place| logs.add(mutants[*place].number, &heading, &run.outcome.output));
                Ok(run.passed())
            })?;
            // Runs side by side may fail because of each other, over a port or a test's own time limit.
            let mut have_clashed = false;
            if passed.contains(&false) && terms.jobs > 1 && groups.len() > 1 {
                self.clock.count(Activity::Confirming);
                terms = self.plain_terms(suite, terms.jobs)?;
                have_clashed = terms.jobs == 1;
            }
            for (group, passed) in std::mem::take(&mut groups).into_iter().zip(passed) {
                if !passed && have_clashed {
                    groups.push(group);
                } else if passed || group.len() == 1 {
                    group.into_iter().for_each(|place| mutants[place].life.observe_confirmation(passed));
                } else {
                    groups.extend(halve(&group));
                }
            }
        }
        self.clock.count(Activity::Confirming);
        let mut failed = those(mutants, |mutant| mutant.life.needs_command());
        if failed.is_empty() { Ok(()) } else { self.test_plainly(suite, &mut failed) }
    }

    /// Groups of places in `mutants` that can share a run of the whole command. A survivor is in one only if, as the one
    /// plain edit, it passes the tests that reach it.
    fn gather(
        &mut self,
        used: &UsedFastPath<'_>,
        mutants: &[&mut Mutant<'_>],
        jobs: usize,
    ) -> Result<Vec<Vec<usize>>, TrialError> {
        let (path, judge) = (&*used.path, &self.records[&used.suite.id()].judge);
        let mut workers = FastWorker::all(&mut self.workers[..jobs], path, Purpose::Confirming, &self.logs);
        let passes = |worker: &mut FastWorker<'_, '_, '_>, group: &[Member<'_>]| {
            judge.passes_together(&Vec::from_iter(group.iter().map(|one| (one.mutant, path.reach(one.mutant)))), worker)
        };
        let members = mutants.iter().enumerate().filter_map(|(place, mutant)| {
            Some(Member { place, mutant: used.mutants.binary_search(&mutant.number).ok()?, trial: mutant.trial })
        });
        let passed_alone = pool::map(&mut workers, members, |worker, member| {
            Ok((path.judges_plain_edit(member.mutant) || passes(worker, &[member])?).then_some(member))
        })?;

        let (mut open, mut all) = (Vec::from_iter(passed_alone.into_iter().flatten()), Vec::new());
        while !open.is_empty() {
            let mut groups = deal(std::mem::take(&mut open));
            if path.can_combine() {
                let evict = |worker: &mut FastWorker<'_, '_, '_>, group| evict(group, |some| passes(worker, some));
                open = pool::map(&mut workers, groups.iter_mut(), evict)?.concat();
            }
            all.extend(places(&groups));
        }
        Ok(all)
    }
}
