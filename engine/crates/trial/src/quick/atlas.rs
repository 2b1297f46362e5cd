//! Which tests reach a mutant, and in what order they should meet it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use xeric_base::RepoPath;

use super::{Reach, Site, Test};

/// A test that killed a mutant within so many lines is likely to kill this one.
const NEAR: u32 = 12;
/// The most tests in one run, so that their names fit on a command line.
const LONGEST_BATCH: usize = 400;

pub struct Atlas {
    pub tests: Vec<Test>,
    by_site: BTreeMap<Site, Vec<usize>>,
    /// The killers so far, by file and line.
    killers: Mutex<BTreeMap<(RepoPath, u32), Vec<usize>>>,
}

impl Atlas {
    pub fn new(mut tests: Vec<Test>) -> Self {
        tests.sort_by(|a, b| (a.group, &a.name).cmp(&(b.group, &b.name)));
        let mut by_site: BTreeMap<Site, Vec<usize>> = BTreeMap::new();
        for (index, test) in tests.iter().enumerate().filter(|(_, test)| test.is_sound) {
            test.sites.iter().for_each(|site| by_site.entry(*site).or_default().push(index));
        }
        Self { tests, by_site, killers: Mutex::default() }
    }

    pub fn is_sound(&self) -> bool {
        self.tests.iter().all(|test| test.is_sound)
    }

    /// The sound tests that reach a mutant at this line: the likeliest killers first, and among equals the quickest.
    pub fn queue(&self, reach: &Reach, path: &RepoPath, line: u32) -> Vec<usize> {
        let mut tests: Vec<usize> = match reach {
            Reach::Sites(sites) => self.by_site.range(sites.clone()).flat_map(|(_, tests)| tests).copied().collect(),
            Reach::All | Reach::Unknown => (0..self.tests.len()).filter(|test| self.tests[*test].is_sound).collect(),
        };
        tests.sort_unstable();
        tests.dedup();

        let mut kills: BTreeMap<usize, u32> = BTreeMap::new();
        let around = (path.clone(), line.saturating_sub(NEAR))..=(path.clone(), line + NEAR);
        for ((_, own), killers) in self.killers.lock().unwrap_or_else(PoisonError::into_inner).range(around) {
            killers.iter().for_each(|test| *kills.entry(*test).or_default() += if *own == line { 16 } else { 1 });
        }
        // A test that reaches little is about what it reaches.
        tests.sort_by_cached_key(|index| {
            let Test { time, overhead, sites, .. } = &self.tests[*index];
            let cost = u64::try_from((*time + *overhead).as_micros()).unwrap_or(u64::MAX).saturating_add(2000);
            (Reverse(kills.get(index).map_or(0, |kills| u64::from(*kills) * 100_000 / cost)), cost.ilog2(), sites.len())
        });
        tests
    }

    pub fn note_kill(&self, test: usize, path: &RepoPath, line: u32) {
        self.killers.lock().unwrap_or_else(PoisonError::into_inner).entry((path.clone(), line)).or_default().push(test);
    }

    /// Takes the first test of a queue, with as many later ones of its group as fit in some time.
    pub fn take_batch(&self, queue: &mut Vec<usize>, mut room: Duration) -> Vec<usize> {
        let Some(&first) = queue.first() else { return Vec::new() };
        let fits = |index: &mut usize| {
            let Test { group, time, .. } = &self.tests[*index];
            let fits = *group == self.tests[first].group && (*index == first || *time <= room);
            room = if fits { room.saturating_sub(*time) } else { room };
            fits
        };
        queue.extract_if(.., fits).take(LONGEST_BATCH).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn atlas(tests: &[(usize, u64, &[Site])]) -> Atlas {
        let test = |(number, (group, milliseconds, sites)): (usize, &(usize, u64, &[Site]))| Test {
            name: number.to_string(),
            group: *group,
            time: Duration::from_millis(*milliseconds),
            overhead: Duration::ZERO,
            is_sound: true,
            sites: sites.to_vec(),
        };
        Atlas::new(tests.iter().enumerate().map(test).collect())
    }

    #[test]
    fn the_quickest_and_narrowest_come_first_until_one_has_killed_nearby() {
        let (atlas, path) = (atlas(&[(0, 900, &[1]), (0, 1, &[1, 2]), (0, 1, &[1]), (0, 1, &[2])]), &RepoPath::ROOT);
        assert_eq!(atlas.queue(&Reach::Sites(1..2), path, 50), [2, 1, 0]);
        atlas.note_kill(0, path, 50);
        assert_eq!(atlas.queue(&Reach::Sites(1..2), path, 50), [0, 2, 1]);
        assert_eq!(atlas.queue(&Reach::Sites(1..2), path, 5), [2, 1, 0]);
    }

    #[test]
    fn a_batch_is_of_one_group_and_fits_its_time() {
        let (atlas, mut queue) = (atlas(&[(0, 5, &[]), (0, 9, &[]), (0, 4, &[]), (1, 1, &[])]), vec![0, 3, 1, 2]);
        assert_eq!(atlas.take_batch(&mut queue, Duration::from_millis(10)), [0, 2]);
        assert_eq!(atlas.take_batch(&mut queue, Duration::ZERO), [3]);
        assert_eq!(queue, [1]);
    }
}
