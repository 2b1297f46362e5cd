//! No survivor is shown on a fast path's word alone. There it has been the only mutant. Now it meets the whole command, as a
//! plain edit and in a fresh process, in case some test notices it without being seen to reach it. Many share that run.

use std::collections::BTreeSet;

use xeric_base::{Status, listing};

use super::agenda::{Need, Shown, Typing};
use super::clock::Activity;
use super::limits::Event;
use super::pool;
use super::record::{Mutant, PlainTerms, UsedFastPath, those};
use super::state::{Lab, counted};
use crate::error::TrialError;
use crate::exec::Ending;
use crate::runner::{Suite, SuiteRun, TestName, Trial, Worker};
use crate::verdict::{Spacing, deal, halve};

/// What came of a run of the whole command with a group of survivors.
#[derive(Clone, Default)]
struct GroupResult {
    has_passed: bool,
    /// The names of the tests that have failed.
    failures: Vec<String>,
}

/// The groups of survivors that have passed the whole command.
struct Passed {
    groups: Vec<Vec<usize>>,
    /// Those that have passed beside another of their function. They are not yet told of it.
    crowded: Vec<usize>,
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

/// The numbers of those that are shown, and of other required survivors that are `is_wanted`, up to `count` in all. The
/// confirmed ones count first.
fn with_unshown(
    shown: &BTreeSet<usize>,
    mutants: &[&mut Mutant<'_>],
    count: usize,
    is_wanted: impl Fn(&Mutant<'_>) -> bool,
) -> BTreeSet<usize> {
    let mut others = Vec::from_iter(mutants.iter().filter(|mutant| {
        mutant.need == Need::Required && mutant.life.status() == Status::Survived && !shown.contains(&mutant.number)
    }));
    others.retain(|mutant| is_wanted(mutant));
    others.sort_by_key(|mutant| mutant.life.verdict().is_provisional);
    let others = others.into_iter().take(count.saturating_sub(shown.len())).map(|mutant| mutant.number);
    shown.iter().copied().chain(others).collect()
}

/// Whether the command has a step that builds from a mutant's file, and that its fast path does not repeat with the plain edit.
fn has_missed_a_build(mutant: &Mutant<'_>, fast_paths: &[UsedFastPath<'_>]) -> bool {
    fast_paths.iter().any(|used| used.path.has_build_step() && used.place_of(mutant).is_some())
}

impl Lab<'_> {
    /// A survivor that turns out not to be one makes room for another. It also shows that its suite notices more than the
    /// fast path sees, and then all the survivors of that suite are confirmed, but for spares, which are given up. Returns
    /// those that are shown in the end.
    pub(super) fn confirm_shown(
        &mut self,
        suites: &[Suite],
        fast_paths: &[UsedFastPath<'_>],
        mutants: &mut [&mut Mutant<'_>],
        shown: Shown<'_>,
    ) -> Result<Vec<usize>, TrialError> {
        loop {
            let shown = BTreeSet::from_iter(shown(&Vec::from_iter(mutants.iter().map(|mutant| mutant.item()))));
            let mut unchecked = those(mutants, |mutant| mutant.typing.is_none() && shown.contains(&mutant.number));
            if self.checks_types && !unchecked.is_empty() {
                for own in suites {
                    let mut own_unchecked = those(&mut unchecked, |one| own.file(one.trial.path).is_some());
                    if !own_unchecked.is_empty() {
                        self.check_types(own, &mut own_unchecked)?;
                    }
                }
                unchecked.iter_mut().for_each(|mutant| mutant.typing = mutant.typing.take().or(Some(Typing::Unknown)));
                continue;
            }
            let is_wanted = |one: &Mutant<'_>| !self.trusts_unshown || has_missed_a_build(one, fast_paths);
            let wanted = with_unshown(&shown, mutants, self.confirms_up_to, is_wanted);
            let in_doubt = Vec::from_iter(suites.iter().filter(|suite| self.with_unseen_runs.contains(&suite.id())));
            let is_in_doubt = |mutant: &Mutant<'_>| {
                mutant.life.verdict().is_provisional
                    && in_doubt.iter().any(|suite| suite.file(mutant.trial.path).is_some())
            };
            let is_due = |mutant: &Mutant<'_>| {
                mutant.life.verdict().is_provisional && wanted.contains(&mutant.number)
                    || is_in_doubt(mutant) && mutant.need == Need::Required
            };
            if !mutants.iter().any(|mutant| is_due(mutant)) {
                // Where the build has refused one mutant of a line, it may well refuse the others.
                let refused = mutants.iter().filter(|mutant| mutant.life.status() == Status::Unviable);
                let refused = BTreeSet::from_iter(refused.map(|mutant| mutant.line()));
                let may_not_build = |mutant: &Mutant<'_>| {
                    mutant.need == Need::Spare
                        && mutant.life.verdict().is_provisional
                        && refused.contains(&mutant.line())
                        && has_missed_a_build(mutant, fast_paths)
                };
                if those(mutants, |one| is_in_doubt(one) || may_not_build(one))
                    .into_iter()
                    .map(Mutant::pass_over)
                    .count()
                    == 0
                {
                    return Ok(Vec::from_iter(shown));
                }
                continue;
            }
            let mut due = those(mutants, is_due);
            tracing::info!("confirming {} under the whole command", counted(due.len(), "survivor"));
            for own in suites {
                self.confirm_package(own, fast_paths, &mut those(&mut due, |one| own.file(one.trial.path).is_some()))?;
            }
        }
    }

