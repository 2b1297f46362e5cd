//! Woven code, and the setting of its switch for each mutant.

use std::collections::HashMap;

use xeric_base::{ByteRange, Edit, RepoPath};

use crate::error::TrialError;
use crate::runner::fast_path::{Reach, Site};
use crate::runner::trial::Trial;
use crate::runner::worker::Worker;

#[derive(Debug, Clone)]
pub struct WovenFile {
    pub path: RepoPath,
    pub text: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Switch(Site, usize),
    /// The compiler does not take its variant.
    Refused,
    Unswitched,
}

#[derive(Debug, Clone, Default)]
pub struct Schema {
    pub files: Vec<WovenFile>,
    /// For each site, the code that it stands for.
    pub places: Vec<(RepoPath, ByteRange)>,
    /// For each mutant.
    pub(super) settings: Vec<((RepoPath, Edit), Setting)>,
}

impl Schema {
    /// The same code, with the mutants numbered as these trials are.
    pub fn for_trials(&self, trials: &[&Trial<'_>]) -> Self {
        let known: HashMap<_, _> = self.settings.iter().map(|((path, edit), own)| ((path, edit), *own)).collect();
        let setting = |trial: &&Trial<'_>| {
            let setting = known.get(&(trial.path, trial.edit)).copied().unwrap_or(Setting::Unswitched);
            ((trial.path.clone(), trial.edit.clone()), setting)
        };
        Self { files: self.files.clone(), places: self.places.clone(), settings: trials.iter().map(setting).collect() }
    }

    /// The site and the variant that turn a mutant on.
    pub fn switch(&self, mutant: usize) -> Option<(Site, usize)> {
        if let Setting::Switch(site, variant) = self.settings[mutant].1 { Some((site, variant)) } else { None }
    }

    pub fn is_refused(&self, mutant: usize) -> bool {
        self.settings[mutant].1 == Setting::Refused
    }

    pub fn reach(&self, mutant: usize) -> Reach {
        self.switch(mutant).map_or(Reach::Unknown, |(site, _)| Reach::Sites(site..site + 1))
    }

    /// The sites that have a mutant.
    pub fn switched_sites(&self) -> impl Iterator<Item = Site> {
        (0..self.settings.len()).filter_map(|mutant| Some(self.switch(mutant)?.0))
    }

    /// Puts the woven files into a worker's copy, until that starts over.
    pub fn write_to(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        self.files.iter().try_for_each(|file| worker.workspace.put_and_adopt(file.path.as_str().as_ref(), &file.text))
    }
}
