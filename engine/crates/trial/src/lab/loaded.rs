//! A survivor is believed only if the tests can be made to fail from where it is.

use std::collections::BTreeMap;

use xeric_base::{RepoPath, Status};

use super::clock::Activity;
use super::pool;
use super::record::Mutant;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Reading, SourceFile, Suite};
use crate::verdict::{Route, Verdict};

/// A version of a file that must fail any test run that has this code in it.
struct Probe<'a> {
    path: &'a RepoPath,
    content: Vec<u8>,
    /// The place of the one survivor that it speaks for; without, it speaks for the whole file.
    survivor: Option<usize>,
}

/// The probes that the survivors of one file call for.
fn probes_of<'a>(suite: &Suite, file: &'a SourceFile, mutants: &[&mut Mutant<'_>]) -> Vec<Probe<'a>> {
    let with = |status| {
        let all = mutants.iter().enumerate();
        all.filter(move |(_, mutant)| *mutant.trial.path == file.path && mutant.life.status() == status)
    };
    let mut probes = Vec::new();
    // A kill proves that the tests load a file, and so does a test that a fast path saw reach it.
    let is_loaded =
        with(Status::Killed).next().is_some() || with(Status::Survived).any(|(_, one)| one.life.is_reached());
    if !is_loaded && with(Status::Survived).next().is_some() {
        probes.push(Probe { path: &file.path, content: suite.broken(file), survivor: None });
    }
    for (place, mutant) in
        with(Status::Survived).filter(|(_, one)| !one.trial.is_known_to_run && !one.life.is_reached())
    {
        let content = suite.unbuildable(file, mutant.trial.edit);
        probes.extend(content.map(|content| Probe { path: &file.path, content, survivor: Some(place) }));
    }
    probes
}

impl Lab<'_> {
    /// Takes back the survivors in code that none of these suites loads or builds. Returns the files that none loads.
    pub(super) fn check_survivors_are_loaded(
        &mut self,
        suites: &[&Suite],
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<Vec<RepoPath>, TrialError> {
        let Some(own) = suites.first() else { return Ok(Vec::new()) };
        for Mutant { life, trial, .. } in mutants.iter_mut().map(|mutant| &mut **mutant) {
            if life.status() == Status::Survived && life.route() == Route::Unreached && !trial.is_known_to_run {
                life.decide(Verdict::because(Status::NotCovered, "no test reaches it"));
            }
        }
        let mut probes = Vec::from_iter(own.files().iter().flat_map(|file| probes_of(own, file, mutants)));
        for suite in suites {
            if !probes.is_empty() {
                let mut failed = self.run_probes(suite, &probes)?.into_iter();
                probes.retain(|_| failed.next() != Some(true));
            }
        }

        let mut unloaded = Vec::new();
        for probe in probes.iter().rev() {
            if let Some(place) = probe.survivor {
                mutants[place]
                    .life
                    .decide(Verdict::because(Status::NotCovered, "this code is not built for the tests"));
                continue;
            }
            for mutant in mutants.iter_mut().filter(|mutant| mutant.trial.path == probe.path) {
                mutant.life.decide(Verdict::because(Status::NotCovered, Verdict::NOT_LOADED));
            }
            unloaded.insert(0, probe.path.clone());
        }
        Ok(unloaded)
    }

    /// Whether each fails the suite. It must fail twice, since a flaky failure would vouch for false survivors.
    fn run_probes(&mut self, suite: &Suite, probes: &[Probe<'_>]) -> Result<Vec<bool>, TrialError> {
        let terms = self.plain_terms(suite, probes.len())?;
        let runner = self.records[&suite.id()].runner(suite, terms.limits);
        let failed = pool::map(&mut self.workers[..terms.jobs], probes.iter(), |worker, probe| {
            let run = runner.run(worker, &BTreeMap::from([(probe.path, probe.content.clone())]))?;
            let passes_again = || Ok(runner.run_again(worker)?.is_some_and(|again| again.passed()));
            Ok::<_, TrialError>(run.reading == Reading::DidNotBuild || !run.passed() && !passes_again()?)
        });
        self.clock.count(Activity::Plain);
        failed
    }
}
