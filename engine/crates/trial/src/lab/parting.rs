//! Survivors may each pass the tests, and fail them together. A fast path that can combine mutants finds that out far more
//! cheaply than the whole command does.

use std::time::Duration;

use super::pool;
use super::record::{Mutant, UsedFastPath};
use super::sessions::FastWorker;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::Purpose;
use crate::verdict::{Spacing, deal};

/// Beside a command this slow, it costs little to start a runner. With a quicker one, that is worth it only for survivors of
/// one function, which are the likeliest to clash.
const SLOW_COMMAND: Duration = Duration::from_secs(10);

impl Lab<'_> {
    /// Deals again until each group passes the tests that reach it, or as many of them as take an eighth of the command's time.
    /// `failed` names the tests that have failed with such a group under the whole command, if it has had that.
    pub(super) fn part_those_noticed_together(
        &mut self,
        used: Option<&UsedFastPath<'_>>,
        mutants: &[&mut Mutant<'_>],
        mut groups: Vec<Vec<usize>>,
        spacing: Spacing,
        failed: &[String],
    ) -> Result<Vec<Vec<usize>>, TrialError> {
        let Some(used) = used.filter(|used| used.path.can_combine()) else { return Ok(groups) };
        let Some(on_path) = mutants.iter().map(|mutant| used.place_of(mutant)).collect::<Option<Vec<_>>>() else {
            return Ok(groups);
        };
        let (path, trials) = (&*used.path, Vec::from_iter(mutants.iter().map(|mutant| mutant.trial)));
        let record = &self.records[&used.suite.id()];
        let may_clash = |one: usize, other: usize| {
            let is_near = !Spacing::Functions.allows(trials[one], trials[other]);
            one < other && (is_near || record.command_time() >= SLOW_COMMAND)
        };
        if !groups.iter().any(|group| group.iter().any(|one| group.iter().any(|other| may_clash(*one, *other)))) {
            return Ok(groups);
        }

        let (jobs, room) = (self.likely_terms(used.suite, groups.len()).jobs, record.command_time() / 8);
        self.prepare(used.suite, 0..jobs)?;
        let judge = &self.records[&used.suite.id()].judge;
        let mut workers = FastWorker::all(&mut self.workers[..jobs], path, Purpose::PlainEdits, &self.logs);
        let with_reach = |place: &usize| (on_path[*place], path.reach(on_path[*place]));
        let evict = |worker: &mut FastWorker<'_, '_, '_>, group: &mut Vec<usize>| {
            let evicted = judge.evict_clashing(&mut group.iter().map(with_reach).collect(), (failed, room), worker)?;
            let is_evicted = |place: &mut usize| evicted.iter().any(|(number, _)| *number == on_path[*place]);
            Ok(Vec::from_iter(group.extract_if(.., is_evicted)))
        };
        let (whole, mut parted) = (groups.clone(), Vec::new());
        while !groups.is_empty() {
            let evicted = match pool::map(&mut workers, groups.iter_mut(), evict) {
                Err(TrialError::Shortcut(why)) => {
                    tracing::info!("no group of survivors is tried on the fast path, since {why}");
                    return Ok(whole);
                }
                evicted => evicted?.concat(),
            };
            parted.extend(std::mem::replace(&mut groups, deal(&trials, &evicted, spacing)));
        }
        Ok(parted)
    }
}
