//! A mutant's life under a fake runner, whose tests are flaky, hang, crash or depend on their order.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xeric_base::{RepoPath, Status};

use super::*;
use crate::error::TrialError;
use crate::runner::{
    CommandOutcome, CommandRunner, Reach, Standing, Start, Test, TestOutcome, TestRequest, TestRun, TestRunner,
};

/// How a fake test behaves. Each reaches the mutant.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Fake {
    Passes,
    Kills,
    /// With the mutant, it never ends.
    Hangs,
    /// The same, and its runner counts the hits.
    Loops,
    /// With the mutant, it takes its process down, so that nobody knows which test it was.
    Crashes,
    /// With the mutant, it passes the first time limit only.
    IsSlow,
    /// It fails on each of its first so many runs with the mutant.
    FailsAtFirst(usize),
    /// It fails unless the first test has run before it; then it kills or not.
    NeedsFirst {
        kills: bool,
    },
    /// It kills only if the first test has run before it.
    KillsAfterFirst,
    /// It fails if the first test has run before it, which the baseline does not do.
    ClashesWithFirst,
    AlwaysFails,
    /// It passes only the first time in a runner, as one does that leaves a server listening.
    PassesOnce,
}

struct FakeRunner {
    tests: Vec<Fake>,
    takes_effect: bool,
    /// The tests of each request, and whether it had the mutant.
    requests: Vec<(Vec<usize>, bool)>,
    /// How often each test has run with the mutant.
    runs: Vec<usize>,
    restarts: usize,
    is_used: bool,
}

impl TestRunner for FakeRunner {
    fn run_tests(&mut self, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let numbers = Vec::from_iter(request.tests.iter().map(|test| test.name.parse::<usize>().unwrap()));
        let is_mutated = !request.mutants.is_empty();
        self.requests.push((numbers.clone(), is_mutated));
        assert!(self.requests.len() < 500, "the life goes round in circles: {:?}", self.tests);
        let was_used = std::mem::replace(&mut self.is_used, true);
        let outcome = numbers.iter().enumerate().find_map(|(place, &number)| {
            self.runs[number] += usize::from(is_mutated);
            let (is_after_first, failed) = (numbers[..place].contains(&0), TestOutcome::Failed(Some(place)));
            match self.tests[number] {
                Fake::AlwaysFails => Some(failed),
                Fake::PassesOnce if was_used => Some(failed),
                Fake::NeedsFirst { .. } if !is_after_first => Some(failed),
                Fake::ClashesWithFirst if is_after_first => Some(failed),
                _ if !is_mutated => None,
                Fake::Kills | Fake::NeedsFirst { kills: true } => Some(failed),
                Fake::KillsAfterFirst if is_after_first => Some(failed),
                Fake::FailsAtFirst(count) if self.runs[number] <= count => Some(failed),
                Fake::Hangs => Some(TestOutcome::OutOfTime(Some(place))),
                Fake::Loops => Some(TestOutcome::Endless(Some(place))),
                Fake::IsSlow if self.runs[number] == 1 => Some(TestOutcome::OutOfTime(Some(place))),
                Fake::Crashes => Some(TestOutcome::Failed(None)),
                _ => None,
            }
        });
        Ok(TestRun::not_started(outcome.unwrap_or(TestOutcome::Passed { took_effect: self.takes_effect }), ""))
    }

    fn restart(&mut self) {
        self.restarts += 1;
        self.is_used = false;
    }
}

const POLICY: Policy = Policy { retries: 1, time: None, memory: None, command_time: Duration::from_secs(1) };
const TARGET: Target =
    Target { reach: Reach::Sites(0..1), runs_outside_tests: false, first_group: None, time_to_resume: Duration::ZERO };

fn test(number: usize, milliseconds: u64) -> Test {
    Test {
        name: number.to_string(),
        selector: number.into(),
        group: 0,
        time: Duration::from_millis(milliseconds),
        overhead: Duration::from_millis(10),
        standing: Standing::Passes,
        sites: vec![0],
        hits: 0,
    }
}

fn suite_of(fakes: &[Fake], tests: Vec<Test>) -> (Judge, FakeRunner) {
    let mut judge = Judge::new(POLICY);
    judge.learn_tests(tests, false, |_| false);
    let runs = vec![0; fakes.len()];
    (
        judge,
        FakeRunner {
            tests: fakes.to_owned(),
            takes_effect: true,
            requests: Vec::new(),
            runs,
            restarts: 0,
            is_used: false,
        },
    )
}

