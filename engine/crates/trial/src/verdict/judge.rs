//! Drives lives through a suite: does what each waits for, and tells it the result. The workers share one judge.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use super::groups::evict;
use super::index::{TestId, TestIndex};
use super::knowledge::{Facts, Knowledge, Policy};
use super::life::Life;
use super::search::Target;
use super::stage::Action;
use super::turns::Turns;
use crate::error::TrialError;
use crate::runner::{CommandRunner, Reach, Test, TestOutcome, TestRequest, TestRun, TestRunner, Trial};

pub struct Judge {
    pub policy: Policy,
    tests: TestIndex,
    shares_state: bool,
    knowledge: Mutex<Knowledge>,
    turns: Turns,
    /// Held by each run of the whole command, and for writing by one that must be alone.
    machine: RwLock<()>,
}

impl Judge {
    /// It knows no tests yet, which is enough for the whole command.
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            tests: TestIndex::default(),
            shares_state: false,
            knowledge: Mutex::default(),
            turns: Turns::default(),
            machine: RwLock::default(),
        }
    }

    /// Gives it the tests of a fast path. `is_flaky` tells those that were flaky in the baseline.
    pub fn learn_tests(&mut self, tests: Vec<Test>, shares_state: bool, is_flaky: impl Fn(&Test) -> bool) {
        let (index, is_suite_flaky) = (TestIndex::new(tests), self.is_suite_flaky());
        let mut knowledge = Knowledge::default();
        knowledge.is_suite_flaky = is_suite_flaky;
        knowledge.flaky_tests = index.usable().filter(|id| is_flaky(&index[*id])).collect();
        *self = Self { tests: index, shares_state, knowledge: Mutex::new(knowledge), ..Self::new(self.policy) };
    }

    fn with_facts<T>(&self, step: impl FnOnce(&mut Facts<'_>) -> T) -> T {
        let knowledge = &mut self.knowledge.lock().unwrap_or_else(PoisonError::into_inner);
        step(&mut Facts { tests: &self.tests, policy: &self.policy, shares_state: self.shares_state, knowledge })
    }

    pub fn is_suite_flaky(&self) -> bool {
        self.with_facts(|facts| facts.knowledge.is_suite_flaky)
    }

    pub fn note_suite_flaky(&self) {
        self.with_facts(|facts| facts.knowledge.is_suite_flaky = true);
    }

    pub fn flaky_tests(&self) -> Vec<&Test> {
        let flaky = self.with_facts(|facts| facts.knowledge.flaky_tests.clone());
        flaky.into_iter().map(|id| &self.tests[id]).collect()
    }

    /// Those that pass only when their whole group runs.
    pub fn order_dependent_tests(&self) -> Vec<&Test> {
        let ids = self.with_facts(|facts| Vec::from_iter(self.tests.usable().filter(|id| facts.needs_group(*id))));
        ids.into_iter().map(|id| &self.tests[id]).collect()
    }

    pub fn broken_tests(&self) -> Vec<&Test> {
        self.tests.broken().collect()
    }

    /// The tests that reach a mutant, in the baseline's order.
    pub fn reaching_tests(&self, reach: &Reach) -> impl Iterator<Item = &Test> {
        self.tests.reaching(reach).into_iter().map(|id| &self.tests[id])
    }

    /// The same, the nearest first: those that are named after its function, then after its file; then those that have killed
    /// its neighbours; then those that run the least code.
    pub fn nearest_tests(&self, reach: &Reach, trial: &Trial<'_>) -> Vec<&Test> {
        let plain = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
        let function = trial.function_name().map(plain).filter(|name| !name.is_empty());
        let file = plain(trial.path.file_name().split('.').next().unwrap_or_default());
        let kills = self.with_facts(|facts| facts.kills_near(trial.path, trial.line()));
        let mut tests = self.tests.reaching(reach);
        tests.sort_by_cached_key(|id| {
            let name = plain(&self.tests[*id].name);
            let names_function = function.as_ref().is_some_and(|function| name.contains(function));
            (!names_function, !name.contains(&file), !kills.contains_key(id), self.tests[*id].sites.len())
        });
        tests.into_iter().map(|id| &self.tests[id]).collect()
    }

    /// Those that need no others to run before them.
    pub fn passing_alone<'t>(&self, tests: &[&'t Test]) -> Vec<&'t Test> {
        let dependent = BTreeSet::from_iter(self.order_dependent_tests().into_iter().map(|test| &test.name));
        tests.iter().copied().filter(|test| !dependent.contains(&test.name)).collect()
    }

    /// A guess at how long a mutant's tests take. Most mutants are killed long before the last.
    pub fn likely_time(&self, reach: &Reach) -> Duration {
        let tests = self.tests.reaching(reach);
        self.tests.time_of(&tests[..tests.len().min(1)]) * 2 + self.tests.time_of(&tests) / 4
    }

    /// How long they take if it survives.
    pub fn longest_time(&self, reach: &Reach) -> Duration {
        self.tests.time_of(&self.tests.reaching(reach))
    }

    /// See [`Life::reconsider`].
    pub fn reconsider(&self, life: &mut Life) {
        self.with_facts(|facts| life.reconsider(facts));
    }

    fn run(
        &self,
        mutants: &[usize],
        ids: &[TestId],
        time_limit: Duration,
        runner: &mut dyn TestRunner,
    ) -> Result<TestRun, TrialError> {
        let (tests, hit_limit) = (&Vec::from_iter(ids.iter().map(|id| &self.tests[*id])), self.tests.hit_limit(ids));
        runner.run_tests(&TestRequest { mutants, tests, time_limit, hit_limit, memory_limit: self.policy.memory })
    }

    /// Takes a waiting mutant as far as the fast path can: to its verdict, or to a doubt. It stops short of proving a kill
    /// while another worker runs the same test, and a second call then finishes it.
    pub fn run_fast_path(
        &self,
        life: &mut Life,
        mutant: usize,
        target: &Target,
        runner: &mut dyn TestRunner,
    ) -> Result<(), TrialError> {
        let patience = if life.is_proving_a_kill() { Duration::MAX } else { target.time_to_resume };
        self.with_facts(|facts| life.begin_fast_path(target, facts));
        while let Some(Action::RunTests { tests, with_mutant, time_limit, restarts }) =
            self.with_facts(|facts| life.next_action(facts))
        {
            let Some(_turn) = self.turns.take(&tests, life.is_proving_a_kill(), patience) else { break };
            if restarts {
                runner.restart();
            }
            let mutants: &[usize] = if with_mutant { &[mutant] } else { &[] };
            let started = Instant::now();
            let run = self.run(mutants, &tests, time_limit, runner)?;
            life.time += started.elapsed();
            self.with_facts(|facts| life.observe_tests(&run, facts));
        }
        Ok(())
    }

    /// Takes a mutant that needs the whole command to its verdict.
    pub fn run_commands(&self, life: &mut Life, runner: &mut dyn CommandRunner) -> Result<(), TrialError> {
        while let Some(Action::RunCommand(start)) = self.with_facts(|facts| life.next_action(facts)) {
            // What looks like flakiness may be workers that get in each other's way.
            let is_alone =
                life.is_at_last_command() && self.with_facts(|facts| facts.knowledge.has_seen_unsteady_tests());
            let _turn = (is_alone.then(|| self.machine.write()), (!is_alone).then(|| self.machine.read()));
            let started = Instant::now();
            let outcome = runner.run_command(start)?;
            life.time += started.elapsed();
            self.with_facts(|facts| life.observe_command(&outcome, facts));
            life.name_killers(runner.failures());
        }
        Ok(())
    }

    /// Takes survivors out of a group until the rest pass together, and returns them. Each comes with the number by which
    /// the runner knows it. They meet the tests that are named as `suspects`, and as many of their own as fit in `room`.
    pub fn evict_clashing(
        &self,
        group: &mut Vec<(usize, Reach)>,
        (suspects, room): (&[String], Duration),
        runner: &mut dyn TestRunner,
    ) -> Result<Vec<(usize, Reach)>, TrialError> {
        let mut tests = Vec::from_iter(self.tests.usable().filter(|id| suspects.contains(&self.tests[*id].name)));
        let own = self.tests.likeliest_to_notice_several(group.iter().map(|(_, reach)| reach), room);
        tests.extend(Vec::from_iter(own.into_iter().filter(|id| !tests.contains(id))));
        let mut evicted = Vec::new();
        while group.len() > 1
            && let Some(failing) = self.first_failure(group, tests.clone(), runner)?
        {
            // The search for the culprits needs only the tests that have failed.
            let culprits =
                evict(group, |some| self.first_failure(some, failing.clone(), runner).map(|it| it.is_none()))?;
            let count = tests.len();
            tests.retain(|test| !failing.contains(test));
            if culprits.is_empty() && tests.len() == count {
                break;
            }
            evicted.extend(culprits);
        }
        Ok(evicted)
    }

    /// Runs tests with several mutants at once. Returns the test that did not pass, or its batch if that is not known.
    fn first_failure(
        &self,
        mutants: &[(usize, Reach)],
        mut queue: Vec<TestId>,
        runner: &mut dyn TestRunner,
    ) -> Result<Option<Vec<TestId>>, TrialError> {
        let needs_group = |test: &&TestId| self.with_facts(|facts| facts.needs_group(**test));
        let groups = BTreeSet::from_iter(queue.iter().filter(needs_group).flat_map(|test| self.tests.group_of(*test)));
        queue.retain(|test| !groups.contains(test));
        queue.extend(groups);
        let mutants = Vec::from_iter(mutants.iter().map(|(mutant, _)| *mutant));
        while !queue.is_empty() {
            let batch = self.tests.take_batch(&mut queue, Duration::MAX, |_| true);
            let time_limit = self.policy.limit_against_hang(self.tests.time_of(&batch));
            match self.run(&mutants, &batch, time_limit, runner)?.outcome {
                TestOutcome::Passed { .. } => {}
                TestOutcome::Failed(Some(at)) if at < batch.len() => return Ok(Some(vec![batch[at]])),
                _ => return Ok(Some(batch)),
            }
        }
        Ok(None)
    }
}
