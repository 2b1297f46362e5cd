//! A mutant's stages on a fast path. A failure is a kill only if the same tests pass without the mutant, and fail again
//! with it. So tests that are flaky, or that depend on their order, kill nothing by themselves.

use std::time::Duration;

use xeric_base::{RepoPath, Status};

use super::index::TestId;
use super::knowledge::Facts;
use super::stage::{Doubt, Search, Stage, Suspects, Witness};
use super::status::Verdict;
use crate::runner::{Reach, TestOutcome, TestRun};

/// Each batch of tests may take this many times as long as the one before.
const GROWTH: u32 = 4;
const LEAST_ROOM: Duration = Duration::from_millis(1);

/// What a fast path knows of a mutant before any test has met it.
pub struct Target {
    pub reach: Reach,
    pub runs_outside_tests: bool,
    /// The group whose tests it should meet before all others.
    pub first_group: Option<usize>,
    /// About what it takes to come back to it after another mutant, where that needs a build or a new runner.
    pub time_to_resume: Duration,
}

/// Takes one mutant from a stage to the next.
pub struct Stepper<'a, 'f> {
    pub facts: &'a mut Facts<'f>,
    pub path: &'a RepoPath,
    pub line: u32,
}

impl Stepper<'_, '_> {
    /// `earlier_killers` are the names of the tests that noticed it in an earlier run.
    pub fn begin(&self, target: &Target, earlier_killers: &[String]) -> Stage {
        if target.reach == Reach::Unknown {
            return Stage::Plain(Some(Doubt::Unsupported));
        }
        let tests = self.facts.tests;
        let mut queue = tests.reaching(&target.reach);
        self.facts.sort(&mut queue, self.path, self.line);
        if let Some(first) = target.first_group {
            queue.sort_by_key(|test| tests[*test].group != first);
        }
        queue.sort_by_key(|test| !earlier_killers.contains(&tests[*test].name));
        let earlier_killer = queue.first().copied().filter(|test| earlier_killers == [tests[*test].name.as_str()]);
        let doubt = if target.runs_outside_tests {
            Some(Doubt::RunsOutsideTests)
        } else {
            tests.broken().next().map(|_| Doubt::BrokenTests)
        };
        let room = queue.first().map_or(Duration::ZERO, |test| tests[*test].overhead).max(LEAST_ROOM);
        // With no test to run, there is no effect to wait for.
        let took_effect = queue.is_empty();
        self.next_batch(Search { batch: Vec::new(), took_effect, earlier_killer, queue, room, delay: None, doubt })
    }

    fn next_batch(&self, mut search: Search) -> Stage {
        let tests = self.facts.tests;
        match search.queue.first() {
            None if search.doubt.is_some() => return Stage::Plain(search.doubt),
            None if !search.took_effect => return Stage::Plain(Some(Doubt::NoEffect)),
            None => return Stage::Survived,
            Some(&first) if self.facts.needs_group(first) => {
                search.batch = tests.group_of(first);
                search.queue.retain(|test| tests[*test].group != tests[first].group);
            }
            Some(_) => {
                search.batch = tests.take_batch(&mut search.queue, search.room, |test| !self.facts.needs_group(test));
                search.room = search.room.saturating_mul(GROWTH);
            }
        }
        Stage::Searching(search)
    }

