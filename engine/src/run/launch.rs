//! A run in shards on other machines: shares the lines out, starts each shard through the user's command, and merges.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use xeric_base::Status;
use xeric_trial::{Event, Need};

use super::costs::Costs;
use super::job::{Counts, Failure, FailureKind, Handover, Job};
use super::lab::Observer;
use super::options::{Choice, RunOptions};
use super::plan::{ParsedFile, Plan};
use super::remote::Remote;
use super::{keeping, pipeline, reporting};
use crate::report::{FullReport, counted, merge};
use crate::select::{Allotment, Briefing, Shard};
use crate::submission::Submission;
use crate::{Error, Project, Snapshot};

const TRIES: u32 = 2;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Launcher {
    pub shards: u16,
    /// For the shell. A shard's command line is appended to it, and `{shard}` in it is the shard's number.
    pub command: String,
    /// xeric, as the other machines have it.
    pub program: String,
    /// The arguments of `xeric run` that give a shard this run's options.
    pub arguments: Vec<String>,
}

impl Launcher {
    pub fn new(shards: u16, command: String, program: String, arguments: Vec<String>) -> Self {
        Self { shards, command, program, arguments }
    }
}

#[non_exhaustive]
pub struct Launched {
    /// The mutants of a shard that is missing are pending in it.
    pub report: FullReport,
    /// Why it is not whole.
    pub failure: Option<Error>,
    /// The address of its page on the team's server.
    pub page: Option<String>,
}

/// What the tries of one shard have come to.
struct Ending {
    handover: Option<Handover>,
    /// `None` too if it was stopped for another shard's sake, or by an interrupt.
    failure: Option<Failure>,
}

pub fn launch(
    project: &Project,
    snapshot: &Snapshot,
    options: &RunOptions,
    launcher: &Launcher,
    observer: &Observer<'_>,
) -> Result<Launched, Error> {
    let mut plan = Plan::new(project, snapshot, &options.choice)?;
    plan.others = Some(if options.is_thorough { Need::Spare } else { Need::Reserve });
    let (files, _) = plan.parse_all()?;
    let Some(first) = files.iter().find(|file| plan.needs_tests(file)) else {
        tracing::info!("there is nothing to share out, so no shard is launched");
        let outcome = pipeline::run_with(project, snapshot, options, observer)?;
        return Ok(Launched { report: outcome.report, failure: outcome.failure.map(Error::from), page: outcome.page });
    };
    let ids = files.iter().flat_map(|file| &file.draft.candidates).map(|candidate| candidate.id);
    let briefing = Briefing::new(&plan.guide, ids, &plan.question(&files))?;
    let allotment = allot(project, &plan, &files, launcher.shards)?;
    let job = Arc::new(Job::new((project, snapshot), &launcher.arguments, &first.file.path, allotment, briefing)?);

    let shards =
        Vec::from_iter((1..=launcher.shards).map(|index| Shard { index: index.into(), count: launcher.shards.into() }));
    let endings = run_all(launcher, &job, &shards, observer);
    let failure = observer.interrupt.check().err().map(Error::from).or_else(|| failure_of(&shards, &endings));

    let (mut reports, mut runs, mut costs) = (Vec::new(), Vec::new(), Costs::default());
    for (shard, Ending { handover, .. }) in shards.iter().zip(endings) {
        let report = match handover {
            Some(handover) => {
                costs.add(handover.costs);
                runs.push(handover.run);
                runs[runs.len() - 1].report().clone()
            }
            None => untested(project, &plan, options, (&job, *shard))?,
        };
        reports.push((format!("shard {shard}"), report));
    }
    let mut report = merge::merge_full(reports, None)?;
    report.report.attach(|file| Some(Arc::clone(&plan.files.sources.iter().find(|own| own.path == file.path)?.source)));
    report.report.partial |= failure.is_some();
    let is_failure = |error: &&Error| !matches!(error, Error::Trial(xeric_trial::TrialError::Interrupted));
    report.additions.failure =
        failure.iter().find(is_failure).and_then(|error| Some(error.to_string().lines().next()?.to_owned()));
    let page = keeping::keep(project, &plan, &mut report, options, costs, |full| Submission::joined(full, runs))?;
    Ok(Launched { report, failure, page })
}

/// By what each line's mutants are expected to cost. Coverage is not known yet, unless it was given.
fn allot(project: &Project, plan: &Plan<'_>, files: &[ParsedFile<'_>], shards: u16) -> Result<Allotment, Error> {
    let chosen = plan.choose(files, &plan.given_coverage)?;
    let to_test = chosen
        .mutants
        .iter()
        .filter(|own| own.status == Status::Pending && chosen.prospects[&own.id].need == Need::Required);
    let mutants = Vec::from_iter(to_test.map(|mutant| (mutant, chosen.prospects[&mutant.id].survival)));
    let lines = mutants.iter().map(|(mutant, _)| chosen.prospects[&mutant.id].shard_key);
    tracing::info!("sharing {} among {}", counted(mutants.len(), "mutant"), counted(shards.into(), "shard"));
    Ok(Allotment::balanced(&Vec::from_iter(lines.zip(Costs::load(project).expected(&mutants))), shards))
}

