//! Which entries of some folders have been touched, as Linux tells it. The `notify` crate would hand that over from a thread
//! of its own, at no certain time; here all that a process did is known once it has done it.

use std::ffi::OsStr;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;
use rustix::fs::inotify::{self, CreateFlags, ReadFlags, Reader, WatchFlags};
use rustix::io::Errno;

/// The user's editor and tests need inotify too. So all copies together take at most half of the watches, and so many instances.
const MOST_INSTANCES: usize = 32;
static TAKEN: AtomicUsize = AtomicUsize::new(0);

pub struct Watch {
    queue: OwnedFd,
    /// From the root.
    folders: FxHashMap<i32, PathBuf>,
    share: usize,
}

impl Watch {
    /// For so many folders, if they can be spared.
    pub fn new(folders: usize) -> Option<Self> {
        let limit: usize =
            std::fs::read_to_string("/proc/sys/fs/inotify/max_user_watches").ok()?.trim().parse().ok()?;
        let share = folders.max(limit / 2 / MOST_INSTANCES);
        let queue = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
        let taken = TAKEN.fetch_add(share, Ordering::Relaxed) + share;
        Some(Self { queue, folders: FxHashMap::default(), share }).filter(|_| taken <= limit / 2)
    }

    /// `None` if the folder cannot be watched, since the rest is then of no use.
    pub fn with(mut self, root: &Path, folder: &Path) -> Option<Self> {
        let changes = WatchFlags::ALL_EVENTS - WatchFlags::ACCESS - WatchFlags::OPEN - WatchFlags::CLOSE_NOWRITE;
        let number = inotify::add_watch(&self.queue, root.join(folder), changes | WatchFlags::DONT_FOLLOW).ok()?;
        self.folders.insert(number, folder.to_owned());
        Some(self)
    }

    /// Since it was last asked. `None` if it has lost count.
    pub fn touched(&mut self) -> Option<Vec<PathBuf>> {
        let mut buffer = [MaybeUninit::uninit(); 1 << 14];
        let (mut reader, mut paths, mut is_whole) = (Reader::new(&self.queue, &mut buffer), Vec::new(), true);
        loop {
            let event = match reader.next() {
                Err(Errno::INTR) => continue,
                Err(error) => return (is_whole && error == Errno::AGAIN).then_some(paths),
                Ok(event) => event,
            };
            match (self.folders.get(&event.wd()), event.file_name()) {
                (None, _) => is_whole = false,
                (Some(folder), Some(name)) => paths.push(folder.join(OsStr::from_bytes(name.to_bytes()))),
                (Some(folder), None) => paths.push(folder.clone()),
            }
            if event.events().contains(ReadFlags::IGNORED) {
                self.folders.remove(&event.wd());
            }
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        TAKEN.fetch_sub(self.share, Ordering::Relaxed);
    }
}
