//! Puts a pack's files into the project, and takes them out.

use crate::project::PACKS_FOLDER;
use crate::snapshot::pack::Pack;
use crate::{Error, Project};

/// Replaces the pack's folder by renames. A watcher that looks before the lock file follows keeps its last good rules.
pub(super) fn install(project: &Project, pack: &Pack) -> Result<(), Error> {
    let packs = project.path(PACKS_FOLDER);
    let folder = packs.join(&pack.name);
    let replace = || -> std::io::Result<()> {
        std::fs::create_dir_all(&packs)?;
        // Its name is hidden, so it is not taken for a pack.
        let scratch = tempfile::Builder::new().prefix(".next").tempdir_in(&packs)?;
        let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
        for (path, bytes) in &pack.files {
            std::fs::create_dir_all(path.parent().unwrap_or_default().under(&new))?;
            std::fs::write(path.under(&new), bytes)?;
        }
        if folder.symlink_metadata().is_ok() {
            std::fs::rename(&folder, old)?;
        }
        std::fs::rename(new, &folder)
    };
    replace().map_err(|cause| Error::cannot_write(&folder, &cause))
}

pub(super) fn uninstall(project: &Project, name: &str) -> Result<(), Error> {
    let folder = project.path(PACKS_FOLDER).join(name);
    match std::fs::remove_dir_all(&folder) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::cannot_write(&folder, &cause)),
        _ => Ok(()),
    }
}
