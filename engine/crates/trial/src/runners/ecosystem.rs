//! How the projects of one ecosystem are found in a tree.

use std::path::Path;

use xeric_base::RepoPath;

use crate::runner::{Project, Runner, RunnerName};

pub struct Ecosystem {
    pub name: &'static str,
    /// The plugins' names for the languages that it tests. With none, it tests any.
    pub languages: &'static [&'static str],
    pub runners: &'static [RunnerName],
    /// The files that mark a project's folder, the usual one first.
    pub markers: &'static [&'static str],
    /// Given the root of the tree and a file, the folder of the project whose tests the file's mutants meet first.
    pub home: fn(&Path, &RepoPath) -> Option<RepoPath>,
    /// The folders of the other projects whose tests may run a project's code, given all the folders that have a marker.
    pub dependents: fn(&Project, Vec<RepoPath>) -> Vec<RepoPath>,
    /// An error says which tool is missing.
    pub open: fn(Project) -> Result<Box<dyn Runner>, String>,
}

impl Ecosystem {
    pub fn tests(&self, language: &str) -> bool {
        self.languages.is_empty() || self.languages.contains(&language)
    }
}