/// Its tests are so quick that they all fit in the first batch.
fn suite(fakes: &[Fake]) -> (Judge, FakeRunner) {
    suite_of(fakes, (0..fakes.len()).map(|number| test(number, 1)).collect())
}

fn new_life() -> Life {
    Life::new(&RepoPath::ROOT, 1, &Verdict::plain(Status::Pending))
}

#[test]
fn a_counted_loop_and_a_kill_by_the_earlier_killer_need_their_control_and_no_repeat() {
    let (judge, mut runner) = suite(&[Fake::Loops]);
    assert_eq!(live(&judge, &mut runner).status(), Status::Timeout);
    assert_eq!(runner.requests, [(vec![0], true), (vec![0], false)]);

    let (judge, mut runner) = suite_of(&[Fake::Passes, Fake::Kills], vec![test(0, 100), test(1, 900)]);
    let mut life = new_life().with_killers(vec!["1".to_owned()]);
    judge.run_fast_path(&mut life, 0, &TARGET, &mut runner).unwrap();
    assert_eq!((life.status(), life.killers()), (Status::Killed, &["1".to_owned()][..]));
    assert_eq!(runner.requests, [(vec![1], true), (vec![1], false)]);
}

fn live(judge: &Judge, runner: &mut FakeRunner) -> Life {
    let mut life = new_life();
    judge.run_fast_path(&mut life, 0, &TARGET, runner).unwrap();
    life
}

fn status_under(fakes: &[Fake]) -> Status {
    let (judge, mut runner) = suite(fakes);
    live(&judge, &mut runner).status()
}

#[test]
fn a_test_that_spoils_its_own_runner_kills_nothing_and_is_not_flaky() {
    let (mut judge, mut runner) = suite(&[Fake::PassesOnce]);
    judge.learn_tests(vec![test(0, 1)], true, |_| false);
    runner.is_used = true;
    assert_eq!((live(&judge, &mut runner).status(), judge.flaky_tests().len()), (Status::Survived, 0));
}

#[test]
fn a_kill_is_a_failure_that_the_control_lacks_and_that_comes_again() {
    let (judge, mut runner) = suite(&[Fake::Passes, Fake::Kills]);
    assert_eq!(live(&judge, &mut runner).status(), Status::Killed);
    assert_eq!(runner.requests, [(vec![0, 1], true), (vec![1], false), (vec![1], true)]);

    // The next mutant meets the killer first, and needs no new control.
    runner.requests.clear();
    live(&judge, &mut runner);
    assert_eq!(runner.requests, [(vec![1, 0], true), (vec![1], true)]);
}

#[test]
fn the_quickest_tests_come_first_and_the_rest_are_spared() {
    let (judge, mut runner) = suite_of(&[Fake::Kills; 2], vec![test(0, 900), test(1, 1)]);
    live(&judge, &mut runner);
    assert_eq!(runner.runs[0], 0);
}

#[test]
fn a_survivor_is_provisional_until_every_suite_has_confirmed_it() {
    let (judge, mut runner) = suite(&[Fake::Passes]);
    let mut life = live(&judge, &mut runner);
    assert!(life.verdict().is_provisional && life.is_reached());
    life.begin_confirmation();
    life.observe_confirmation(true);
    life.end_confirmation();
    assert_eq!(life.verdict(), Verdict::plain(Status::Survived));
}

#[test]
fn a_test_that_hangs_is_a_timeout_but_one_that_is_slow_once_is_not() {
    assert_eq!(status_under(&[Fake::Passes, Fake::Hangs]), Status::Timeout);
    assert_eq!(status_under(&[Fake::IsSlow, Fake::Passes]), Status::Survived);
    assert_eq!(status_under(&[Fake::IsSlow, Fake::Kills]), Status::Killed);
}

#[test]
fn a_test_that_crashes_kills() {
    assert_eq!(status_under(&[Fake::Passes, Fake::Crashes]), Status::Killed);
}

#[test]
fn a_flaky_test_kills_nothing_and_hides_no_killer() {
    let (judge, mut runner) = suite(&[Fake::FailsAtFirst(1), Fake::Passes]);
    assert_eq!(live(&judge, &mut runner).status(), Status::Survived);
    assert_eq!(judge.flaky_tests()[0].name, "0");
    assert_eq!(status_under(&[Fake::FailsAtFirst(1), Fake::Kills]), Status::Killed);
}

