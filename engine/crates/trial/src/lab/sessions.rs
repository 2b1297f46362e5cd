//! A fast path's session on one worker, opened when it is first needed and again if a test spoils its copy.

use std::collections::BTreeMap;

use xeric_base::RepoPath;

use super::logs::Logs;
use crate::error::TrialError;
use crate::runner::{Edits, FastPath, Purpose, Session, Test, TestOutcome, TestRequest, TestRun, TestRunner, Worker};

pub struct FastWorker<'w, 'a, 'p> {
    worker: &'w mut Worker<'a>,
    path: &'p dyn FastPath,
    purpose: Purpose,
    session: Option<Box<dyn Session + 'p>>,
    logs: &'w Logs,
    /// The number of the trial whose log gets the runs.
    pub log_of: Option<usize>,
}

impl<'w, 'a, 'p> FastWorker<'w, 'a, 'p> {
    pub fn all(workers: &'w mut [Worker<'a>], path: &'p dyn FastPath, purpose: Purpose, logs: &'w Logs) -> Vec<Self> {
        workers.iter_mut().map(|worker| Self::new(worker, path, purpose, logs)).collect()
    }

    pub fn new(worker: &'w mut Worker<'a>, path: &'p dyn FastPath, purpose: Purpose, logs: &'w Logs) -> Self {
        Self { worker, path, purpose, session: None, logs, log_of: None }
    }

    pub fn run_edited(
        &mut self,
        files: &BTreeMap<&RepoPath, Vec<u8>>,
        request: &TestRequest<'_>,
    ) -> Result<TestRun, TrialError> {
        let run = self.with_session(|session, worker| session.run_edited(worker, &Edits::new(files), request))?;
        let (count, time) = (request.tests.len(), run.time.as_secs_f64());
        let output = if run.passed() { "" } else { &run.output };
        tracing::debug!("{count} tests, with values recorded: {} ({time:.2} s) {output}", run.outcome);
        Ok(run)
    }

    fn with_session<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Session, &mut Worker<'a>) -> Result<T, TrialError>,
    ) -> Result<T, TrialError> {
        let mut session = match self.session.take() {
            Some(session) if self.worker.workspace.reset()? => session,
            spoilt => {
                drop(spoilt);
                self.path.open(self.worker, self.purpose)?
            }
        };
        work(&mut *session, self.worker).inspect(|_| self.session = Some(session))
    }

    /// Brings a file of the copy up to date with the user's. Returns what it had, and what it has now.
    pub fn take_in(&mut self, file: &RepoPath) -> Result<[Vec<u8>; 2], TrialError> {
        let path = file.under(self.worker.root());
        let before = std::fs::read(&path).unwrap_or_default();
        self.worker.workspace.copy_again(file.as_str().as_ref());
        self.with_session(|_, _| Ok([before, std::fs::read(&path).unwrap_or_default()]))
    }

    pub fn survey_again(&mut self, file: &RepoPath) -> Result<Vec<Test>, TrialError> {
        self.with_session(|session, worker| session.survey_again(worker, file))
    }

    pub fn survey(&mut self, part: usize) -> Result<Vec<Test>, TrialError> {
        self.with_session(|session, worker| session.survey(worker, part))
    }
}

impl TestRunner for FastWorker<'_, '_, '_> {
    fn run_tests(&mut self, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let run = self.with_session(|session, worker| session.run(worker, request))?;
        let tests = match run.outcome {
            TestOutcome::Failed(Some(at)) | TestOutcome::OutOfTime(Some(at)) | TestOutcome::Endless(Some(at)) => {
                request.tests.get(at..=at)
            }
            _ => None,
        };
        let names = match tests.unwrap_or(request.tests) {
            [first, more @ ..] if !more.is_empty() => format!("{} and {} more", first.name, more.len()),
            one => one.iter().map(|test| test.name.as_str()).collect(),
        };
        let code = if request.mutants.is_empty() { "without" } else { "with" };
        let heading = format!("{names}, {code} the mutant: {}", run.outcome);
        tracing::debug!("{heading} ({:.2} s)", run.time.as_secs_f64());
        self.log_of.inspect(|number| self.logs.add(*number, &heading, &run.output));
        Ok(run)
    }

    fn restart(&mut self) {
        self.session.iter_mut().for_each(|session| session.restart());
    }
}
