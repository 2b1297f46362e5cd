//! Lists, writes and removes files.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::WalkDir;

use crate::platform;

pub(super) fn write_new(
    path: &Path,
    content: &mut impl io::Read,
    time: SystemTime,
    permissions: fs::Permissions,
) -> io::Result<()> {
    let mut file = fs::File::create_new(path)?;
    io::copy(content, &mut file)?;
    file.set_modified(time)?;
    file.set_permissions(permissions)
}

/// Copies a file with its time and mode, into a folder that need not exist.
pub fn copy_with_time(from: &Path, to: &Path) -> io::Result<()> {
    let (mut file, meta) = (fs::File::open(from)?, from.metadata()?);
    fs::create_dir_all(to.with_file_name("")).and_then(|()| remove(to))?;
    write_new(to, &mut file, meta.modified()?, meta.permissions())
}

/// Removes a file or a folder, even one that a test made read-only. Links are not followed.
pub fn remove(path: &Path) -> io::Result<()> {
    let Ok(meta) = path.symlink_metadata() else { return Ok(()) };
    if !meta.is_dir() {
        return fs::remove_file(path);
    }
    fs::remove_dir_all(path).or_else(|_| {
        platform::let_owner_write(path)?;
        path.read_dir()?.try_for_each(|entry| remove(&entry?.path()))?;
        fs::remove_dir(path)
    })
}

/// The files at any depth under a folder, in order and without following links.
pub fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}
