//! A line's further mutants. They are tested on a fast path for as long as that is cheap, and under the whole command only in
//! place of a survivor that the type checker rejects.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use xeric_base::Status;

use super::agenda::Need;
use super::clock::{Activity, Clock};
use super::pool;
use super::record::Mutant;
use crate::error::TrialError;
use crate::runner::{FastPath, Reach};
use crate::verdict::Route;

/// Spares may take as long as the required mutants have on fast paths, and at least this long.
const LEAST_TIME: Duration = Duration::from_secs(10);

/// When the last spare may be begun.
pub fn closing_time(clock: &Clock, deadline: Option<Instant>) -> Instant {
    let spent = clock.time_of(Activity::Spares);
    let end = Instant::now() + clock.time_of(Activity::FastPath).max(LEAST_TIME).saturating_sub(spent);
    deadline.map_or(end, |deadline| deadline.min(end))
}

/// Whether a mutant only needs its switch set, and no build or new runner of its own.
pub fn is_cheap(path: &dyn FastPath, place: usize) -> bool {
    path.reach(place) != Reach::Unknown && path.first_group(place).is_none() && !path.judges_plain_edit(place)
}

/// Tests spares in their order, but first those of the lines that have no survivor yet. Each has its place on the fast path.
pub fn test<'m, 't, W: Send>(
    workers: &mut [W],
    path: &dyn FastPath,
    mutants: &mut [(usize, &'m mut Mutant<'t>)],
    closing_time: Instant,
    test: impl Fn(&mut W, &mut (usize, &'m mut Mutant<'t>)) -> Result<(), TrialError> + Sync,
) -> Result<(), TrialError> {
    let survivors = mutants.iter().filter(|(_, mutant)| mutant.life.status() == Status::Survived);
    let lines_with_survivor = Mutex::new(BTreeSet::from_iter(survivors.map(|(_, mutant)| mutant.line())));
    for takes_every_line in [false, true] {
        let is_due = |(place, mutant): &&mut (usize, &mut Mutant<'_>)| {
            let is_open = takes_every_line || !pool::lock(&lines_with_survivor).contains(&mutant.line());
            mutant.is_untested_spare() && is_open && is_cheap(path, *place) && Instant::now() < closing_time
        };
        pool::share(workers, mutants.iter_mut().filter(is_due), |worker, placed| {
            test(worker, placed)?;
            if placed.1.life.status() == Status::Survived {
                pool::lock(&lines_with_survivor).insert(placed.1.line());
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Gives up the spares whose verdicts would take the whole command.
pub fn drop_dear(mutants: &mut [&mut Mutant<'_>]) {
    for mutant in mutants.iter_mut().filter(|mutant| mutant.need == Need::Spare && !mutant.is_untested_spare()) {
        if mutant.life.needs_command() || mutant.life.route() == Route::Unreached {
            mutant.pass_over();
        }
    }
}

/// Makes the next mutant required on each line whose only verdicts are of survivors that the type checker has kept from being
/// shown. Returns how many there were.
pub fn replace_rejected(mutants: &mut [&mut Mutant<'_>], shown: &[usize]) -> usize {
    let is_hidden = |mutant: &Mutant<'_>| mutant.item().is_rejected() && !shown.contains(&mutant.number);
    let mut lines = BTreeSet::from_iter(mutants.iter().filter(|mutant| is_hidden(mutant)).map(|mutant| mutant.line()));
    for mutant in mutants.iter().filter(|mutant| !is_hidden(mutant)) {
        if mutant.need == Need::Required && mutant.life.is_waiting()
            || !matches!(mutant.life.status(), Status::Pending | Status::Unviable)
        {
            lines.remove(&mutant.line());
        }
    }
    let next = mutants.iter_mut().filter(|mutant| mutant.life.is_waiting() && lines.remove(&mutant.line()));
    next.map(|mutant| mutant.need = Need::Required).count()
}
