//! The folder that holds a run's copies. Its path is the same from run to run, because build caches key on paths.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;

use super::files;
use crate::error::{TrialError, at};
use crate::platform::{self, Family, Mark, Watchdog};

pub struct Scratch {
    folder: PathBuf,
    watchdog: Arc<Watchdog>,
    _lock: File,
}

impl Scratch {
    /// Takes the first folder for this tree that no other run holds, and clears what a killed run left in it.
    pub fn claim(root: &Path) -> Result<Self, TrialError> {
        let temp = std::env::temp_dir();
        let home = platform::private_folder(&temp, "xeric").and_then(|home| home.canonicalize()).map_err(at(&temp))?;
        let tree = blake3::hash(root.as_os_str().as_encoded_bytes()).to_hex();
        let mut slot = 0;
        loop {
            let folder = home.join(format!("{}-{slot}", &tree[..10]));
            std::fs::create_dir_all(&folder).map_err(at(&folder))?;
            let lock = File::create(folder.join("lock")).map_err(at(&folder))?;
            match lock.try_lock() {
                Ok(()) => {
                    let watchdog = Arc::new(Watchdog::over(&folder.join("work"), &lock));
                    let scratch = Self { folder, watchdog, _lock: lock };
                    scratch.clear().map_err(at(&scratch.folder))?;
                    std::fs::write(scratch.folder.join("origin"), root.as_os_str().as_encoded_bytes())
                        .map_err(at(&scratch.folder))?;
                    home.read_dir()
                        .into_iter()
                        .flatten()
                        .flatten()
                        .for_each(|other| drop(clear_if_abandoned(&other.path())));
                    return Ok(scratch);
                }
                Err(TryLockError::WouldBlock) => slot += 1,
                Err(TryLockError::Error(cause)) => return Err(at(&folder)(cause)),
            }
        }
    }

    /// The folder of all xeric's runs, which a copy must not take in.
    pub fn home(&self) -> &Path {
        self.folder.parent().unwrap_or(&self.folder)
    }

    /// For what lasts only as long as the run.
    pub fn work(&self) -> PathBuf {
        self.folder.join("work")
    }

    /// For what is kept for the next run in this tree.
    pub fn lasting(&self) -> PathBuf {
        self.folder.join("lasting")
    }

    /// For what may be kept from run to run, and shared between trees.
    pub fn cache(&self) -> PathBuf {
        self.home().join("cache")
    }

    pub fn mark(&self, index: usize) -> Mark {
        Mark::new(&self.watchdog, index)
    }

    fn clear(&self) -> std::io::Result<()> {
        if self.work().exists() {
            drop(Family::left_over(&self.watchdog));
        }
        let workers = self.work().read_dir().into_iter().flatten().flatten();
        workers.par_bridge().try_for_each(|worker| files::remove(&worker.path()))?;
        files::remove(&self.work())
    }
}

/// Removes what was kept for a tree that has gone, or that has had no run for a week.
fn clear_if_abandoned(folder: &Path) -> std::io::Result<()> {
    const WEEK: Duration = Duration::from_secs(7 * 24 * 3600);
    let (lasting, origin) = (folder.join("lasting"), folder.join("origin"));
    lasting.metadata()?;
    let lock = File::open(folder.join("lock"))?;
    let is_old = origin.metadata()?.modified()?.elapsed().is_ok_and(|age| age > WEEK);
    if (is_old || !Path::new(&std::fs::read_to_string(origin)?).exists()) && lock.try_lock().is_ok() {
        files::remove(&lasting)?;
    }
    Ok(())
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // If this fails, the next run tries again.
        let _ = self.clear();
    }
}
