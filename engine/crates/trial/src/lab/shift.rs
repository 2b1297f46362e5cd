//! One turn of the workers at a fast path: the required mutants, and then spares until the closing time. A worker that has no
//! required mutant left takes spares at once, so the wait for the slowest of those is not lost.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use xeric_base::{RepoPath, Status};

use super::clock::{Activity, Clock};
use super::pool::{self, lock};
use super::record::Mutant;
use super::round::Round;
use super::spares;
use crate::error::TrialError;
use crate::runner::FastPath;
use crate::verdict::Judge;

/// After the required mutants, spares may take a quarter as long as those have on fast paths. They get at least a quarter of a
/// run of the command, within these bounds.
const LEAST_TIME: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(10));

/// A mutant, with its place on the fast path.
pub type Placed<'m, 't> = (usize, &'m mut Mutant<'t>);

pub struct Shift<'a> {
    pub path: &'a dyn FastPath,
    pub judge: &'a Judge,
    pub round: &'a Round,
    pub command_time: Duration,
    /// The user's own figure for all the spares of a run.
    pub time_for_spares: Option<Duration>,
    /// The end of the budget.
    pub deadline: Option<Instant>,
}

/// What the workers share.
struct Queue<'q, 'm, 't> {
    required: VecDeque<&'q mut Placed<'m, 't>>,
    spares: VecDeque<&'q mut Placed<'m, 't>>,
    /// The spares that come last, since their lines have a survivor.
    put_off: VecDeque<&'q mut Placed<'m, 't>>,
    lines_with_survivor: BTreeSet<(&'t RepoPath, u32)>,
    /// The required mutants that wait or are being tested, and since when there have been none.
    unfinished: usize,
    finished: Option<Instant>,
    /// The round has ended with required mutants untested.
    is_cut_short: bool,
}

impl Shift<'_> {
    /// Returns whether the spares have had all their time. If not, a later round or run goes on with them.
    pub fn work<'m, 't, W: Send>(
        &self,
        workers: &mut [W],
        mutants: &mut [Placed<'m, 't>],
        clock: &mut Clock,
        test: impl Fn(&mut W, &mut Placed<'m, 't>) -> Result<(), TrialError> + Sync,
    ) -> Result<bool, TrialError> {
        let survivors = mutants.iter().filter(|(_, mutant)| mutant.life.status() == Status::Survived);
        let lines_with_survivor = survivors.map(|(_, mutant)| mutant.line()).collect();
        let waiting = mutants.iter_mut().filter(|(_, mutant)| mutant.life.is_waiting());
        let (mut spares, required): (VecDeque<_>, VecDeque<_>) = waiting.partition(|(_, one)| one.is_untested_spare());
        spares.retain(|(place, _)| spares::is_cheap(self.path, *place));
        let (started, unfinished) = (Instant::now(), required.len());
        let queue = Mutex::new(Queue {
            required,
            spares,
            put_off: VecDeque::new(),
            lines_with_survivor,
            unfinished,
            finished: (unfinished == 0).then_some(started),
            is_cut_short: false,
        });
        let closing_time = |finished: Option<Instant>| {
            let finished = finished.unwrap_or_else(Instant::now);
            let end = finished + self.time_left(clock, finished - started);
            self.deadline.map_or(end, |deadline| deadline.min(end))
        };

        let turns = std::iter::from_fn(|| {
            let queue = &mut *lock(&queue);
            let required = self.next_required(queue).map(|placed| (placed, true));
            required.or_else(|| Some((self.next_spare(queue, closing_time(queue.finished))?, false)))
        });
        let outcome = pool::share(workers, turns, |worker, (placed, is_required)| {
            test(worker, placed)?;
            let queue = &mut *lock(&queue);
            if placed.1.life.status() == Status::Survived {
                queue.lines_with_survivor.insert(placed.1.line());
            }
            if is_required {
                queue.finish_one();
            }
            Ok(())
        });
        let Queue { finished, is_cut_short, .. } = *lock(&queue);
        let has_had_all_its_time = !is_cut_short && Some(closing_time(finished)) != self.deadline;
        clock.count_until(Activity::FastPath, finished.unwrap_or_else(Instant::now));
        clock.count(Activity::Spares);
        outcome.map(|()| has_had_all_its_time)
    }

    /// How long the spares may still take, if this shift's required mutants have taken `own_time`.
    fn time_left(&self, clock: &Clock, own_time: Duration) -> Duration {
        let least = (self.command_time / 4).clamp(LEAST_TIME.0, LEAST_TIME.1);
        let usual = ((clock.time_of(Activity::FastPath) + own_time) / 4).max(least);
        self.time_for_spares.unwrap_or(usual).saturating_sub(clock.time_of(Activity::Spares))
    }

    fn next_required<'q, 'm, 't>(&self, queue: &mut Queue<'q, 'm, 't>) -> Option<&'q mut Placed<'m, 't>> {
        while let Some(placed) = queue.required.pop_front() {
            if placed.1.is_due(self.round) {
                return Some(placed);
            }
            queue.is_cut_short = true;
            queue.finish_one();
        }
        None
    }

    /// First those of lines without a survivor, if they are likely to be over in time. The others would add little, so there
    /// must be time for all their tests.
    fn next_spare<'q, 'm, 't>(
        &self,
        queue: &mut Queue<'q, 'm, 't>,
        closing_time: Instant,
    ) -> Option<&'q mut Placed<'m, 't>> {
        if queue.is_cut_short {
            return None;
        }
        let fits = |time| Instant::now() + time < closing_time;
        while let Some(placed) = queue.spares.pop_front() {
            if queue.lines_with_survivor.contains(&placed.1.line()) {
                queue.put_off.push_back(placed);
            } else if fits(self.judge.likely_time(&self.path.reach(placed.0))) {
                return Some(placed);
            }
        }
        std::iter::from_fn(|| queue.put_off.pop_front())
            .find(|(place, _)| fits(self.judge.longest_time(&self.path.reach(*place))))
    }
}

impl Queue<'_, '_, '_> {
    fn finish_one(&mut self) {
        self.unfinished -= 1;
        if self.unfinished == 0 {
            self.finished = Some(Instant::now());
        }
    }
}