    /// The stage after a run of the tests that `stage` asked for.
    pub fn after(&mut self, mut stage: Stage, run: &TestRun) -> Stage {
        self.add_delay(&mut stage, run);
        match stage {
            Stage::Searching(search) => self.after_batch(search, run),
            Stage::Checking { search, suspects } if !run.passed() && !suspects.needs_new_runner => {
                // The mutant may have left something behind in the runner.
                Stage::Checking { search, suspects: Suspects { needs_new_runner: true, ..suspects } }
            }
            Stage::Checking { search, suspects } => {
                let time = run.passed().then_some(run.time);
                self.facts.knowledge.controls.insert(suspects.tests.clone(), time);
                self.after_control(search, suspects, time)
            }
            Stage::Repeating { search, suspects, time_limit, runs_left, is_strict }
                if runs_left > 1 && !run.passed() =>
            {
                Stage::Repeating { search, suspects, time_limit, runs_left: runs_left - 1, is_strict }
            }
            // It was out of time before, so this is its first failure.
            Stage::Repeating { search, suspects, time_limit, is_strict, .. }
                if matches!((suspects.outcome, run.outcome), (TestOutcome::OutOfTime(_), TestOutcome::Failed(_)))
                    && self.facts.policy.retries > 0 =>
            {
                let suspects = Suspects { outcome: run.outcome, ..suspects };
                Stage::Repeating { search, suspects, time_limit, runs_left: 1, is_strict }
            }
            Stage::Repeating { search, suspects, is_strict, .. } => {
                self.after_repeats(search, suspects, run.outcome, is_strict)
            }
            Stage::Replaying { search, suspects, with_mutant: true } if run.passed() => {
                self.facts.knowledge.flaky_tests.extend(&suspects.tests);
                self.next_batch(search)
            }
            Stage::Replaying { search, suspects, with_mutant: true } => {
                Stage::Replaying { search, suspects, with_mutant: false }
            }
            Stage::Replaying { search, suspects, .. } if !run.passed() => self.clear(search, &suspects),
            Stage::Replaying { search, suspects, .. } => {
                self.clear(Search { doubt: Some(Doubt::DependsOnOrder), ..search }, &suspects)
            }
            other => other,
        }
    }

    /// Tests that each wait a little longer, and pass, can together outlast the limit of the whole command.
    fn add_delay(&self, stage: &mut Stage, run: &TestRun) {
        let beyond = |tests: &[TestId]| run.time.saturating_sub(self.facts.tests.time_of(tests));
        match stage {
            Stage::Repeating { search, suspects, .. }
                if matches!(suspects.outcome, TestOutcome::OutOfTime(_)) && run.passed() && run.was_idle =>
            {
                *search.delay.get_or_insert_default() += beyond(&suspects.tests);
            }
            // The tests of a batch that has not passed run again, unless this is the end. They must not count twice.
            Stage::Searching(Search { delay: Some(delay), batch, .. })
                if run.was_idle && (run.passed() || *delay + beyond(batch) >= self.facts.policy.longest_delay()) =>
            {
                *delay += beyond(batch);
            }
            _ => {}
        }
    }

    fn after_batch(&mut self, mut search: Search, run: &TestRun) -> Stage {
        let culprit = match run.outcome {
            TestOutcome::Passed { took_effect } => {
                search.took_effect |= took_effect;
                return self.next_batch(search);
            }
            TestOutcome::Unable => return Stage::Plain(Some(Doubt::Unable)),
            TestOutcome::Unviable => return Stage::Decided(Verdict::unviable(&run.output, self.path)),
            TestOutcome::Failed(place) | TestOutcome::OutOfTime(place) | TestOutcome::Endless(place) => {
                place.and_then(|at| search.batch.get(at))
            }
            TestOutcome::OutOfMemory => None,
        };
        let tests = match culprit {
            Some(&test) if !self.facts.needs_group(test) => vec![test],
            _ => search.batch.clone(),
        };
        let suspects = Suspects { tests, outcome: run.outcome, was_idle: run.was_idle, needs_new_runner: false };
        match self.facts.knowledge.controls.get(&suspects.tests) {
            Some(&known) if known.is_none() || !self.facts.shares_state => self.after_control(search, suspects, known),
            _ => Stage::Checking { search, suspects },
        }
    }