    /// If it ends early, those that have passed the last suite still count as confirmed.
    fn confirm_package(
        &mut self,
        own: &Suite,
        fast_paths: &[UsedFastPath<'_>],
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<(), TrialError> {
        let mut outcome = Ok(());
        for (place, suite) in own.with_dependents().enumerate() {
            let mut open = those(mutants, |mutant| mutant.life.verdict().is_provisional);
            let fast_path = fast_paths.iter().find(|used| used.suite.id() == suite.id());
            outcome = match if open.is_empty() { Ok(()) } else { self.confirm(suite, fast_path, &mut open) } {
                Err(error @ TrialError::Baseline(_)) => {
                    open.iter_mut().for_each(|mutant| mutant.life.leave_suite());
                    self.do_without(own, suite, error, false)?;
                    Ok(())
                }
                Err(error) if place < own.dependents.len() => return Err(error),
                outcome => outcome,
            };
        }
        for mutant in those(mutants, |mutant| !mutant.life.is_confirming() && mutant.life.status() != Status::Pending) {
            mutant.life.end_confirmation();
            match mutant.life.status() {
                Status::Survived => self.effort.confirmed += 1,
                _ => self.effort.refuted += 1,
            }
            if matches!(mutant.life.status(), Status::Killed | Status::Timeout) {
                self.with_unseen_runs.insert(own.id());
            }
        }
        outcome
    }

    /// Confirms or corrects these survivors, for one of the suites that they have met.
    fn confirm(
        &mut self,
        suite: &Suite,
        fast_path: Option<&UsedFastPath<'_>>,
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<(), TrialError> {
        mutants.iter_mut().for_each(|mutant| mutant.life.begin_confirmation());
        self.baseline(suite, false)?;
        (self.tell)(Event::Confirming(mutants.len()));
        let trials = Vec::from_iter(mutants.iter().map(|mutant| mutant.trial));
        let spacing = if self.with_unseen_runs.is_empty() { Spacing::Statements } else { Spacing::Functions };
        let mut places = Vec::from_iter(0..mutants.len());
        places.sort_by_key(|place| mutants[*place].confirming_group);
        let known = places.chunk_by(|one, other| mutants[*one].confirming_group == mutants[*other].confirming_group);
        let groups = Vec::from_iter(known.flat_map(|places| deal(&trials, places, spacing)));
        let dealt = groups.len();
        let groups = self.part_those_noticed_together(fast_path, mutants, groups, spacing, &[])?;

        let Passed { groups, crowded } = self.run_groups(suite, fast_path, mutants, groups)?;
        for (number, group) in groups.iter().enumerate().filter(|_| groups.len() > dealt) {
            group.iter().for_each(|place| mutants[*place].confirming_group = number);
        }
        if mutants.iter().any(|mutant| mutant.life.needs_command()) {
            // The suite may have noticed what the fast path did not. So these must also pass without their neighbours.
            self.run_groups(suite, fast_path, mutants, deal(&trials, &crowded, Spacing::Functions))?;
        } else {
            crowded.iter().for_each(|place| mutants[*place].life.observe_confirmation(true));
        }
        self.clock.count(Activity::Confirming);
        let mut failed = those(mutants, |mutant| mutant.life.needs_command());
        if failed.is_empty() { Ok(()) } else { self.test_plainly(suite, &mut failed) }
    }

    /// Gives each group of places in `mutants` a run of the whole command, and splits those that fail.
    fn run_groups(
        &mut self,
        suite: &Suite,
        fast_path: Option<&UsedFastPath<'_>>,
        mutants: &mut [&mut Mutant<'_>],
        mut groups: Vec<Vec<usize>>,
    ) -> Result<Passed, TrialError> {
        let (mut passed, mut crowded) = (Vec::new(), Vec::new());
        while !groups.is_empty() {
            let terms = self.likely_terms(suite, groups.len());
            let jobs = terms.jobs.min(groups.len());
            self.prepare(suite, 0..jobs)?;
            let mut results = vec![GroupResult::default(); groups.len()];
            let outcome = self.run_each_once(suite, PlainTerms { jobs, ..terms }, mutants, &groups, &mut results);
            for (group, _) in groups.iter().zip(&results).filter(|(_, result)| result.has_passed) {
                passed.push(group.clone());
                for &place in group {
                    let trial = mutants[place].trial;
                    let is_near =
                        |&other: &usize| other != place && !Spacing::Functions.allows(trial, mutants[other].trial);
                    if group.iter().any(is_near) {
                        crowded.push(place);
                    } else {
                        mutants[place].life.observe_confirmation(true);
                    }
                }
            }
            outcome?;
            let failed = std::mem::take(&mut groups).into_iter().zip(results).filter(|(_, result)| !result.has_passed);
            for (group, GroupResult { failures, .. }) in failed {
                let mut parts = vec![group.clone()];
                if group.len() > 1 && !failures.is_empty() {
                    parts =
                        self.part_those_noticed_together(fast_path, mutants, parts, Spacing::Statements, &failures)?;
                }
                match group[..] {
                    _ if parts.len() > 1 => groups.extend(parts),
                    // Runs side by side may fail because of each other, over a port or a test's own time limit.
                    _ if jobs > 1 && self.plain_terms(suite, jobs)?.jobs == 1 => groups.push(group),
                    [place] => mutants[place].life.observe_confirmation(false),
                    _ => groups.extend(halve(&group)),
                }
            }
        }
        crowded.sort_unstable();
        Ok(Passed { groups: passed, crowded })
    }

    /// `results` says which groups have passed, even if it ends early.
    fn run_each_once(
        &mut self,
        suite: &Suite,
        terms: PlainTerms,
        mutants: &[&mut Mutant<'_>],
        groups: &[Vec<usize>],
        results: &mut [GroupResult],
    ) -> Result<(), TrialError> {
        let probes = self.take_early_probes(suite, terms.jobs)?;
        let (record, logs) = (&self.records[&suite.id()], &self.logs);
        let (runner, probe_runner) = (record.runner(suite, terms.limits), record.probe_runner(suite, terms.limits));
        let confirm = |worker: &mut Worker<'_>, (group, result): (&Vec<usize>, &mut GroupResult)| {
            let run = runner.run(worker, &Trial::together(group.iter().map(|place| mutants[*place].trial)))?;
            let heading = format!("{suite}, to confirm {}: {}", counted(group.len(), "survivor"), result_of(&run));
            if !run.passed() {
                tracing::info!("{heading}");
            }
            group.iter().for_each(|place| logs.add(mutants[*place].number, &heading, &run.outcome.output));
            *result = GroupResult {
                has_passed: run.passed(),
                failures: run.failures.iter().map(TestName::to_string).collect(),
            };
            Ok(())
        };
        let (workers, idle) = self.workers.split_at_mut(terms.jobs);
        let (outcome, answers) = pool::both(
            || pool::share(workers, groups.iter().zip(results), confirm),
            || probes.map(|probes| probes.run(&probe_runner, &mut idle[0])).transpose(),
        );
        self.clock.count(Activity::Confirming);
        if let Some((answers, record)) = answers?.zip(self.records.get_mut(&suite.id())) {
            record.early_probes.answers = answers;
        }
        outcome
    }
}