#[test]
fn a_kill_is_taken_back_when_its_test_turns_out_to_be_flaky() {
    let (judge, mut runner) = suite(&[Fake::FailsAtFirst(3)]);
    let mut first = live(&judge, &mut runner);
    assert_eq!([first.status(), live(&judge, &mut runner).status()], [Status::Killed, Status::Survived]);

    // Known to be flaky, it must now fail seven times in a row.
    (runner.tests[0], runner.runs[0]) = (Fake::FailsAtFirst(6), 0);
    judge.reconsider(&mut first);
    judge.run_fast_path(&mut first, 0, &TARGET, &mut runner).unwrap();
    assert_eq!(first.status(), Status::Survived);
}

#[test]
fn a_test_that_needs_another_runs_after_it_and_stays_on_the_fast_path() {
    for (kills, status) in [(false, Status::Survived), (true, Status::Killed)] {
        let (judge, mut runner) = suite_of(&[Fake::Passes, Fake::NeedsFirst { kills }], vec![test(0, 900), test(1, 1)]);
        let life = live(&judge, &mut runner);
        assert_eq!((life.status(), life.route(), runner.restarts), (status, Route::Fast, 1));
        assert_eq!(judge.order_dependent_tests()[0].name, "1");
    }
}

#[test]
fn a_test_that_fails_only_in_our_order_of_tests_says_nothing_of_the_mutant() {
    assert_eq!(status_under(&[Fake::Passes, Fake::ClashesWithFirst]), Status::Survived);
}

#[test]
fn what_a_fast_path_cannot_settle_is_left_to_the_whole_command_with_the_reason() {
    let doubt = |(judge, mut runner): (Judge, FakeRunner)| live(&judge, &mut runner).doubt();
    assert_eq!(doubt(suite(&[Fake::Passes, Fake::KillsAfterFirst])), Some(Doubt::DependsOnOrder));
    assert_eq!(doubt(suite(&[Fake::AlwaysFails])), Some(Doubt::FailsWithoutMutant));

    let (judge, runner) = suite(&[Fake::Passes]);
    assert_eq!(doubt((judge, FakeRunner { takes_effect: false, ..runner })), Some(Doubt::NoEffect));

    let with_broken = || vec![test(0, 1), Test { standing: Standing::Broken, ..test(1, 1) }];
    assert_eq!(doubt(suite_of(&[Fake::Passes; 2], with_broken())), Some(Doubt::BrokenTests));
    assert_eq!(doubt(suite_of(&[Fake::Kills; 2], with_broken())), None);
}

/// A command that gives these outcomes in turn.
struct FakeCommand(Vec<CommandOutcome>, Vec<Start>);

impl CommandRunner for FakeCommand {
    fn run_command(&mut self, start: Start) -> Result<CommandOutcome, TrialError> {
        self.1.push(start);
        Ok(self.0.remove(0))
    }
}

fn under_command(judge: &Judge, life: &mut Life, outcomes: &[CommandOutcome]) -> Vec<Start> {
    let mut command = FakeCommand(outcomes.to_owned(), Vec::new());
    judge.run_commands(life, &mut command).unwrap();
    assert_eq!(command.0, []);
    command.1
}

#[test]
fn a_command_that_passes_only_on_what_it_left_behind_still_kills() {
    use CommandOutcome::{Failed, Passed};
    let (judge, mut life) = (Judge::new(POLICY), new_life());
    let starts = under_command(&judge, &mut life, &[vec![Failed, Passed], vec![Failed; 6]].concat());
    assert_eq!(starts[..3], [Start::Clean, Start::AsLeft, Start::Clean]);
    assert_eq!((life.status(), judge.is_suite_flaky()), (Status::Killed, false));
}

#[test]
fn a_flaky_command_has_its_earlier_kills_tried_again() {
    use CommandOutcome::{Failed, Passed};
    let (judge, mut first, mut second) = (Judge::new(POLICY), new_life(), new_life());
    under_command(&judge, &mut first, &[Failed, Failed]);
    under_command(&judge, &mut second, &[Failed, Passed, Passed]);
    assert_eq!([first.status(), second.status()], [Status::Killed, Status::Survived]);
    judge.reconsider(&mut first);
    under_command(&judge, &mut first, &[Failed, Passed]);
    assert_eq!(first.status(), Status::Survived);
}

#[test]
fn a_survivor_that_fails_its_confirmation_is_judged_by_the_command() {
    let (judge, mut runner) = suite(&[Fake::Passes]);
    let mut life = live(&judge, &mut runner);
    life.begin_confirmation();
    life.observe_confirmation(false);
    under_command(&judge, &mut life, &[CommandOutcome::Failed, CommandOutcome::Failed]);
    assert_eq!(life.verdict(), Verdict::plain(Status::Killed));
}

