//! No survivor is shown on a shortcut's word alone. It meets its tests alone as a plain edit, and it meets the whole suite
//! in a fresh process, in case some test notices it without being seen to reach it.

use std::sync::{Mutex, PoisonError};

use xeric_base::Status;

use super::quickly::benches;
use super::{Case, Event, Lab, Round, crew};
use crate::quick::Purpose;
use crate::suite::Suite;
use crate::{Trial, TrialError};

impl Lab<'_> {
    /// Confirms or corrects these survivors, for one of the suites that they have met.
    pub(super) fn confirm(
        &mut self,
        suite: &Suite,
        round: Option<&Round<'_>>,
        cases: &mut [&mut Case<'_>],
    ) -> Result<(), TrialError> {
        (self.tell)(Event::Confirming(cases.len()));
        let terms = self.likely_terms(suite, cases.len())?;
        self.workers[..terms.jobs].iter_mut().try_for_each(|worker| worker.prepare(suite))?;
        let mut is_confirmed_alone = vec![false; cases.len()];
        if let Some(Round { shortcut, judge, mutants, .. }) =
            round.filter(|round| round.shortcut.can_confirm() && cases.len() > terms.jobs)
        {
            let known = cases
                .iter()
                .zip(&mut is_confirmed_alone)
                .filter_map(|(case, is)| Some((mutants.binary_search(&case.number).ok()?, case.trial, is)));
            let outcome = crew::share(
                &mut benches(&mut self.workers[..terms.jobs], &**shortcut, Purpose::Confirming),
                known,
                |bench, (mutant, trial, is)| judge.confirms(bench, mutant, trial).map(|confirms| *is = confirms),
            );
            self.forgive(suite, outcome)?;
        }

        // Those can share a run of the whole suite. If it fails, it is halved, since two survivors together may well be noticed.
        let trials: Vec<&Trial<'_>> = cases.iter().map(|case| case.trial).collect();
        let (mut groups, mut failed) = (groups(&trials, &is_confirmed_alone), Vec::new());
        while !groups.is_empty() {
            let red = Mutex::new(Vec::new());
            crew::share(&mut self.workers[..terms.jobs], groups.drain(..), |worker, group: Vec<usize>| {
                if !worker.passes_with(suite, &Vec::from_iter(group.iter().map(|at| trials[*at])), terms.allowance)? {
                    red.lock().unwrap_or_else(PoisonError::into_inner).push(group);
                }
                Ok(())
            })?;
            for group in red.into_inner().unwrap_or_else(PoisonError::into_inner) {
                match group[..] {
                    [alone] => failed.push(alone),
                    _ => groups.extend(group.chunks(group.len().div_ceil(2)).map(<[usize]>::to_vec)),
                }
            }
        }
        let mut failed: Vec<&mut Case<'_>> =
            cases.iter_mut().enumerate().filter(|(at, _)| failed.contains(at)).map(|(_, case)| &mut **case).collect();
        if failed.is_empty() {
            return Ok(());
        }
        let terms = self.baseline(suite, failed.len())?;
        self.test_plainly(suite, terms, &mut failed)?;
        self.effort.refuted += failed.iter().filter(|case| case.verdict.status != Status::Survived).count();
        Ok(())
    }
}

/// Gathers the trials that may share a run into as few groups as keep their edits apart. Each of the others is alone.
fn groups(trials: &[&Trial<'_>], may_share: &[bool]) -> Vec<Vec<usize>> {
    const LARGEST: usize = 32;
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (at, trial) in trials.iter().enumerate() {
        // In one function, one edit could too easily hide another.
        let is_apart = |other: &usize| {
            may_share[*other] && (trials[*other].path != trial.path || !trials[*other].scope().overlaps(trial.scope()))
        };
        match groups.iter_mut().find(|group| may_share[at] && group.len() < LARGEST && group.iter().all(is_apart)) {
            Some(group) => group.push(at),
            None => groups.push(vec![at]),
        }
    }
    groups
}
