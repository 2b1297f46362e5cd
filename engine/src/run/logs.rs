//! The folder that keeps each mutant's test output, for the last run.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use xeric_store::Store;

use crate::project::STATE_FOLDER;
use crate::propose::MutantId;
use crate::{Error, Project};

/// It has a file for each mutant, named `<id>.log`.
pub fn folder(project: &Project) -> PathBuf {
    project.path(STATE_FOLDER).join("logs")
}

/// Removes the logs of earlier runs, except those of the mutants that are kept.
pub fn clear(project: &Project, is_kept: impl Fn(MutantId) -> bool) -> Result<(), Error> {
    // The store makes git ignore the state folder.
    Store::create(&project.path(STATE_FOLDER))?;
    let folder = &folder(project);
    let clear = || {
        std::fs::create_dir_all(folder)?;
        for entry in folder.read_dir()? {
            let path = entry?.path();
            if mutant_of(&path).is_some_and(|mutant| !is_kept(mutant)) {
                match std::fs::remove_file(path) {
                    // Another shard in the same tree may have been quicker.
                    Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
                    _ => {}
                }
            }
        }
        Ok(())
    };
    clear().map_err(|cause| Error::cannot_write(folder, &cause))
}

/// `None` for a file that xeric did not write, which is then left alone.
fn mutant_of(log: &Path) -> Option<MutantId> {
    let ids = MutantId::with_prefix(log.file_name()?.to_str()?.strip_suffix(".log")?)?;
    (ids.start() == ids.end()).then_some(MutantId(*ids.start()))
}
