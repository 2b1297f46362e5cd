//! Finds the coverage and the verdicts of a run: those that were saved, and new ones from the lab.

use std::collections::BTreeSet;
use std::path::Path;

use xeric_base::{RepoPath, Status, listing};
use xeric_trial::{Coverage, Event, Lab, Suite, Trial, TrialError, Verdict};

use super::Testing;
use super::plan::Chosen;
use super::reporting::Tested;
use super::saved::Saved;
use super::warnings::Warnings;
use crate::mutant::Mutant;
use crate::{Project, surface};

pub struct Session<'a> {
    project: &'a Project,
    testing: &'a Testing,
    suites: &'a [Suite],
    tell: &'a (dyn Fn(Event<'_>) + Sync),
    warnings: &'a Warnings,
    /// What is known of each suite, in the order of `suites`.
    saved: Vec<Saved>,
}

impl<'a> Session<'a> {
    /// Loads what earlier runs have saved, where it still holds.
    pub fn open(
        lab: &Lab<'_>,
        project: &'a Project,
        testing: &'a Testing,
        suites: &'a [Suite],
        tell: &'a (dyn Fn(Event<'_>) + Sync),
        warnings: &'a Warnings,
    ) -> Self {
        let is_output = |path: &Path| testing.outputs.iter().any(|output| path == output.as_str());
        let load = |suite| {
            if testing.reuses { Saved::load(project, suite, lab.inputs(suite, &is_output)) } else { Saved::default() }
        };
        let saved: Vec<Saved> = suites.iter().map(load).collect();
        saved.iter().flat_map(|saved| &saved.warnings).for_each(|warning| warnings.add(warning.clone()));
        Self { project, testing, suites, tell, warnings, saved }
    }

    /// The coverage of the suites' files.
    pub fn measure(&mut self, lab: &mut Lab<'_>) -> Result<Coverage, TrialError> {
        let mut coverage = Coverage::new();
        for (suite, saved) in self.suites.iter().zip(&mut self.saved) {
            let paths = || suite.files().iter().map(|file| &file.path);
            if !paths().all(|path| saved.measured.contains(path)) {
                saved.coverage.extend(lab.measure(suite)?);
                saved.measured.extend(paths().cloned());
            }
            coverage.extend(paths().filter_map(|path| Some((path.clone(), saved.coverage.get(path)?.clone()))));
        }
        Ok(coverage)
    }

    /// Tests the pending mutants that have no saved verdict. What was found before a failure is kept.
    pub fn test(&mut self, lab: &mut Lab<'_>, chosen: &Chosen, coverage: &Coverage, is_shard: bool) -> Tested {
        let pending = self.in_testing_order(&chosen.mutants);
        let trials = Vec::from_iter(pending.iter().map(|mutant| Trial {
            path: &mutant.path,
            node: chosen.trees[&mutant.path].node(mutant.node),
            edit: &mutant.edit,
            change: &mutant.change,
            is_known_to_run: coverage.get(&mutant.path).and_then(|file| file.ran(mutant.line)) == Some(true),
        }));
        let mut verdicts: Vec<Verdict> = pending.iter().map(|mutant| self.saved_verdict(mutant)).collect();
        let untested = verdicts.iter().filter(|verdict| verdict.status == Status::Pending).count();
        lab.effort.reused = verdicts.len() - untested;
        (self.tell)(Event::Planned(untested));

        // Once shards are merged, one may have this many more of the findings than it would show by itself.
        let limit = self.testing.findings_per_file.saturating_add(is_shard.into()).saturating_mul(chosen.funnel.files);
        let shown = |verdicts: &[Verdict]| {
            let survivors =
                pending.iter().copied().enumerate().filter(|(at, _)| verdicts[*at].status == Status::Survived);
            surface::choose(survivors.collect(), limit)
        };
        let outcome = lab.test(self.suites, &trials, &mut verdicts, &shown);

        for (mutant, verdict) in pending.iter().zip(&verdicts) {
            if let Some(own) = self.suites.iter().position(|suite| suite.file(&mutant.path).is_some()) {
                self.saved[own].add(mutant.id, verdict);
            }
        }
        self.save(lab);
        Tested {
            failure: outcome.and_then(|unloaded| self.check_loaded(&unloaded, &pending)).err(),
            verdicts: pending.iter().map(|mutant| mutant.id).zip(verdicts).collect(),
            effort: lab.effort,
            ..Tested::default()
        }
    }

    /// The pending mutants. Under a budget, the most promising come first.
    fn in_testing_order<'m>(&self, mutants: &'m [Mutant]) -> Vec<&'m Mutant> {
        let mut pending: Vec<&Mutant> = mutants.iter().filter(|mutant| mutant.status == Status::Pending).collect();
        if self.testing.limits.deadline.is_some() {
            // Ids are hashes, so among equals this spreads the time over files and lines.
            pending.sort_by(|a, b| b.worth.total_cmp(&a.worth).then(a.id.cmp(&b.id)));
        }
        pending
    }

    /// It is pending if none was saved.
    fn saved_verdict(&self, mutant: &Mutant) -> Verdict {
        let known = self.saved.iter().find_map(|saved| saved.verdicts.get(&mutant.id));
        known.cloned().unwrap_or(Verdict::plain(Status::Pending))
    }

    /// Files that the tests do not load get a warning. If they load none at all, the run has measured nothing.
    fn check_loaded(&self, unloaded: &[RepoPath], tested: &[&Mutant]) -> Result<(), TrialError> {
        if unloaded.is_empty() {
            return Ok(());
        }
        let files = listing(&Vec::from_iter(unloaded.iter().map(ToString::to_string)));
        if unloaded.len() == BTreeSet::from_iter(tested.iter().map(|mutant| &mutant.path)).len() {
            return Err(TrialError::NotLoaded { files });
        }
        self.warnings.add(format!("the tests do not load {files}: breaking it changes nothing, so it has no findings"));
        Ok(())
    }

    /// Verdicts of flaky tests are not saved.
    fn save(&mut self, lab: &Lab<'_>) {
        if !self.testing.reuses || !lab.is_steady {
            return;
        }
        for (suite, saved) in self.suites.iter().zip(&mut self.saved) {
            saved.warnings = self.warnings.all();
            if let Err(error) = saved.store(self.project, suite) {
                self.warnings.add(format!("these verdicts are not saved: {error}"));
            }
        }
    }
}
