//! What the mutants of one suite have taught about its tests, and the limits that they are run with.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use xeric_base::RepoPath;

use super::index::{TestId, TestIndex};
use crate::runner::{Standing, Test};

/// A mutant's tests get this many times what they take without it.
pub const TIME_FACTOR: u32 = 3;
/// Added to the time limit of a run on a fast path. A run that passes the limit is tried again with twice as long.
const TIME_FLOOR: Duration = Duration::from_millis(200);
/// Added to the time limit of the whole command.
pub const COMMAND_TIME_FLOOR: Duration = Duration::from_secs(5);
/// Added for a second try of tests that were waiting. A mutant often only makes them sleep or poll a little longer.
const TIME_TO_WAIT: Duration = Duration::from_secs(5);
/// Added for a run that is expected to pass, and whose limit is only against a hang.
const PATIENCE: Duration = Duration::from_secs(15);
/// How many times a flaky test or suite must fail again. One that fails half its runs then kills one mutant in 128.
const RETRIES_IF_FLAKY: u32 = 6;
/// A test that killed a mutant within so many lines is likely to kill this one.
const NEAR: u32 = 12;

/// What the user has chosen, and what the limits follow otherwise.
#[derive(Debug, Clone, Copy)]
pub struct Policy {
    /// How many more times a test must fail before that counts as a kill.
    pub retries: u32,
    /// For one mutant's tests. By default it follows their own time.
    pub time: Option<Duration>,
    pub memory: Option<u64>,
    /// What the whole command takes without a mutant.
    pub command_time: Duration,
}

impl Policy {
    pub fn time_limit(&self, usual: Duration) -> Duration {
        self.time.unwrap_or(usual * TIME_FACTOR + TIME_FLOOR)
    }

    /// For a second try.
    pub fn longer_time_limit(&self, usual: Duration, was_idle: bool) -> Duration {
        self.time.unwrap_or(self.time_limit(usual) * 2 + if was_idle { TIME_TO_WAIT } else { Duration::ZERO })
    }

    /// By how much a mutant may slow all the tests down before the whole command would be out of time.
    pub fn longest_delay(&self) -> Duration {
        self.time.unwrap_or(self.command_time * (TIME_FACTOR - 1) + COMMAND_TIME_FLOOR)
    }

    /// For a first try with a mutant that is known to make tests wait, and has delayed them by so much.
    pub fn limit_after_delay(&self, usual: Duration, delay: Duration) -> Duration {
        let left = self.longest_delay().saturating_sub(delay);
        (self.time_limit(usual) + left).min(self.longer_time_limit(usual, true))
    }

    pub fn limit_against_hang(&self, usual: Duration) -> Duration {
        usual * TIME_FACTOR + PATIENCE
    }

    pub fn retries_if_flaky(&self) -> u32 {
        self.retries.max(RETRIES_IF_FLAKY)
    }
}

#[derive(Debug, Default)]
pub struct Knowledge {
    /// The time that some tests take without a mutant, or `None` if they fail.
    pub controls: HashMap<Vec<TestId>, Option<Duration>>,
    /// Tests that have both passed and failed on the same code.
    pub flaky_tests: BTreeSet<TestId>,
    /// The whole command has.
    pub is_suite_flaky: bool,
    /// Tests that have turned out to pass only after others of their group.
    pub order_dependent: BTreeSet<TestId>,
    /// The tests that have killed, by the mutant's file and line.
    killers: BTreeMap<(RepoPath, u32), Vec<TestId>>,
}

impl Knowledge {
    pub fn has_seen_unsteady_tests(&self) -> bool {
        self.is_suite_flaky || !self.flaky_tests.is_empty() || !self.order_dependent.is_empty()
    }
}

/// All that a step of a mutant's life may look at, and what it may add to.
pub struct Facts<'a> {
    pub tests: &'a TestIndex,
    pub policy: &'a Policy,
    /// One run can leave something in memory for the next, so a control that has passed may not pass again.
    pub shares_state: bool,
    pub knowledge: &'a mut Knowledge,
}

impl Facts<'_> {
    pub fn needs_group(&self, test: TestId) -> bool {
        self.tests[test].standing == Standing::NeedsGroup || self.knowledge.order_dependent.contains(&test)
    }

    pub fn note_kill(&mut self, test: TestId, path: &RepoPath, line: u32) {
        self.knowledge.killers.entry((path.clone(), line)).or_default().push(test);
    }

    /// The tests that have killed mutants near a line. A kill on the line itself counts for far more.
    pub fn kills_near(&self, path: &RepoPath, line: u32) -> BTreeMap<TestId, u64> {
        let mut kills: BTreeMap<TestId, u64> = BTreeMap::new();
        let around = (path.clone(), line.saturating_sub(NEAR))..=(path.clone(), line + NEAR);
        for ((_, own), killers) in self.knowledge.killers.range(around) {
            killers.iter().for_each(|test| *kills.entry(*test).or_default() += if *own == line { 16 } else { 1 });
        }
        kills
    }

    /// Sorts tests for a mutant at this line: the likeliest killers first, then the quickest, then those that run the least
    /// code, since they are the likeliest to be tests of this code. Those that cost a run of their whole group come last.
    pub fn sort(&self, tests: &mut [TestId], path: &RepoPath, line: u32) {
        let kills = self.kills_near(path, line);
        tests.sort_by_cached_key(|id| {
            let Test { time, overhead, sites, .. } = &self.tests[*id];
            let cost = u64::try_from((*time + *overhead).as_micros()).unwrap_or(u64::MAX).saturating_add(2000);
            let promise = kills.get(id).map_or(0, |kills| kills * 100_000 / cost);
            (self.needs_group(*id), Reverse(promise), cost.ilog2(), sites.len())
        });
    }
}
