//! The tests of one suite's fast path, and which of them reach each site.

use std::collections::BTreeMap;
use std::ops::Index;
use std::time::Duration;

use crate::runner::{Reach, Site, Standing, Test};

/// The most tests in one batch, so that their names fit on a command line.
const LONGEST_BATCH: usize = 400;
/// A mutant is in an endless loop if it runs this many times as often as the original, and at least so often.
const HIT_FACTOR: u64 = 100;
const LEAST_HITS: u64 = 1_000_000;

/// A test of one suite. Within a group, ids are in the order in which the baseline ran the tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TestId(usize);

#[derive(Default)]
pub struct TestIndex {
    tests: Vec<Test>,
    by_site: BTreeMap<Site, Vec<TestId>>,
    /// Those of the busiest test.
    most_hits: u64,
}

impl Index<TestId> for TestIndex {
    type Output = Test;

    fn index(&self, id: TestId) -> &Test {
        &self.tests[id.0]
    }
}

impl TestIndex {
    pub fn new(tests: Vec<Test>) -> Self {
        let most_hits = tests.iter().map(|test| test.hits).max().unwrap_or(0);
        let mut index = Self { tests, by_site: BTreeMap::new(), most_hits };
        for id in Vec::from_iter(index.usable()) {
            index.tests[id.0].sites.iter().for_each(|site| index.by_site.entry(*site).or_default().push(id));
        }
        index
    }

    /// Those that are not broken.
    pub fn usable(&self) -> impl Iterator<Item = TestId> {
        (0..self.tests.len()).map(TestId).filter(|id| self[*id].standing != Standing::Broken)
    }

    pub fn broken(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| test.standing == Standing::Broken)
    }

    /// The usable tests that can notice a mutant, in order.
    pub fn reaching(&self, reach: &Reach) -> Vec<TestId> {
        let mut tests: Vec<TestId> = match reach {
            Reach::Sites(sites) => self.by_site.range(sites.clone()).flat_map(|(_, tests)| tests).copied().collect(),
            Reach::All => self.usable().collect(),
            Reach::Unknown => Vec::new(),
        };
        tests.sort_unstable();
        tests.dedup();
        tests
    }

    /// The tests of some mutants that fit in `room`: first those that reach more than one, and of each kind the quickest.
    pub fn likeliest_to_notice_several<'r>(
        &self,
        reaches: impl Iterator<Item = &'r Reach>,
        mut room: Duration,
    ) -> Vec<TestId> {
        let mut counts: BTreeMap<TestId, usize> = BTreeMap::new();
        reaches.flat_map(|reach| self.reaching(reach)).for_each(|test| *counts.entry(test).or_default() += 1);
        let mut tests = Vec::from_iter(counts.keys().copied());
        tests.sort_by_key(|test| (counts[test] == 1, self[*test].time));
        tests.retain(|test| room.checked_sub(self[*test].time).map(|left| room = left).is_some());
        tests
    }

    /// All the usable tests of the group that a test is in, in order.
    pub fn group_of(&self, test: TestId) -> Vec<TestId> {
        self.usable().filter(|other| self[*other].group == self[test].group).collect()
    }

    /// How long one run of these takes without a mutant.
    pub fn time_of(&self, tests: &[TestId]) -> Duration {
        let tests = || tests.iter().map(|test| &self[*test]);
        tests().map(|test| test.time).sum::<Duration>() + tests().map(|test| test.overhead).max().unwrap_or_default()
    }

    /// By itself, a test may do work that another has done for it in the survey. So there is room for that of any.
    pub fn hit_limit(&self, tests: &[TestId]) -> u64 {
        let own: u64 = tests.iter().map(|test| self[*test].hits).sum();
        own.saturating_mul(HIT_FACTOR).saturating_add(self.most_hits.saturating_mul(4)).max(LEAST_HITS)
    }

    /// Takes the first test of a queue, with as many later ones of its group as `may_join` and fit in some time.
    pub fn take_batch(
        &self,
        queue: &mut Vec<TestId>,
        mut room: Duration,
        may_join: impl Fn(TestId) -> bool,
    ) -> Vec<TestId> {
        let Some(&first) = queue.first() else { return Vec::new() };
        let fits = |id: &mut TestId| {
            let Test { group, time, .. } = &self[*id];
            let fits = *id == first || *group == self[first].group && *time <= room && may_join(*id);
            if fits {
                room = room.saturating_sub(*time);
            }
            fits
        };
        queue.extract_if(.., fits).take(LONGEST_BATCH).collect()
    }
}
