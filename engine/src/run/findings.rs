//! From the verdicts so far to the findings. The lab asks this which survivors to confirm, and the report what to show.

use std::collections::{BTreeMap, HashMap};

use xeric_base::{RepoPath, Status};
use xeric_trial::{Coverage, Item, Typing};

use super::chosen::Chosen;
use super::plan::Plan;
use crate::feedback::Seen;
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::report::{Contest, Details};
use crate::surface::{Entrant, Gap, Precedence, rank, usefulness};
use crate::weigh::{Scales, Tried, TriedFile};
use crate::{Error, Project};

pub struct Weighing<'a> {
    plan: &'a Plan<'a>,
    chosen: &'a Chosen,
    coverage: &'a Coverage,
    scales: Scales<'a>,
}

/// What has been made of the survivors.
#[derive(Default)]
pub struct Weighed {
    /// Of the survivors and the dismissed mutants. None is ranked or grouped yet.
    pub details: BTreeMap<MutantId, Details>,
    /// For each file with a survivor.
    pub seen: HashMap<RepoPath, Seen>,
}

impl<'a> Weighing<'a> {
    pub fn new(project: &'a Project, plan: &'a Plan<'a>, chosen: &'a Chosen, coverage: &'a Coverage) -> Self {
        Self { plan, chosen, coverage, scales: Scales::new(project, plan.snapshot) }
    }

    /// Each mutant has its item.
    pub fn weigh(&self, mutants: &[&Mutant], items: &[Item]) -> Result<Weighed, Error> {
        let mut files = BTreeMap::<&RepoPath, Vec<Tried<'_>>>::new();
        for (mutant, item) in mutants.iter().zip(items) {
            let is_rejected = item.typing.as_ref().filter(|own| **own != Typing::Unknown).map(|_| item.is_rejected());
            files.entry(&mutant.path).or_default().push(Tried { mutant, status: item.verdict.status, is_rejected });
        }
        let mut weighed = Weighed::default();
        for source in &self.plan.files.sources {
            let (path, language) = (&source.path, source.language);
            let has_survivor = |all: &Vec<Tried<'_>>| all.iter().any(|tried| tried.status == Status::Survived);
            if let Some(mutants) = files.remove(path).filter(has_survivor) {
                let (tree, coverage) = (&self.chosen.trees[path], self.coverage.get(path));
                self.weigh_file(&TriedFile { path, tree, language, coverage, mutants }, &mut weighed)?;
            }
        }
        for (id, gap) in &self.chosen.dismissed_gaps {
            let contest = Contest { gap: gap.clone(), precedence: Precedence::Dismissed };
            weighed.details.entry(*id).or_default().contest = Some(contest);
        }
        Ok(weighed)
    }

    fn weigh_file(&self, file: &TriedFile<'_>, weighed: &mut Weighed) -> Result<(), Error> {
        let seen = self.scales.observe(file)?;
        let mut hidden = if self.plan.choice.suppress { self.scales.hidden(file, &seen)? } else { HashMap::new() };
        for survivor in file.survivors() {
            let (prospect, node) = (self.chosen.prospects[&survivor.id], file.tree.node(survivor.node));
            let details = weighed.details.entry(survivor.id).or_default();
            // What someone has asked to have fixed stays in sight.
            details.hidden_by = hidden
                .remove(&survivor.id)
                .filter(|_| prospect.precedence != Precedence::PleaseFix)
                .unwrap_or_default();
            details.usefulness = Some(usefulness(prospect.productivity, prospect.is_revert, survivor, &file.mutants));
            details.contest = details
                .hidden_by
                .is_empty()
                .then(|| Contest { gap: Gap::of(survivor, node), precedence: prospect.precedence });
        }
        weighed.seen.insert(file.path.clone(), seen);
        Ok(())
    }

    /// The places of the survivors that would be shown.
    pub fn shown(&self, mutants: &[&Mutant], items: &[Item], limit: usize) -> Result<Vec<usize>, Error> {
        let details = self.weigh(mutants, items)?.details;
        let all = mutants.iter().copied().chain(&self.chosen.dismissed).enumerate();
        let (places, entrants): (Vec<usize>, Vec<Entrant<'_>>) =
            all.filter_map(|(place, mutant)| Some((place, details.get(&mutant.id)?.entrant(mutant)?))).unzip();
        Ok(rank(&entrants, limit).shown.into_iter().map(|at| places[at]).collect())
    }
}