/// One for each shard. A failure that no other try can mend ends them all.
fn run_all(launcher: &Launcher, job: &Job, shards: &[Shard], observer: &Observer<'_>) -> Vec<Ending> {
    let (word, is_hopeless, counts) =
        (job.to_word(), AtomicBool::new(false), Mutex::new(vec![Counts::default(); shards.len()]));
    let must_stop = || is_hopeless.load(Ordering::Relaxed) || observer.interrupt.check().is_err();
    let run_one = |place: usize| {
        let shard = shards[place];
        let words = [&launcher.program, "run", "--shard", &shard.to_string(), &format!("--job={word}")]
            .map(str::to_owned)
            .into();
        let (remote, mut handover) = (Remote { command: &launcher.command, words, shard }, None);
        let show =
            |now| show_progress(&mut counts.lock().unwrap_or_else(PoisonError::into_inner), place, now, observer);
        let mut tries = 0;
        loop {
            let started = Instant::now();
            let failure = match remote.run(&must_stop, &show) {
                Ok(own) => handover.insert(own).failure.clone(),
                Err(failure) => Some(failure),
            };
            tries += 1;
            match failure {
                None => tracing::info!("shard {shard} is done after {:.1} s", started.elapsed().as_secs_f64()),
                Some(Failure { kind: FailureKind::Lost, .. }) if must_stop() => {}
                Some(Failure { kind: FailureKind::Lost, message, .. }) if tries < TRIES => {
                    tracing::info!("shard {shard} is lost, and is tried again: {message}");
                    continue;
                }
                Some(failure) => {
                    is_hopeless.fetch_or(failure.kind != FailureKind::Lost, Ordering::Relaxed);
                    return Ending { handover, failure: Some(failure) };
                }
            }
            return Ending { handover, failure: None };
        }
    };
    (observer.tell)(Event::Testing);
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..shards.len()).map(|place| scope.spawn(move || run_one(place))));
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// A second try counts only from where the first has come to.
fn show_progress(all: &mut [Counts], place: usize, now: Counts, observer: &Observer<'_>) {
    let known = all[place];
    let new = now.tested.saturating_sub(known.tested);
    let survivors = now.survived.saturating_sub(known.survived).min(new);
    all[place] = Counts {
        planned: known.planned.max(now.planned),
        tested: known.tested + new,
        survived: known.survived + survivors,
    };
    (observer.tell)(Event::Planned(all.iter().map(|counts| counts.planned).sum()));
    (0..new)
        .for_each(|at| (observer.tell)(Event::Judged(if at < survivors { Status::Survived } else { Status::Killed })));
}

/// The gravest of the shards' failures.
fn failure_of(shards: &[Shard], endings: &[Ending]) -> Option<Error> {
    let failed = Vec::from_iter(
        shards.iter().zip(endings).filter_map(|(shard, ending)| Some((shard, ending.failure.as_ref()?))),
    );
    let (shard, Failure { kind, message, help }) = failed.iter().min_by_key(|(_, failure)| failure.kind as u8)?;
    let others = if failed.len() > 1 { format!(" (and {} more)", failed.len() - 1) } else { String::new() };
    Some(match kind {
        FailureKind::BadInput => Error::usage(format!("shard {shard}{others} is refused: {message}"), help),
        FailureKind::CouldNotMeasure => Error::could_not_measure(format!("in shard {shard}{others}: {message}"), help),
        FailureKind::Lost => {
            Error::could_not_measure(format!("shard {shard}{others} is missing after {TRIES} tries: {message}"), help)
        }
    })
}

/// The report of a shard that has tested nothing.
fn untested(
    project: &Project,
    whole: &Plan<'_>,
    options: &RunOptions,
    (job, shard): (&Arc<Job>, Shard),
) -> Result<FullReport, Error> {
    let choice = Choice { shard: Some(shard), team: None, ..whole.choice.clone() };
    let mut plan = Plan::new(project, whole.snapshot, &choice)?;
    (plan.guide, plan.job) = (Arc::clone(&whole.guide), Some(Arc::clone(job)));
    let mut full = reporting::of_listing(&plan, plan.list()?);
    plan.others = whole.others;
    full.report.shard = Some(reporting::part(&plan, shard, Some(options.testing.findings_per_file)));
    full.additions.without_coverage.clear();
    Ok(full)
}