    /// `time` is what the suspects take without the mutant, if they pass.
    fn after_control(&mut self, mut search: Search, suspects: Suspects, time: Option<Duration>) -> Stage {
        let Facts { tests, policy, knowledge, .. } = &mut *self.facts;
        let Some(time) = time else {
            if suspects.tests == tests.group_of(suspects.tests[0]) {
                search.doubt = Some(Doubt::FailsWithoutMutant);
            } else {
                // They get another chance, after the tests that the baseline ran before them.
                knowledge.order_dependent.extend(&suspects.tests);
                search.queue.extend(&suspects.tests);
            }
            return self.clear(search, &suspects);
        };
        let is_strict = suspects.tests.iter().any(|test| knowledge.flaky_tests.contains(test));
        let runs_left = match suspects.outcome {
            _ if is_strict => policy.retries_if_flaky(),
            TestOutcome::Failed(_) if search.earlier_killer.as_slice() == suspects.tests => 0,
            TestOutcome::Failed(_) => policy.retries,
            TestOutcome::Endless(_) => 0,
            TestOutcome::OutOfTime(_) if search.delay.is_some_and(|delay| delay >= policy.longest_delay()) => 0,
            // The first limit is tight, and a busy machine can pass it.
            _ => policy.retries.max(1),
        };
        if runs_left == 0 {
            let last = match suspects.outcome {
                TestOutcome::Endless(_) | TestOutcome::OutOfTime(_) => TestOutcome::OutOfTime(None),
                _ => TestOutcome::Failed(None),
            };
            return self.after_repeats(search, suspects, last, is_strict);
        }
        let time_limit = policy.longer_time_limit(time.max(tests.time_of(&suspects.tests)), suspects.was_idle);
        // The proof may have to wait, and the next mutants can use the hint already.
        if let [suspect] = suspects.tests[..] {
            self.facts.note_kill(suspect, self.path, self.line);
        }
        Stage::Repeating { search, suspects, time_limit, runs_left, is_strict }
    }

    fn after_repeats(&mut self, mut search: Search, suspects: Suspects, last: TestOutcome, is_strict: bool) -> Stage {
        let (verdict, place) = match last {
            TestOutcome::Failed(place) => (Verdict::plain(Status::Killed), place),
            TestOutcome::OutOfTime(place) | TestOutcome::Endless(place) => (Verdict::plain(Status::Timeout), place),
            TestOutcome::OutOfMemory => (Verdict::out_of_memory(self.facts.policy.memory), None),
            TestOutcome::Unable | TestOutcome::Unviable => {
                return self.clear(Search { doubt: Some(Doubt::Unable), ..search }, &suspects);
            }
            TestOutcome::Passed { took_effect } => {
                search.took_effect |= took_effect;
                let was_spoilt = suspects.needs_new_runner && self.facts.shares_state;
                if matches!(suspects.outcome, TestOutcome::Failed(_)) && !was_spoilt {
                    if suspects.tests != search.batch {
                        return Stage::Replaying { search, suspects, with_mutant: true };
                    }
                    self.facts.knowledge.flaky_tests.extend(&suspects.tests);
                }
                return self.clear(search, &suspects);
            }
        };
        let killer: Option<TestId> = match suspects.tests[..] {
            [only] => Some(only),
            _ => place.and_then(|at| suspects.tests.get(at).copied()),
        };
        killer.into_iter().for_each(|test| self.facts.note_kill(test, self.path, self.line));
        Stage::Noticed { verdict, by: Witness::Tests(killer.map_or(suspects.tests, |test| vec![test])), is_strict }
    }

    /// Goes on without the suspects. The rest of their batch may not have run, so it goes back into the queue.
    fn clear(&self, mut search: Search, suspects: &Suspects) -> Stage {
        let rest = Vec::from_iter(search.batch.iter().copied().filter(|test| !suspects.tests.contains(test)));
        if rest.iter().any(|test| self.facts.needs_group(*test)) {
            // That would be the same batch again, and perhaps for ever.
            search.doubt = search.doubt.or(Some(Doubt::DependsOnOrder));
            search.queue.retain(|test| !suspects.tests.contains(test));
        }
        search.queue.splice(..0, rest.into_iter().filter(|test| !self.facts.needs_group(*test)));
        self.next_batch(search)
    }
}
