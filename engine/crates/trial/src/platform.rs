//! All that differs between operating systems: process groups, links and ownership.

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// The variable by which a command's descendants are known, even those that leave its process group.
pub const MARK: &str = "_XERIC_WORKER";

#[cfg(unix)]
mod unix {
    use std::io;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::path::Path;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, getuid, kill_process, kill_process_group};

    pub const SHELL: [&str; 2] = ["sh", "-c"];
    pub const VENV_PYTHON: &str = "bin/python";

    /// Writes a shell script that can be run as a program.
    pub fn write_script(path: &Path, text: &str) -> io::Result<()> {
        std::fs::create_dir_all(path.parent().unwrap_or(path))?;
        std::fs::write(path, text)?;
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755))
    }

    pub fn lead_own_group(command: &mut Command) {
        command.process_group(0);
    }

    /// A command and all that it started. They are ended when this is dropped, or when xeric dies in any way.
    pub struct Family {
        leader: Option<Pid>,
        mark: String,
        watchdog: Option<Child>,
    }

    impl Family {
        pub fn of(leader: &Child, mark: &str) -> Self {
            // Its input ends when xeric does, even by SIGKILL.
            let mut watchdog = Command::new("sh");
            watchdog.args(["-c", "read _; kill -s KILL -- \"-$0\"", &leader.id().to_string()]).process_group(0);
            let watchdog = watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
            Self { leader: Some(Pid::from_child(leader)), mark: mark.to_owned(), watchdog }
        }

        /// What a killed run left behind under this mark.
        pub fn left_over(mark: &str) -> Self {
            Self { leader: None, mark: mark.to_owned(), watchdog: None }
        }

        /// Each living member with its resident pages. Empty where there is no `/proc`.
        fn members(&self) -> impl Iterator<Item = (Pid, u64)> {
            let entry = format!("{}={}", super::MARK, self.mark);
            std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(move |process| {
                let pid = Pid::from_raw(process.file_name().to_str()?.parse().ok()?)?;
                let stat = std::fs::read(process.path().join("stat")).ok()?;
                let stat = String::from_utf8_lossy(&stat);
                let fields: Vec<&str> = stat.rsplit_once(')')?.1.split_whitespace().collect();
                let (group, pages): (i32, u64) = (fields.get(2)?.parse().ok()?, fields.get(21)?.parse().ok()?);
                let is_marked = || {
                    let environment = std::fs::read(process.path().join("environ")).unwrap_or_default();
                    environment.split(|byte| *byte == 0).any(|own| own == entry.as_bytes())
                };
                let is_in_group = self.leader.is_some_and(|leader| leader.as_raw_nonzero().get() == group);
                (pages > 0 && (is_in_group || is_marked())).then_some((pid, pages))
            })
        }

        pub fn resident_bytes(&self) -> u64 {
            self.members().map(|(_, pages)| pages).sum::<u64>() * rustix::param::page_size() as u64
        }
    }

    impl Drop for Family {
        fn drop(&mut self) {
            // Errors mean that the process has gone already.
            let _ = self.leader.map(|leader| kill_process_group(leader, Signal::KILL));
            // A member may start another while we look, and a dying one may still write to the copy.
            for _ in 0..200 {
                if self.members().filter(|(pid, _)| kill_process(*pid, Signal::KILL).is_ok()).count() == 0 {
                    break;
                }
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            if let Some(watchdog) = &mut self.watchdog {
                let _ = watchdog.kill().and_then(|()| watchdog.wait());
            }
        }
    }

    pub fn symlink(target: &Path, link: &Path) -> io::Result<()> {
        std::os::unix::fs::symlink(target, link)
    }

    /// Makes a folder in a shared place that only this user can enter, and refuses one that another has put there.
    pub fn private_folder(parent: &Path, name: &str) -> io::Result<std::path::PathBuf> {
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
}

#[cfg(windows)]
mod windows {
    use std::io;
    use std::path::{Path, PathBuf};
    use std::process::{Child, Command};

    pub const SHELL: [&str; 2] = ["cmd", "/C"];
    pub const VENV_PYTHON: &str = "Scripts/python.exe";

    pub fn lead_own_group(_: &mut Command) {}

    /// A command and those of its descendants that are still attached to it.
    pub struct Family(Option<u32>);

    impl Family {
        pub fn of(leader: &Child, _mark: &str) -> Self {
            Self(Some(leader.id()))
        }

        pub fn left_over(_mark: &str) -> Self {
            Self(None)
        }

        /// Memory is not measured here, so it is not capped.
        pub fn resident_bytes(&self) -> u64 {
            0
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
}
