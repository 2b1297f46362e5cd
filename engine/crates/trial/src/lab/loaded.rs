//! A survivor is believed only if the tests can be made to fail from where it is, and called uncovered only if a probe agrees.

use std::collections::BTreeMap;

use xeric_base::{RepoPath, Status};

use super::agenda::Need;
use super::clock::Activity;
use super::pool;
use super::probed::Probed;
use super::record::{Mutant, those};
use super::state::{Lab, counted};
use crate::error::TrialError;
use crate::runner::probes::Probe;
use crate::runner::{Reading, SourceFile, Suite};
use crate::verdict::{Doubt, Route, Verdict};

/// A version of a file that must fail any test run that has this code in it.
struct Breakage<'a> {
    path: &'a RepoPath,
    content: Vec<u8>,
    /// The place of the one survivor that it speaks for; without, it speaks for the whole file.
    survivor: Option<usize>,
}

/// The breakages that the survivors of one file call for.
fn breakages_of<'a>(
    suite: &Suite,
    file: &'a SourceFile,
    is_loaded: bool,
    mutants: &[&mut Mutant<'_>],
) -> Vec<Breakage<'a>> {
    let with = |status| {
        let all = mutants.iter().enumerate();
        all.filter(move |(_, mutant)| *mutant.trial.path == file.path && mutant.life.status() == status)
    };
    let mut breakages = Vec::new();
    if !is_loaded && with(Status::Survived).next().is_some() {
        breakages.push(Breakage { path: &file.path, content: suite.broken(file), survivor: None });
    }
    for (place, mutant) in
        with(Status::Survived).filter(|(_, one)| !one.trial.is_known_to_run && !one.life.is_reached())
    {
        let content = suite.unbuildable(file, mutant.trial.edit);
        breakages.extend(content.map(|content| Breakage { path: &file.path, content, survivor: Some(place) }));
    }
    breakages
}

impl Lab<'_> {
    /// Takes back the survivors in code that the tests do not run. `passed` are those of `own` and its dependents that they
    /// have met. Returns the files that none loads.
    pub(super) fn check_survivors_run(
        &mut self,
        own: &Suite,
        passed: &[&Suite],
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<Vec<RepoPath>, TrialError> {
        if passed.is_empty() {
            return Ok(Vec::new());
        }
        self.note_loaded_files(mutants);
        let is_in_doubt = |Mutant { life, trial, .. }: &Mutant<'_>| {
            life.status() == Status::Survived && life.route() == Route::Unreached && !trial.is_known_to_run
        };
        self.check_unreached(own, passed, &mut those(mutants, is_in_doubt))?;
        self.check_loaded(own, passed, mutants)
    }

    /// A kill proves that the tests load a file, and so does a test that was seen to reach it.
    pub(super) fn note_loaded_files(&mut self, mutants: &[&mut Mutant<'_>]) {
        let proofs = mutants.iter().filter(|mutant| mutant.life.status() == Status::Killed || mutant.life.is_reached());
        self.loaded.extend(proofs.map(|mutant| mutant.trial.path.clone()));
    }

    /// No fast path saw a test reach these. Where a probe does, they get the whole command.
    fn check_unreached(
        &mut self,
        own: &Suite,
        passed: &[&Suite],
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<(), TrialError> {
        let (mut probes, mut places): (Vec<Probe<'_>>, Vec<Option<usize>>) = (Vec::new(), Vec::new());
        for trial in mutants.iter().map(|mutant| mutant.trial) {
            let at = |node| Probe::at(trial.path, node);
            let probe = at(trial.node).or_else(|| at(Probe::statement_of(trial.node)?));
            places.push(probe.map(|probe| probe.add_to(&mut probes)));
        }
        let answers = self.probe(own, &probes)?;
        for (mutant, place) in mutants.iter_mut().zip(places) {
            match place.map_or(Probed::CannotTell, |place| answers[place]) {
                Probed::NeverRuns => mutant.life.decide(Verdict::because(Status::NotCovered, "no test reaches it")),
                Probed::MayRun => mutant.life.decide(Verdict::plain(Status::Pending)),
                Probed::CannotTell => {}
                Probed::Runs => {
                    self.with_unseen_runs.insert(own.id());
                    self.loaded.insert(mutant.trial.path.clone());
                    mutant.life.note_reached();
                }
            }
        }
        for suite in passed {
            let mut open = those(mutants, |mutant| mutant.life.status() == Status::Survived);
            if !open.is_empty() {
                tracing::info!(
                    "the whole of {suite} is run for {}, since {}",
                    counted(open.len(), "mutant"),
                    Doubt::RunsUnseen
                );
                open.iter_mut().for_each(|mutant| mutant.life.doubt_survival(Doubt::RunsUnseen));
                self.test_plainly(suite, &mut open)?;
            }
        }
        for mutant in those(mutants, |mutant| mutant.life.status() == Status::Survived) {
            if mutant.life.is_reached() {
                mutant.life.end_confirmation();
            } else {
                mutant.life.decide(Verdict::because(Status::NotCovered, "no test reaches it"));
            }
        }
        Ok(())
    }

    fn check_loaded(
        &mut self,
        own: &Suite,
        suites: &[&Suite],
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<Vec<RepoPath>, TrialError> {
        self.note_loaded_files(mutants);
        let files = own.files().iter();
        let mut breakages =
            Vec::from_iter(files.flat_map(|file| breakages_of(own, file, self.loaded.contains(&file.path), mutants)));
        let whole_files = breakages.iter().filter(|breakage| breakage.survivor.is_none());
        let in_doubt = Vec::from_iter(whole_files.map(|breakage| breakage.path.clone()));
        for suite in suites {
            if !breakages.is_empty() {
                let mut failed = self.run_breakages(suite, &breakages)?.into_iter();
                breakages.retain(|_| failed.next() != Some(true));
            }
        }

        let mut unloaded = Vec::new();
        for breakage in breakages.iter().rev() {
            if let Some(place) = breakage.survivor {
                mutants[place]
                    .life
                    .decide(Verdict::because(Status::NotCovered, "this code is not built for the tests"));
                continue;
            }
            let is_wanted = |mutant: &Mutant<'_>| mutant.need == Need::Required || !mutant.is_untested();
            for mutant in mutants.iter_mut().filter(|mutant| mutant.trial.path == breakage.path && is_wanted(mutant)) {
                mutant.life.decide(Verdict::because(Status::NotCovered, Verdict::NOT_LOADED));
            }
            unloaded.insert(0, breakage.path.clone());
        }
        self.loaded.extend(in_doubt.into_iter().filter(|path| !unloaded.contains(path)));
        Ok(unloaded)
    }

    /// Whether each fails the suite. It must fail twice, since a flaky failure would vouch for false survivors.
    fn run_breakages(&mut self, suite: &Suite, breakages: &[Breakage<'_>]) -> Result<Vec<bool>, TrialError> {
        let terms = self.plain_terms(suite, breakages.len())?;
        let runner = self.records[&suite.id()].runner(suite, terms.limits);
        let failed = pool::map(&mut self.workers[..terms.jobs], breakages.iter(), |worker, breakage| {
            let run = runner.run(worker, &BTreeMap::from([(breakage.path, breakage.content.clone())]))?;
            let passes_again = || Ok(runner.run_again(worker)?.is_some_and(|again| again.passed()));
            Ok::<_, TrialError>(run.reading == Reading::DidNotBuild || !run.passed() && !passes_again()?)
        });
        self.clock.count(Activity::Plain);
        failed
    }
}
