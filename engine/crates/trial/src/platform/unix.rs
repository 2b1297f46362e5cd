//! Files on Linux and macOS.

use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::process::getuid;

pub const VENV_PYTHON: &str = "bin/python";
pub const VENV_PROGRAMS: &str = "bin";

/// Writes a shell script that can be run as a program.
pub fn write_script(path: &Path, text: &str) -> io::Result<()> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))?;
    std::fs::write(path, text)?;
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755))
}

pub fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

/// Makes a folder in a shared place that only this user can enter, and refuses one that another has put there.
pub fn private_folder(parent: &Path, name: &str) -> io::Result<PathBuf> {
    let folder = parent.join(format!("{name}-{}", getuid().as_raw()));
    std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
    let meta = folder.symlink_metadata()?;
    if meta.is_dir() && meta.uid() == getuid().as_raw() && meta.mode() & 0o022 == 0 {
        return Ok(folder);
    }
    Err(io::Error::other(format!("{} is open to other users; remove it", folder.display())))
}

pub fn let_owner_write(path: &Path) -> io::Result<()> {
    let meta = path.metadata()?;
    let wanted = if meta.is_dir() { 0o700 } else { 0o600 };
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(meta.mode() | wanted))
}
