//! Writes the few files that xeric keeps in a project.

use std::io::Write;
use std::path::Path;

use crate::Error;

/// Writes by a rename, so that neither a full disk nor a watcher meets half a file.
pub fn replace(path: &Path, content: &[u8]) -> Result<(), Error> {
    let write = || {
        let mut next =
            tempfile::Builder::new().make_in(path.parent().unwrap_or(path), |path| std::fs::File::create_new(path))?;
        next.write_all(content)?;
        if let Ok(old) = path.metadata() {
            next.as_file().set_permissions(old.permissions())?;
        }
        next.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|cause| Error::cannot_write(path, &cause))
}
