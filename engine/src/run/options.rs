//! What a run is asked to do, once flags, variables and settings have been weighed.

use std::path::PathBuf;

use xeric_base::RepoPath;
use xeric_trial::{GivenCommands, Limits};

use crate::Project;
use crate::select::{Shard, Strategy};

/// Where the changed lines come from.
#[derive(Debug, Clone)]
pub enum Scope {
    /// The working tree against its merge base with this revision, or with the default branch.
    Since(Option<String>),
    Diff {
        name: String,
        bytes: Vec<u8>,
    },
    All,
}

/// The choice of lines and mutants.
#[derive(Debug, Clone)]
pub struct Choice {
    pub scope: Scope,
    /// Only files at or under these count. Empty for all.
    pub paths: Vec<RepoPath>,
    pub strategy: Strategy,
    pub seed: u64,
    pub suppress: bool,
    /// Coverage reports.
    pub coverage: Vec<PathBuf>,
    pub shard: Option<Shard>,
}

impl Choice {
    /// What a project's settings ask for, where no flag says otherwise.
    pub fn of(project: &Project) -> Self {
        let settings = &project.settings;
        Self {
            scope: Scope::Since(settings.base.clone()),
            paths: Vec::new(),
            strategy: settings.select.unwrap_or_default(),
            seed: settings.seed.unwrap_or(0),
            suppress: true,
            coverage: settings.coverage.iter().map(|path| project.path(path)).collect(),
            shard: None,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Testing {
    pub commands: GivenCommands,
    pub limits: Limits,
    pub findings_per_file: usize,
}
