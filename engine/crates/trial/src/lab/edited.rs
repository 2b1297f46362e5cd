//! After an edit of test files alone, what the other tests have said still holds. So the suite is *narrowed*: its baseline and
//! its fast path have only the tests of those files. A run of the whole command stays whole.

use std::collections::BTreeSet;

use regex::bytes::Regex;
use xeric_base::{RepoPath, listing};

use super::inputs::Inputs;
use super::notes::BaselineNotes;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Baseline, Coverage, Focus, Narrowing, Runner, Suite, TestName, TestStatus};

fn is_held(runner: &dyn Runner, files: &[RepoPath], test: &TestName) -> bool {
    let name = test.to_string();
    files.iter().any(|file| runner.may_hold(file, &name))
}

/// For the tests of some files, among all those of a suite.
pub(super) fn narrowing_to(files: &[RepoPath], runner: &dyn Runner, all: &[TestName]) -> Narrowing {
    let own = all.iter().filter(|test| is_held(runner, files, test));
    let containers = BTreeSet::from_iter(own.map(|test| test.container.clone()));
    let others = all.iter().map(|test| &test.container).filter(|name| !containers.contains(*name));
    Narrowing { files: files.to_owned(), other_containers: others.cloned().collect(), containers }
}

fn passed(baseline: &Baseline) -> impl Iterator<Item = &TestName> {
    baseline.results.with_status(TestStatus::Passed).map(|result| &result.test)
}

impl Lab<'_> {
    /// `None` unless the suite has had a baseline in this lab.
    pub fn baseline_notes(&self, suite: &Suite) -> Option<BaselineNotes> {
        let baseline = &*self.records.get(&suite.id())?.baseline;
        Some(BaselineNotes {
            tests: self.tests_left_out(suite).into_iter().chain(passed(baseline)).cloned().collect(),
            set_aside: baseline.set_aside.clone(),
            build_time: baseline.build_time,
            test_time: baseline.test_time,
            peak_memory: baseline.peak_memory,
        })
    }

    /// The tests that a narrowed baseline has not run.
    pub(super) fn tests_left_out(&self, suite: &Suite) -> Vec<&TestName> {
        let Some(((narrowing, whole), record)) = self.narrowed.get(&suite.id()).zip(self.records.get(&suite.id()))
        else {
            return Vec::new();
        };
        let ran = BTreeSet::from_iter(passed(&record.baseline));
        let is_edited = |test| suite.runner().is_some_and(|runner| is_held(runner, &narrowing.files, test));
        whole.tests.iter().filter(|test| !ran.contains(test) && !is_edited(test)).collect()
    }

    /// Narrows a suite to the test files that have been edited between two runs, and returns their coverage. With `None` the
    /// suite stays whole, since the edit may bear on other tests too.
    pub fn measure_edited(
        &mut self,
        suite: &Suite,
        (earlier, whole): (&Inputs, &BaselineNotes),
        now: &Inputs,
        focus: &Focus<'_>,
    ) -> Result<Option<Coverage>, TrialError> {
        let Some((runner, files)) = suite.runner().zip(now.edited_since(earlier)) else { return Ok(None) };
        let edited = Vec::from_iter(whole.tests.iter().filter(|test| is_held(runner, &files, test)));
        let holds_some =
            |file: &RepoPath, tests: &[&TestName]| tests.iter().any(|test| runner.may_hold(file, &test.to_string()));
        if !self.takes_fast_paths()
            || files.iter().any(|file| earlier.test_files.contains_key(file) && !holds_some(file, &edited))
            || whole.set_aside.iter().any(|test| is_held(runner, &files, test))
            || self.is_any_imported(&files, now)
        {
            return Ok(None);
        }
        let narrowing = narrowing_to(&files, runner, &whole.tests);
        let names = listing(&Vec::from_iter(files.iter().map(RepoPath::to_string)));
        tracing::info!("only tests have changed since the last run, so only those in {names} are run");
        self.narrowed.insert(suite.id(), (narrowing, whole.clone()));

        match self.baseline_for(suite, true, Some(focus)) {
            Ok(()) | Err(TrialError::Baseline(_)) => {}
            Err(other) => return Err(other),
        }
        let coverage = self.records.get(&suite.id()).and_then(|record| {
            let ran = Vec::from_iter(passed(&record.baseline));
            // With a test that has gone, some of the earlier coverage may have too.
            let has_all = edited.iter().all(|old| ran.iter().any(|new| new.is_same(old)));
            (has_all && files.iter().all(|file| holds_some(file, &ran))).then(|| record.baseline.coverage.clone())
        });
        if coverage.is_none() {
            self.widen(suite);
        }
        Ok(coverage.map(Result::unwrap_or_default))
    }

    /// Whether other tests may take a helper or a base class from one of these files.
    fn is_any_imported(&self, files: &[RepoPath], inputs: &Inputs) -> bool {
        let importable =
            files.iter().filter_map(|file| file.file_name().rsplit_once('.')).filter(|(_, end)| *end != "go");
        let names = Vec::from_iter(importable.map(|(name, _)| regex::escape(name))).join("|");
        let import = format!(r"(?-u)\b(?:import|require|from|extends|use)\b[^\n]*\b(?:{names})\b");
        let Ok(import) = Regex::new(&import) else { return true };
        let imports_one =
            |file: &RepoPath| import.is_match(&std::fs::read(file.under(&self.blueprint.root)).unwrap_or_default());
        !names.is_empty() && inputs.test_files.keys().filter(|file| !files.contains(file)).any(imports_one)
    }

    /// Whether a narrowed suite's edit may have touched one of these tests. With none, any test may be meant.
    pub fn may_be_edited(&self, suite: &Suite, tests: &[String]) -> bool {
        let Some(((narrowing, _), runner)) = self.narrowed.get(&suite.id()).zip(suite.runner()) else { return true };
        let is_edited = |test: &String| {
            narrowing.containers.contains(test) || narrowing.files.iter().any(|file| runner.may_hold(file, test))
        };
        tests.iter().any(is_edited) || tests.is_empty() && !narrowing.containers.is_empty()
    }

    /// Forgets all that has been learned of a narrowed suite, so that its next baseline is whole.
    pub fn widen(&mut self, suite: &Suite) {
        tracing::info!("the edited tests do not settle it, so all tests of {suite} have a new baseline");
        self.narrowed.remove(&suite.id());
        self.records.remove(&suite.id());
        self.red.remove(&suite.id());
    }
}
