//! Finds a declared runner's project, and which of its commands fits.

use std::path::{Path, PathBuf};

use globset::GlobBuilder;
use regex::Regex;
use walkdir::WalkDir;
use xeric_base::RepoPath;

use crate::runner::RunnerSpec;
use crate::runners::files::text_of;

/// For a glob with `**`.
const DEEPEST: usize = 8;

/// The files that match a glob from a folder.
fn matching(folder: &Path, glob: &str) -> impl Iterator<Item = PathBuf> {
    let matcher = GlobBuilder::new(glob).literal_separator(true).build().map(|glob| glob.compile_matcher()).ok();
    let fixed = PathBuf::from_iter(glob.split('/').take_while(|part| !part.contains(['*', '?', '[', '{'])));
    let depth = if glob.contains("**") { DEEPEST } else { glob.split('/').count() - fixed.iter().count() };
    let is_match = move |path: &PathBuf| {
        path.is_file()
            && matcher.as_ref().zip(path.strip_prefix(folder).ok()).is_some_and(|(own, path)| own.is_match(path))
    };
    WalkDir::new(folder.join(fixed))
        .max_depth(depth)
        .into_iter()
        .flatten()
        .map(|entry| entry.into_path())
        .filter(is_match)
}

/// The nearest folder above a file that has a marker, or else the root.
pub fn home(spec: &RunnerSpec, root: &Path, file: &RepoPath) -> RepoPath {
    let has_marker =
        |folder: &RepoPath| spec.markers.iter().any(|own| matching(&folder.under(root), own).next().is_some());
    file.folders().find(has_marker).unwrap_or_default()
}

/// The place among the spec's commands of the first that fits a folder.
pub fn command(spec: &RunnerSpec, folder: &Path) -> Option<usize> {
    let holds = |(glob, text): (&String, &String)| {
        Regex::new(text).is_ok_and(|text| matching(folder, glob).any(|file| text.is_match(&text_of(&file))))
    };
    spec.commands.iter().position(|command| command.when.iter().all(holds))
}
