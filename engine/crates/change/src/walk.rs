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

/// Whether a file may be source code, by its size and its bytes.
pub fn is_text(path: &Path) -> bool {
    const LARGEST_SOURCE: u64 = 8 << 20;
    let is_utf16 = |bytes: &[u8]| bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff");
    let has_few_nuls = |bytes: &[u8]| bytes.iter().filter(|byte| **byte == 0).count() * 20 <= bytes.len();
    xeric_base::text::read(path, "", LARGEST_SOURCE).is_ok_and(|bytes| {
        !bytes.contains(&0) || is_utf16(&bytes) || str::from_utf8(&bytes).is_ok() && has_few_nuls(&bytes)
    })
}
