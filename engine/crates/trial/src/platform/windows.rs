//! Files and processes on Windows.

use std::fs::File;
use std::io;
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Arc;

/// They rest on `fork` and on shell scripts.
pub const HAS_FAST_PATHS: bool = false;
pub const VENV_PYTHON: &str = "Scripts/python.exe";
pub const VENV_PROGRAMS: &str = "Scripts";

/// cmd does not read quotes as programs do, so it gets the line as it is.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new("cmd");
    command.raw_arg(format!("/S /C \"{line}\""));
    command
}

/// Nothing outlives xeric here to clear up, so the folder of a killed run waits for the next.
pub struct Watchdog;

impl Watchdog {
    pub fn over(_folder: &Path, _lock: &File) -> Self {
        Self
    }
}

#[derive(Clone)]
pub struct Mark;

impl Mark {
    pub fn new(_: &Arc<Watchdog>, _index: usize) -> Self {
        Self
    }

    pub fn another(&self) -> Self {
        Self
    }
}

/// A command and those of its descendants that are still attached to it.
pub struct Family(Option<u32>);

impl Family {
    pub fn start(command: &mut Command, _: &Mark) -> io::Result<(Child, Self)> {
        let child = command.spawn()?;
        let family = Self(Some(child.id()));
        Ok((child, family))
    }

    pub fn left_over(_: &Arc<Watchdog>) -> Self {
        Self(None)
    }

    /// Descendants are not listed here, so they end only with the command.
    pub fn accept_newcomers(&mut self) {}

    pub fn end_newcomers(&mut self) {}

    /// Memory is not measured here, so it is not capped.
    pub fn usage(&mut self) -> super::Usage {
        super::Usage::default()
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        let _ = self.0.map(|pid| Command::new("taskkill").args(["/T", "/F", "/PID", &pid.to_string()]).output());
    }
}

pub fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if link.with_file_name(target).is_dir() { symlink_dir(target, link) } else { symlink_file(target, link) }
}

/// A shell script is no program here, so nothing is written, and whoever wanted it goes without.
pub fn write_script(_: &Path, _: &str) -> io::Result<()> {
    Ok(())
}

/// The temporary folder is the user's own already.
pub fn private_folder(parent: &Path, name: &str) -> io::Result<PathBuf> {
    std::fs::create_dir_all(parent.join(name)).map(|()| parent.join(name))
}

pub fn let_owner_write(path: &Path) -> io::Result<()> {
    let mut permissions = path.metadata()?.permissions();
    #[expect(clippy::permissions_set_readonly_false, reason = "on Windows this only clears an attribute")]
    permissions.set_readonly(false);
    std::fs::set_permissions(path, permissions)
}
