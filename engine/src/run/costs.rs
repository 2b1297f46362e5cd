//! What each mutant's tests took when it was last tested, by which shards are balanced.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use xeric_base::RepoPath;

use crate::project::STATE_FOLDER;
use crate::propose::MutantId;
use crate::report::Mutant;
use crate::{Error, Project, files};

/// With no measure, a survivor is taken to cost as much as so many kills, since it meets all the tests that reach it.
const KILLS_FOR_A_SURVIVOR: f64 = 5.0;
/// Of one file. Past that, the older ones are forgotten.
const MOST_KEPT: usize = 5000;

/// In seconds. They can be measured again, so a file that cannot be read is as good as none.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub(super) struct Costs(BTreeMap<RepoPath, BTreeMap<MutantId, f32>>);

fn path(project: &Project) -> PathBuf {
    project.path(STATE_FOLDER).join("costs.json")
}

fn mean<'c>(costs: impl Iterator<Item = &'c f32>) -> Option<f64> {
    let (count, sum) = costs.fold((0_u32, 0.0), |(count, sum), cost| (count + 1, sum + f64::from(*cost)));
    (count > 0).then(|| sum / f64::from(count))
}

impl Costs {
    pub fn load(project: &Project) -> Self {
        std::fs::read(path(project)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn measured(mutants: &[Mutant], time_of: impl Fn(&MutantId) -> Option<Duration>) -> Self {
        let mut all = Self::default();
        for mutant in mutants {
            if let Some(time) = time_of(&mutant.id).filter(|time| !time.is_zero()) {
                all.0.entry(mutant.path.clone()).or_default().insert(mutant.id, time.as_secs_f32());
            }
        }
        all
    }

    pub fn add(&mut self, newer: Self) {
        for (path, costs) in newer.0 {
            let known = self.0.entry(path).or_default();
            if known.len() > MOST_KEPT {
                known.clear();
            }
            known.extend(costs);
        }
    }

    /// Adds them to those that the project has. Its state folder must exist.
    pub fn save(self, project: &Project) -> Result<(), Error> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut all = Self::load(project);
        all.add(self);
        all.0.retain(|file, _| file.under(project.tree.root()).exists());
        files::replace(&path(project), &serde_json::to_vec(&all).unwrap_or_default())
    }

    /// For mutants that each come with the chance that they survive. One that was never measured goes by that chance, and by
    /// the others of its file, or else of the project.
    pub fn expected(&self, mutants: &[(&Mutant, f64)]) -> Vec<f64> {
        let weight = |survival: f64| 1.0 + (KILLS_FOR_A_SURVIVOR - 1.0) * survival;
        let usual_weight = mutants.iter().map(|(_, survival)| weight(*survival)).sum::<f64>() / mutants.len() as f64;
        let of_project = mean(self.0.values().flat_map(BTreeMap::values)).unwrap_or(1.0);
        let of_files =
            HashMap::<_, _>::from_iter(self.0.iter().filter_map(|(path, own)| Some((path, mean(own.values())?))));
        let expected =
            |(mutant, survival): &(&Mutant, f64)| match self.0.get(&mutant.path).and_then(|own| own.get(&mutant.id)) {
                Some(seconds) => f64::from(*seconds).max(0.0),
                None => of_files.get(&mutant.path).unwrap_or(&of_project) * weight(*survival) / usual_weight,
            };
        mutants.iter().map(expected).collect()
    }
}
