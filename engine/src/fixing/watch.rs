//! Waits for a file of the project to be saved.

use std::collections::{BTreeMap, BTreeSet};
use std::time::SystemTime;

use xeric_base::RepoPath;
use xeric_parse::SkipReason;

use crate::run::Interrupt;
use crate::snapshot::Watcher;
use crate::{Error, Project, Snapshot};

/// What has been saved.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Saved {
    OnlyTests(Vec<RepoPath>),
    Other,
}

pub struct TreeWatcher {
    watcher: Watcher,
    /// The files that xeric itself writes.
    outputs: Vec<RepoPath>,
    /// The size and time of each file that git does not ignore.
    stamps: BTreeMap<RepoPath, (u64, Option<SystemTime>)>,
}

impl TreeWatcher {
    /// Make it before the first run, so that what is saved during that is seen.
    pub fn new(project: &Project, outputs: &[RepoPath]) -> Result<Self, Error> {
        let mut own = Self { watcher: Watcher::new(project), outputs: outputs.to_owned(), stamps: BTreeMap::new() };
        own.changed(project).map(|_| own)
    }

    /// The files that have come, gone or changed since the last call.
    fn changed(&mut self, project: &Project) -> Result<Vec<RepoPath>, Error> {
        // Editors keep their swap files and backups under such names.
        let is_editors = |name: &str| name.ends_with('~') || name.starts_with(['.', '#']) && !name.contains(".env");
        let paths = project.tree.files_named(&|name| !is_editors(name))?;
        let root = project.tree.root();
        let stamp = |path: RepoPath| {
            let meta = path.under(root).metadata().ok().filter(|_| !self.outputs.contains(&path))?;
            Some((path, (meta.len(), meta.modified().ok())))
        };
        let earlier = std::mem::replace(&mut self.stamps, paths.into_iter().filter_map(stamp).collect());
        self.watcher.also_follow(self.stamps.keys().map(|path| path.under(root).with_file_name("")).collect());
        let paths = BTreeSet::from_iter(earlier.keys().chain(self.stamps.keys()));
        Ok(paths.into_iter().filter(|path| earlier.get(path) != self.stamps.get(path)).cloned().collect())
    }

    /// What has been saved since the last call of this or of [`TreeWatcher::wait`], if anything.
    pub fn saved(&mut self, project: &Project, snapshot: &Snapshot) -> Result<Option<Saved>, Error> {
        let is_test = |path: &RepoPath| {
            let language = snapshot.language_of(path).and_then(|language| language.language(path).ok());
            language.is_some_and(|language| language.skips_path(path.as_str()) == Some(SkipReason::Test))
        };
        Ok(match self.changed(project)? {
            changed if changed.is_empty() => None,
            changed if changed.iter().all(is_test) => Some(Saved::OnlyTests(changed)),
            _ => Some(Saved::Other),
        })
    }

    /// The same, but it waits until there is something. It calls `begin` first.
    pub fn wait(
        &mut self,
        project: &Project,
        snapshot: &Snapshot,
        interrupt: &Interrupt,
        begin: fn(),
    ) -> Result<Saved, Error> {
        begin();
        loop {
            interrupt.check()?;
            match self.saved(project, snapshot)? {
                Some(saved) => return Ok(saved),
                None => self.watcher.wait(),
            }
        }
    }
}
