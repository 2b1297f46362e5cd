//! Gives a plan's mutants their coverage and their verdicts: those that were saved, and new ones from the lab.

use std::path::Path;

use xeric_base::Status;
use xeric_trial::{Coverage, Event, Lab, Suite, Trial, TrialError, Verdict};

use super::Testing;
use super::plan::Plan;
use super::saved::Saved;
use super::warnings::Warnings;
use crate::report::{Report, listing};
use crate::{Error, Project, surface};

pub struct Session<'a> {
    pub project: &'a Project,
    pub testing: &'a Testing,
    pub suites: &'a [Suite],
    pub tell: &'a (dyn Fn(Event<'_>) + Sync),
    pub warnings: &'a Warnings,
}

impl Session<'_> {
    /// The report has all that was found, even if this fails.
    pub fn fill(&self, lab: &mut Lab<'_>, plan: &Plan<'_>, report: &mut Report) -> Result<(), Error> {
        let is_output = |path: &Path| self.testing.outputs.iter().any(|output| path == output.as_str());
        let load = |suite| match self.testing.reuses {
            true => Saved::load(self.project, suite, lab.inputs(suite, &is_output)),
            false => Saved::default(),
        };
        let mut saved: Vec<Saved> = self.suites.iter().map(load).collect();
        saved.iter().flat_map(|saved| &saved.warnings).for_each(|warning| self.warnings.add(warning.clone()));

        let mut coverage = plan.given_coverage.clone();
        if !plan.has_given_coverage() {
            for (suite, saved) in self.suites.iter().zip(&mut saved) {
                if !suite.files().iter().all(|file| saved.measured.contains(&file.path)) {
                    saved.coverage.extend(lab.measure(suite)?);
                    saved.measured.extend(suite.files().iter().map(|file| file.path.clone()));
                }
                coverage.extend(
                    suite
                        .files()
                        .iter()
                        .filter_map(|file| Some((file.path.clone(), saved.coverage.get(&file.path)?.clone()))),
                );
            }
            // Rules can ask about coverage, so the choice is made again.
            *report = plan.report(&coverage)?;
        }
        let outcome = self.test(lab, &coverage, &mut saved, report);
        for (suite, saved) in self.suites.iter().zip(&mut saved).filter(|_| self.testing.reuses && lab.is_steady) {
            saved.warnings = self.warnings.all();
            saved
                .store(self.project, suite)
                .unwrap_or_else(|error| self.warnings.add(format!("these verdicts are not saved: {error}")));
        }
        Ok(outcome?)
    }

    fn test(
        &self,
        lab: &mut Lab<'_>,
        coverage: &Coverage,
        saved: &mut [Saved],
        report: &mut Report,
    ) -> Result<(), TrialError> {
        let Report { mutants, trees, funnel, .. } = &*report;
        let mut order: Vec<usize> = (0..mutants.len()).filter(|at| mutants[*at].status == Status::Pending).collect();
        if self.testing.limits.deadline.is_some() {
            // Ids are hashes, so among equals this spreads the time over files and lines.
            order.sort_by(|a, b| {
                mutants[*b].worth.total_cmp(&mutants[*a].worth).then(mutants[*a].id.cmp(&mutants[*b].id))
            });
        }
        let pending = || order.iter().map(|at| &mutants[*at]);
        let trials = pending().map(|mutant| Trial {
            path: &mutant.path,
            node: trees[&mutant.path].node(mutant.node),
            edit: &mutant.edit,
            change: &mutant.change,
            is_known_to_run: coverage.get(&mutant.path).and_then(|file| file.ran(mutant.line)) == Some(true),
        });
        let known = pending().map(|mutant| saved.iter().find_map(|saved| saved.verdicts.get(&mutant.id)).cloned());
        let mut verdicts: Vec<Verdict> = known.map(|known| known.unwrap_or(Verdict::plain(Status::Pending))).collect();
        let untested = verdicts.iter().filter(|verdict| verdict.status == Status::Pending).count();
        lab.effort.reused = verdicts.len() - untested;
        (self.tell)(Event::Planned(untested));

        // Once shards are merged, one may have this many more of the findings than it would show by itself.
        let limit =
            self.testing.findings_per_file.saturating_add(report.shard.is_some().into()).saturating_mul(funnel.files);
        let shown = |verdicts: &[Verdict]| {
            let survivors = pending().enumerate().filter(|(at, _)| verdicts[*at].status == Status::Survived);
            surface::choose(survivors.collect(), limit)
        };
        let outcome = lab.test(self.suites, &Vec::from_iter(trials), &mut verdicts, &shown);

        let tested_files = pending().map(|mutant| &mutant.path).collect::<std::collections::BTreeSet<_>>().len();
        for (at, verdict) in order.into_iter().zip(verdicts) {
            let mutant = &mut report.mutants[at];
            let own = self.suites.iter().zip(&mut *saved).find(|(suite, _)| suite.file(&mutant.path).is_some());
            own.into_iter().for_each(|(_, saved)| saved.add(mutant.id, &verdict));
            (mutant.status, mutant.reason) = (verdict.status, verdict.reason);
        }
        report.effort = lab.effort;
        let unloaded: Vec<String> = outcome?.iter().map(ToString::to_string).collect();
        let files = listing(&unloaded);
        match unloaded.len() {
            0 => {}
            all if all == tested_files => return Err(TrialError::NotLoaded { files }),
            _ => report
                .warnings
                .push(format!("the tests do not load {files}: breaking it changes nothing, so it has no findings")),
        }
        Ok(())
    }
}
