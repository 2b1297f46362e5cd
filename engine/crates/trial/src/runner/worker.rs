//! A worker: one copy of the tree, and what runs commands in it. It tests one mutant at a time.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::trial::Trial;
use crate::error::TrialError;
use crate::exec::{Command, Executor, Outcome, Process};
use crate::workspace::{Folders, Workspace};

pub struct Worker<'a> {
    /// The servers that outlive its commands, by their folders. They come first, so that they end before those are moved.
    residents: Mutex<BTreeMap<PathBuf, Box<dyn Process>>>,
    pub workspace: Workspace<'a>,
    pub executor: Box<dyn Executor>,
    /// The folder of the baseline whose build is in the copy, until another command runs there.
    pub has_build_of: Option<PathBuf>,
    /// The names of the things that need doing only once for a worker, and have been done.
    done: BTreeSet<String>,
}

impl<'a> Worker<'a> {
    pub fn new(workspace: Workspace<'a>, executor: Box<dyn Executor>) -> Self {
        Self { residents: Mutex::default(), workspace, executor, has_build_of: None, done: BTreeSet::new() }
    }

    pub fn folders(&self) -> &Folders {
        &self.workspace.folders
    }

    /// The root of its copy.
    pub fn root(&self) -> &Path {
        &self.folders().copy
    }

    pub fn run(&self, command: &Command) -> Result<Outcome, TrialError> {
        self.executor.run(command)
    }

    /// Starts the server of a folder, unless it has one. That lives as long as the worker does.
    pub fn keep_resident(
        &self,
        folder: &Path,
        start: impl FnOnce() -> Result<Box<dyn Process>, TrialError>,
    ) -> Result<(), TrialError> {
        let mut residents = self.residents.lock().unwrap_or_else(PoisonError::into_inner);
        if let Entry::Vacant(place) = residents.entry(folder.to_owned()) {
            place.insert(start()?);
        }
        Ok(())
    }

    /// Ends the server of a folder, and all that it has started.
    pub fn end_resident(&self, folder: &Path) {
        self.residents.lock().unwrap_or_else(PoisonError::into_inner).remove(folder);
    }

    /// Makes the plain edit, until the next reset.
    pub fn put(&mut self, trial: &Trial<'_>) -> Result<(), TrialError> {
        self.workspace.put(trial.path.as_str().as_ref(), &trial.edit.apply(trial.source()))
    }

    /// True only the first time that it is asked about a task.
    pub fn is_first_time(&mut self, task: String) -> bool {
        self.done.insert(task)
    }
}
