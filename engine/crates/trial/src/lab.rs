//! Runs a suite's baseline, then its mutants on as many workers as it can bear.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use xeric_base::{Edit, RepoPath, Status};
use xeric_change::WorkTree;

use crate::TrialError;
use crate::copy::Blueprint;
use crate::ecosystems::Coverage;
use crate::process::Interrupt;
use crate::scratch::Scratch;
use crate::suite::{NO_COVERAGE, SourceFile, Suite};
use crate::worker::{Allowance, Baseline, Worker};

/// A mutant's tests get this many times what the baseline took, and [`TIME_FLOOR`] more.
const TIME_FACTOR: u32 = 3;
const TIME_FLOOR: Duration = Duration::from_secs(5);
/// A warm baseline says little about a build that has work to do, so its limit is only against a hang.
const BUILD_TIME_FLOOR: Duration = Duration::from_secs(600);
const MEMORY_FLOOR: u64 = 2 << 30;

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub jobs: usize,
    /// For one mutant's tests. By default it follows the baseline.
    pub time: Option<Duration>,
    /// Resident bytes for one mutant's tests. By default it follows the baseline.
    pub memory: Option<u64>,
}

/// One mutant to test.
pub struct Trial<'a> {
    pub path: &'a RepoPath,
    pub edit: &'a Edit,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Verdict {
    pub status: Status,
    /// Why, where the status alone does not say.
    pub reason: Option<String>,
}

impl Verdict {
    pub fn plain(status: Status) -> Self {
        Self { status, reason: None }
    }
}

pub enum Event<'a> {
    Measuring(&'a Suite),
    /// This many mutants are to be tested, over all suites.
    Planned(usize),
    Baseline(&'a Suite),
    /// The baseline has passed.
    Testing,
    Judged(Status),
    /// Something that the user should know of the results.
    Warning(String),
}

/// The copies of one run.
pub struct Lab<'a> {
    workers: Vec<Worker<'a>>,
    limits: Limits,
    tell: &'a (dyn Fn(Event<'_>) + Sync),
}

