//! Says when rules, plugins, packs or settings may have changed. The only file that knows notify.
//!
//! Folders are watched, not files, because editors save by rename and deployments swap links. Events are only hints:
//! [`Live::reload`](super::Live::reload) reads everything again, so a lost event or an overflow costs nothing but time.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode};
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use walkdir::WalkDir;

use crate::Project;
use crate::project::{PACKS_FOLDER, PLUGINS_FOLDER, RULES_FOLDER};

/// A save is several events. It is over when there has been none for this long, or after [`LONGEST_WAIT`].
const QUIET: Duration = Duration::from_millis(25);
const LONGEST_WAIT: Duration = Duration::from_millis(200);
/// How often to look without a hint, for network file systems and for links that are swapped out of our sight.
const RESCAN: Duration = Duration::from_secs(2);
/// The same where the system gives no events, as when inotify has run out of watches.
const POLL: Duration = Duration::from_millis(150);

pub struct Watcher {
    home: PathBuf,
    system: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    /// Folders to watch besides those of rules, plugins and settings.
    others: BTreeSet<PathBuf>,
    is_polling: bool,
    hints: Receiver<()>,
    /// Keeps the channel open when there is no system watcher.
    _sender: SyncSender<()>,
}

impl Watcher {
    /// Make it before the first load, so that no change falls between the two.
    pub fn new(project: &Project) -> Self {
        let (sender, hints) = mpsc::sync_channel(1);
        let hint = sender.clone();
        let system = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            // Our own reading raises events too.
            let is_read =
                |kind| matches!(kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write));
            if !event.is_ok_and(|event| is_read(event.kind)) {
                let _ = hint.try_send(());
            }
        });
        let (home, folders) = (project.path(""), BTreeSet::new());
        let mut watcher = Self {
            home,
            system: system.ok(),
            folders,
            others: BTreeSet::new(),
            is_polling: false,
            hints,
            _sender: sender,
        };
        watcher.follow();
        watcher
    }

    pub(crate) fn also_follow(&mut self, folders: BTreeSet<PathBuf>) {
        if folders != self.others {
            self.others = folders;
            self.follow();
        }
    }

    /// Returns when it is time to reload.
    pub fn wait(&mut self) {
        if self.hints.recv_timeout(if self.is_polling { POLL } else { RESCAN }).is_ok() {
            let first = Instant::now();
            while first.elapsed() < LONGEST_WAIT && self.hints.recv_timeout(QUIET).is_ok() {}
        }
        self.follow();
    }

    /// Watches the folders that matter now: some may be new, and links may lead elsewhere.
    fn follow(&mut self) {
        let walks = [RULES_FOLDER, PLUGINS_FOLDER, PACKS_FOLDER]
            .map(|top| WalkDir::new(self.home.join(top)).follow_links(true));
        let below = walks.into_iter().flatten().flatten().map(walkdir::DirEntry::into_path);
        let real =
            below.chain([self.home.clone(), self.home.join(".xeric")]).filter_map(|path| path.canonicalize().ok());
        let folders: BTreeSet<PathBuf> = real
            .map(|path| if path.is_dir() { path } else { path.with_file_name("") })
            .chain(self.others.clone())
            .collect();

        self.is_polling = self.system.is_none();
        if let Some(system) = &mut self.system {
            for gone in self.folders.difference(&folders) {
                let _ = system.unwatch(gone);
            }
            // All of them again: a folder may have been replaced by another of the same name.
            for folder in &folders {
                self.is_polling |= system.watch(folder, RecursiveMode::NonRecursive).is_err();
            }
        }
        self.folders = folders;
    }
}