fn fake() -> impl Strategy<Value = Fake> {
    use Fake::*;
    let (quiet, noticing) = (NeedsFirst { kills: false }, NeedsFirst { kills: true });
    prop::sample::select(vec![Passes, Passes, Kills, Hangs, Crashes, IsSlow, FailsAtFirst(1), quiet, noticing])
}

/// With a mutant, each test waits for two seconds and passes.
#[derive(Default)]
struct SleepyRunner {
    waited: Duration,
}

impl TestRunner for SleepyRunner {
    fn run_tests(&mut self, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let needed = Duration::from_secs((2 * request.tests.len() * request.mutants.len()) as u64);
        let time = needed.min(request.time_limit);
        self.waited += time;
        let outcome = match needed <= request.time_limit {
            true => TestOutcome::Passed { took_effect: true },
            false => TestOutcome::OutOfTime(Some(time.as_secs() as usize / 2)),
        };
        Ok(TestRun { outcome, output: String::new(), time, was_idle: true })
    }

    fn restart(&mut self) {}
}

#[test]
fn tests_that_each_wait_and_pass_are_a_timeout_once_the_whole_command_would_be() {
    for (count, status) in [(3, Status::Survived), (40, Status::Timeout)] {
        let ((judge, _), mut runner, mut life) =
            (suite(&vec![Fake::Passes; count]), SleepyRunner::default(), new_life());
        judge.run_fast_path(&mut life, 0, &TARGET, &mut runner).unwrap();
        assert_eq!(life.status(), status);
        assert!(runner.waited < Duration::from_secs(8), "{:?}", runner.waited);
    }
}

/// Its second test fails with the mutants 1 and 3 together.
#[derive(Default)]
struct ClashingRunner {
    requests: Vec<Vec<String>>,
}

impl TestRunner for ClashingRunner {
    fn run_tests(&mut self, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        self.requests.push(request.tests.iter().map(|test| test.name.clone()).collect());
        let clashes = [1, 3].iter().all(|mutant| request.mutants.contains(mutant));
        let failed = request.tests.iter().position(|test| clashes && test.name == "1");
        let passed = TestOutcome::Passed { took_effect: true };
        Ok(TestRun::not_started(failed.map_or(passed, |at| TestOutcome::Failed(Some(at))), ""))
    }

    fn restart(&mut self) {}
}

#[test]
fn survivors_that_slow_tests_reach_are_still_parted_by_their_quick_tests() {
    let (judge, _) = suite_of(&[], vec![test(0, 5), test(1, 5), test(2, 9000)]);
    let (mut group, mut runner) =
        (Vec::from_iter((0..5).map(|number| (number, Reach::All))), ClashingRunner::default());
    let evicted = judge.evict_clashing(&mut group, (&[], Duration::from_secs(1)), &mut runner).unwrap();
    assert_eq!((evicted, group.len()), (vec![(3, Reach::All)], 4));
    let [first, search @ .., last] = &runner.requests[..] else { panic!() };
    assert_eq!((first.concat(), last.concat()), ("01".to_owned(), "0".to_owned()));
    assert!(search.iter().all(|tests| tests == &["1"]));

    // With no room for any test, one that has failed under the whole command still parts them.
    group.push((3, Reach::All));
    let evicted = judge.evict_clashing(&mut group, (&["1".to_owned()], Duration::ZERO), &mut runner).unwrap();
    assert_eq!(evicted, [(3, Reach::All)]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_fast_path_gives_the_verdict_of_the_whole_suite_or_none(rest in prop::collection::vec((fake(), 0..200u64), 0..6)) {
        let (fakes, times): (Vec<Fake>, Vec<u64>) = std::iter::once((Fake::Passes, 50)).chain(rest).unzip();
        let (judge, mut runner) = suite_of(&fakes, times.into_iter().enumerate().map(|(at, time)| test(at, time)).collect());
        let life = live(&judge, &mut runner);
        let notices = |fake: &Fake| matches!(fake, Fake::Kills | Fake::Hangs | Fake::Crashes | Fake::NeedsFirst { kills: true });
        // Two tests that each fail once can fail one batch twice, which one retry cannot tell from a kill.
        let unsteady = fakes.iter().filter(|fake| matches!(fake, Fake::FailsAtFirst(_) | Fake::IsSlow)).count();
        match life.status() {
            Status::Survived => prop_assert!(!fakes.iter().any(notices)),
            Status::Killed | Status::Timeout => prop_assert!(fakes.iter().any(notices) || unsteady > 1),
            _ => prop_assert!(life.doubt().is_some()),
        }
    }
}
