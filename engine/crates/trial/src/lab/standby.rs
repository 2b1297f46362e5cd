//! Keeps a runner alive for some test files, and tries survivors on each new version of those.

use std::collections::BTreeSet;

use xeric_base::{RepoPath, Status, text};

use super::agenda::{Item, Need};
use super::edited::narrowing_to;
use super::notes::BaselineNotes;
use super::record::Mutant;
use super::sessions::FastWorker;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Context, FastPath, Purpose, Runner, Standing, Suite, Test, Trial, test_search};
use crate::verdict::{Doubt, Judge, Policy, Target, Verdict};

/// Gives each trial its item after some test files have been saved. One that an earlier call has killed is pending. With
/// `None`, it takes a run to tell.
pub type Retry<'r> = &'r mut dyn FnMut(&[RepoPath]) -> Result<Option<Vec<Item>>, TrialError>;

struct Standby<'w, 'a, 'p> {
    worker: FastWorker<'w, 'a, 'p>,
    runner: &'p dyn Runner,
    path: &'p dyn FastPath,
    policy: Policy,
    files: &'p [RepoPath],
    trials: &'p [Trial<'p>],
    /// The places of the trials that have been killed.
    killed: BTreeSet<usize>,
}

/// The tests that an edit of their file may have changed. If it reaches beyond the tests and the imports, that is all.
fn changed(runner: &dyn Runner, mut tests: Vec<Test>, before: &str, now: &str) -> Vec<Test> {
    let code_of = |source: &'_ str, test: &Test| {
        runner.find_test(source, &test.name).map(|offset| test_search::text_of_test(source, offset).trim().to_owned())
    };
    let rest_of = |source: &str| {
        let codes = BTreeSet::from_iter(tests.iter().filter_map(|test| code_of(source, test)));
        let rest = codes.iter().fold(source.to_owned(), |rest, code| rest.replacen(code, "", 1));
        let lines = rest.lines().map(str::trim).filter(|line| !["", "def"].contains(line) && !line.contains("import "));
        String::from_iter(lines)
    };
    if before != now && rest_of(before) == rest_of(now) {
        tests.retain(|test| code_of(now, test).is_none_or(|code| Some(code) != code_of(before, test)));
    }
    tests
}

impl Standby<'_, '_, '_> {
    fn retry(&mut self, saved: &[RepoPath]) -> Result<Option<Vec<Item>>, TrialError> {
        if saved.iter().any(|file| !self.files.contains(file)) {
            return Ok(None);
        }
        let mut tests = Vec::new();
        let versions = saved.iter().map(|file| self.worker.take_in(file)).collect::<Result<Vec<_>, _>>()?;
        for (file, [before, now]) in saved.iter().zip(versions) {
            let own = self.worker.survey_again(file)?;
            if own.is_empty() || own.iter().any(|test| test.standing == Standing::Broken) {
                return Ok(None);
            }
            tests.extend(changed(self.runner, own, &text::display(&before), &text::display(&now)));
        }
        let mut judge = Judge::new(self.policy);
        judge.learn_tests(tests, self.path.shares_state(), |_| false);

        let mut items = Vec::new();
        for (place, trial) in self.trials.iter().enumerate() {
            let mut mutant =
                Mutant::new(place, trial, Item::new(Need::Required, Verdict::plain(Status::Pending), None));
            if !self.killed.contains(&place) {
                let (reach, time_to_resume) = (self.path.reach(place), std::time::Duration::MAX);
                let target = Target { reach, runs_outside_tests: false, first_group: None, time_to_resume };
                judge.run_fast_path(&mut mutant.life, place, &target, &mut self.worker)?;
            }
            let mut item = mutant.item();
            match mutant.life.doubt() {
                // The saved tests do not reach it.
                Some(Doubt::NoEffect) => {
                    item.verdict = Verdict { is_provisional: true, ..Verdict::plain(Status::Survived) }
                }
                Some(_) => return Ok(None),
                None => {}
            }
            items.push(item);
        }
        let is_killed = |place: &usize| matches!(items[*place].verdict.status, Status::Killed | Status::Timeout);
        self.killed.extend((0..items.len()).filter(is_killed));
        Ok(Some(items))
    }
}

impl Lab<'_> {
    /// Lends `work` a way to try survivors again whenever some of these test `files` are saved. `whole` is of the suite's last
    /// whole baseline. If its runner cannot stay alive, `work` still gets its turn.
    pub fn stand_by<T>(
        &mut self,
        (suite, whole): (&Suite, &BaselineNotes),
        files: &[RepoPath],
        trials: &[Trial<'_>],
        work: impl FnOnce(Retry<'_>) -> T,
    ) -> Result<T, TrialError> {
        let runner = suite.runner().filter(|runner| runner.can_stay_alive() && self.takes_fast_paths());
        let Some(runner) = runner.filter(|_| !files.is_empty()) else { return Ok(work(&mut |_| Ok(None))) };
        self.narrowed.insert(suite.id(), (narrowing_to(files, runner, &whole.tests), whole.clone()));
        let offer = self.baseline(suite, false).and_then(|()| {
            self.prepare(suite, 0..1)?;
            let (baseline, trials) = (self.records[&suite.id()].baseline.clone(), trials.iter().collect());
            let context = Context { commands: &suite.commands, baseline, trials, time_limit: self.limits.time };
            runner.fast_path(&mut self.workers[0], context)
        });
        let path = match offer {
            Ok(Ok(path)) => path,
            Ok(Err(_)) | Err(TrialError::Baseline(_) | TrialError::Shortcut(_)) => return Ok(work(&mut |_| Ok(None))),
            Err(other) => return Err(other),
        };
        let mut standby = Standby {
            worker: FastWorker::new(&mut self.workers[0], &*path, Purpose::Judging, &self.logs),
            runner,
            path: &*path,
            policy: self.records[&suite.id()].judge.policy,
            files,
            trials,
            killed: BTreeSet::new(),
        };
        // It starts the runner. The tests that a build step makes from other files would not follow a save.
        let is_warm = match standby.worker.survey(0) {
            Err(TrialError::Shortcut(_)) => false,
            other => other.map(|_| !path.has_build_step())?,
        };
        Ok(work(&mut |saved| match if is_warm { standby.retry(saved) } else { Ok(None) } {
            Err(TrialError::Shortcut(_)) => Ok(None),
            other => other,
        }))
    }
}
