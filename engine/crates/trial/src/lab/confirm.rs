//! No survivor is shown on a shortcut's word alone. It meets its tests alone as a plain edit, and it meets the whole suite
//! in a fresh process, in case some test notices it without being seen to reach it.

use std::sync::{Mutex, PoisonError};

use xeric_base::Status;

use super::groups::{Member, gather};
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
        let trials: Vec<&Trial<'_>> = cases.iter().map(|case| case.trial).collect();
        let mut groups = Vec::new();
        if let Some(Round { shortcut, judge, mutants, .. }) =
            round.filter(|round| round.shortcut.can_confirm() && cases.len() > terms.jobs)
        {
            let member = |(place, case): (usize, &&mut Case<'_>)| {
                Some(Member { place, mutant: mutants.binary_search(&case.number).ok()?, trial: trials[place] })
            };
            let members = cases.iter().enumerate().filter_map(member).collect();
            let benches = benches(&mut self.workers[..terms.jobs], &**shortcut, Purpose::Confirming);
            let gathered = gather(benches, &**shortcut, judge, members);
            groups = self.forgive(suite, gathered)?;
        }
        let alone = Vec::from_iter((0..trials.len()).filter(|at| !groups.iter().any(|group| group.contains(at))));
        groups.extend(alone.into_iter().map(|at| vec![at]));

        // A group that fails is halved. Two survivors that are noticed together are most often neighbours, so those are parted.
        let mut failed = Vec::new();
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
                    _ => groups.extend([0, 1].map(|first| group[first..].iter().copied().step_by(2).collect())),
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