impl Lab<'_> {
    /// Lends `work` a lab, and clears it away afterwards. `leaves_out` says which paths need not be copied.
    pub fn with<T, E: From<TrialError>>(
        tree: &WorkTree,
        leaves_out: &dyn Fn(&Path) -> bool,
        limits: Limits,
        interrupt: &Interrupt,
        tell: &(dyn Fn(Event<'_>) + Sync),
        work: impl FnOnce(&mut Lab<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let scratch = Scratch::claim(tree.root())?;
        let blueprint = Blueprint::of(tree, &|path| leaves_out(path) || tree.root().join(path) == scratch.home())?;
        let workers =
            (0..limits.jobs.max(1)).map(|number| Worker::new(number, tree.root(), &scratch, &blueprint, interrupt));
        work(&mut Lab { workers: workers.collect(), limits, tell })
    }

    /// Collects the coverage of a suite's files. Where it cannot be had, that is said and the files are left out.
    pub fn measure(&mut self, suite: &Suite) -> Result<Coverage, TrialError> {
        (self.tell)(Event::Measuring(suite));
        let worker = &mut self.workers[0];
        worker.prepare(suite)?;
        let results = match worker.measure(suite) {
            Ok(results) if results.is_empty() => vec![Err(NO_COVERAGE.to_owned())],
            Ok(results) => results,
            Err(TrialError::Baseline { .. }) => {
                worker.baseline(suite)?;
                vec![Err("the tests fail while it is measured, though they pass without".to_owned())]
            }
            Err(other) => return Err(other),
        };
        let mut coverage = Coverage::new();
        for result in results {
            match result {
                Ok(found) => coverage.extend(found),
                Err(why) => (self.tell)(Event::Warning(format!(
                    "going on without coverage for `{}`: {why}. Every line counts as covered; pass a report with --coverage",
                    suite.command()
                ))),
            }
        }
        Ok(coverage)
    }

    /// Tests the trials that belong to a suite, and fills in their verdicts. Those that were reached are kept even
    /// if it ends early. Returns the files that the suite turned out not to load.
    pub fn test(
        &mut self,
        suite: &Suite,
        trials: &[Trial<'_>],
        verdicts: &mut [Verdict],
    ) -> Result<Vec<RepoPath>, TrialError> {
        let own: Vec<(usize, &SourceFile)> =
            trials.iter().enumerate().filter_map(|(index, trial)| Some((index, suite.file(trial.path)?))).collect();
        if own.is_empty() {
            return Ok(Vec::new());
        }
        let (jobs, allowance) = self.baseline(suite, own.len())?;
        let tell = self.tell;
        tell(Event::Testing);
        let (judged, outcome) = share(&mut self.workers[..jobs], &own, |worker, (index, file)| {
            let verdict = worker.judge(suite, &file.path, &trials[*index].edit.apply(&file.source), allowance)?;
            tell(Event::Judged(verdict.status));
            Ok((*index, verdict))
        });
        for (index, verdict) in judged {
            verdicts[index] = verdict;
        }

        // A kill proves that the tests load a file. Without one, a survivor is not believed until that is proved.
        let has = |file: &SourceFile, wanted: &[Status]| {
            own.iter().any(|(index, own)| own.path == file.path && wanted.contains(&verdicts[*index].status))
        };
        let doubted: Vec<&SourceFile> =
            suite.files.iter().filter(|file| has(file, &[Status::Survived]) && !has(file, &[Status::Killed])).collect();
        let (checked, outcome) = match outcome {
            Ok(()) => share(&mut self.workers[..jobs], &doubted, |worker, file| {
                Ok((&file.path, worker.loads(suite, file, allowance)?))
            }),
            failed => (Vec::new(), failed),
        };
        for (index, file) in own.iter().filter(|(_, file)| doubted.iter().any(|doubted| doubted.path == file.path)) {
            match checked.iter().find(|(path, _)| **path == file.path) {
                Some((_, true)) => {}
                Some((_, false)) => {
                    verdicts[*index] = Verdict {
                        status: Status::NotCovered,
                        reason: Some("the tests do not load this file".to_owned()),
                    }
                }
                None if verdicts[*index].status == Status::Survived => {
                    verdicts[*index] = Verdict::plain(Status::Pending)
                }
                None => {}
            }
        }
        outcome.map(|()| checked.into_iter().filter(|(_, loads)| !loads).map(|(path, _)| path.clone()).collect())
    }

    /// Runs the baseline on all workers at once, as mutants will run. That warms each copy's build, times the tests
    /// under load, and shows whether they clash. Returns how many workers to use.
    fn baseline(&mut self, suite: &Suite, trials: usize) -> Result<(usize, Allowance), TrialError> {
        (self.tell)(Event::Baseline(suite));
        let mut jobs = self.workers.len().min(trials);
        let together =
            each(&mut self.workers[..jobs], |worker| worker.prepare(suite).and_then(|()| worker.baseline(suite)));
        let baselines = match together.into_iter().collect::<Result<Vec<Baseline>, _>>() {
            Err(TrialError::Baseline { .. }) if jobs > 1 => {
                let alone = self.workers[0].baseline(suite)?;
                let warning = "the tests fail when several copies run at once, so mutants run one at a time; --jobs 1 skips this check";
                (self.tell)(Event::Warning(warning.to_owned()));
                jobs = 1;
                vec![alone]
            }
            together => together?,
        };
        let slowest = |time: fn(&Baseline) -> Duration| baselines.iter().map(time).max().unwrap_or_default();
        let test_time = slowest(|baseline| baseline.test_time);
        if let Some(limit) = self.limits.time.filter(|limit| *limit < test_time) {
            return Err(TrialError::TimeLimit { limit, needed: test_time });
        }
        let peak_memory = baselines.iter().map(|baseline| baseline.peak_memory).max().unwrap_or(0);
        let allowance = Allowance {
            build_time: Some(slowest(|baseline| baseline.build_time) * TIME_FACTOR + BUILD_TIME_FLOOR),
            test_time: self.limits.time.or(Some(test_time * TIME_FACTOR + TIME_FLOOR)),
            memory: self.limits.memory.or(Some(MEMORY_FLOOR.max(peak_memory * 4))),
        };
        Ok((jobs, allowance))
    }
}

/// Runs `work` on every worker at once.
fn each<'a, T: Send>(workers: &mut [Worker<'a>], work: impl Fn(&mut Worker<'a>) -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = workers.iter_mut().map(|worker| scope.spawn(|| work(worker))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// Shares items out among the workers until they run out or one fails. Returns what was done, and any failure.
fn share<'a, 'i, I: Sync, T: Send>(
    workers: &mut [Worker<'a>],
    items: &'i [I],
    work: impl Fn(&mut Worker<'a>, &'i I) -> Result<T, TrialError> + Sync,
) -> (Vec<T>, Result<(), TrialError>) {
    let next = AtomicUsize::new(0);
    let done = Mutex::new(Vec::new());
    let outcomes = each(workers, |worker| {
        while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
            let result = work(worker, item).inspect_err(|_| next.store(items.len(), Ordering::Relaxed))?;
            done.lock().unwrap_or_else(PoisonError::into_inner).push(result);
        }
        Ok(())
    });
    (done.into_inner().unwrap_or_else(PoisonError::into_inner), outcomes.into_iter().collect())
}
