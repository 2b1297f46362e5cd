//! Lists a project's files without git.

use std::path::Path;

use xeric_base::RepoPath;

use crate::ChangeError;

/// Whether a folder holds what a package manager installed, which is never the project's own code.
pub fn is_installed_packages(folder: &Path) -> bool {
    folder.ends_with("node_modules") || folder.join("pyvenv.cfg").is_file() || folder.join("conda-meta").is_dir()
}

/// The files under `root` that are neither hidden nor ignored.
pub fn files(root: &Path) -> Result<Vec<RepoPath>, ChangeError> {
    let walk = ignore::WalkBuilder::new(root)
        .require_git(false)
        .parents(false)
        .ignore(false)
        .git_exclude(false)
        .filter_entry(|entry| entry.file_name() != "node_modules" && entry.file_name() != "site-packages")
        .build();
    let mut files = Vec::new();
    for entry in walk {
        let entry = entry?;
        if entry.file_type().is_some_and(|kind| kind.is_file()) {
            files.push(RepoPath::within(root, entry.path())?);
        }
    }
    Ok(files)
}
