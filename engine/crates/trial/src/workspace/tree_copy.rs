//! A copy of the tree that can be put back to how it began.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use walkdir::WalkDir;

use super::blueprint::Blueprint;
use super::files::{remove, write_new};
use super::recipe::Recipe;
use crate::error::{TrialError, at};
use crate::platform::{self, Interrupt, Watch};

/// Fewer entries are quicker to look through than to watch.
const WORTH_A_WATCH: usize = 64;
/// So many entries are worth more than one thread.
const MANY: usize = 500;

/// What shows that an entry was touched. A folder's time is not in it, since every test run changes that.
#[derive(PartialEq)]
struct Stamp(fs::FileType, fs::Permissions, Option<(u64, Option<SystemTime>)>);

impl Stamp {
    fn of(meta: &Metadata) -> Self {
        Self(meta.file_type(), meta.permissions(), (!meta.is_dir()).then(|| (meta.len(), meta.modified().ok())))
    }
}

pub struct TreeCopy<'a> {
    root: PathBuf,
    blueprint: &'a Blueprint,
    stamps: FxHashMap<&'a Path, Stamp>,
    /// With one, a reset looks only at what has been touched.
    watch: Option<Watch>,
    /// The watch knows of all that has happened since the stamps were right.
    is_followed: bool,
    /// The time given to each file that has been mutated.
    times: BTreeMap<PathBuf, SystemTime>,
    /// What a reset leaves as it is, once it is there.
    kept: BTreeSet<PathBuf>,
    /// What a fast path has put there, and needs to stay; with its stamp, if it must not change either.
    adopted: BTreeMap<PathBuf, Option<Stamp>>,
    /// How far ahead of the clock a mutated file is dated.
    pub lead: Duration,
}

impl<'a> TreeCopy<'a> {
    /// Nothing is written before the first [`TreeCopy::reset`].
    pub fn new(root: PathBuf, blueprint: &'a Blueprint) -> Self {
        Self {
            root,
            blueprint,
            stamps: FxHashMap::default(),
            watch: None,
            is_followed: false,
            times: BTreeMap::new(),
            kept: blueprint.packages.iter().cloned().collect(),
            adopted: BTreeMap::new(),
            lead: Duration::ZERO,
        }
    }

    /// Makes a file newer from now on than anything that an earlier run may have built from a mutant of it.
    pub fn renew(&mut self, relative: &Path) {
        if !self.times.contains_key(relative) {
            self.times.insert(relative.to_owned(), SystemTime::UNIX_EPOCH);
            self.stamps.remove(relative);
            self.is_followed = false;
        }
    }

    /// Has the next reset take a file from its original again, with a later time.
    pub fn copy_again(&mut self, relative: &Path) {
        self.times.entry(relative.to_owned()).or_insert(SystemTime::now());
        self.stamps.remove(relative);
        self.adopted.remove(relative);
        self.is_followed = false;
    }

    pub fn is_renewed(&self, relative: &Path) -> bool {
        self.times.contains_key(relative)
    }

    pub fn keep(&mut self, paths: impl Iterator<Item = PathBuf>) {
        self.kept.extend(paths);
    }

    /// Lets an entry stay as it is now. Unless `is_fixed`, it may also change.
    pub fn adopt(&mut self, relative: &Path, is_fixed: bool) {
        let stamp = self.root.join(relative).symlink_metadata().ok().map(|meta| Stamp::of(&meta));
        if stamp.as_ref() != self.stamps.get(relative) {
            self.stamps.remove(relative);
            self.adopted.insert(relative.to_owned(), stamp.filter(|_| is_fixed));
        }
    }

    pub fn adopted(&self) -> impl Iterator<Item = &Path> {
        self.adopted.keys().map(PathBuf::as_path)
    }

    pub fn adopt_all(&mut self, is_fixed: bool) {
        self.adopt_those(|_| true, is_fixed);
    }

    pub fn adopt_new(&mut self) {
        let blueprint = self.blueprint;
        self.adopt_those(|path| !blueprint.entries.contains_key(path), false);
    }

    /// What has been adopted already stays at least as fixed as it was.
    fn adopt_those(&mut self, is_wanted: impl Fn(&Path) -> bool, is_fixed: bool) {
        let is_kept = |path: &Path| path.strip_prefix(&self.root).is_ok_and(|path| self.kept.contains(path));
        let walk = WalkDir::new(&self.root).min_depth(1).into_iter().filter_entry(|entry| !is_kept(entry.path()));
        let paths: Vec<PathBuf> =
            walk.flatten().flat_map(|entry| entry.path().strip_prefix(&self.root).map(PathBuf::from)).collect();
        for path in paths.iter().filter(|path| is_wanted(path)) {
            let was_fixed = self.adopted.get(path).is_some_and(Option::is_some);
            // A file that gets mutants must still be put back after each, whatever a step of the command did to it.
            if was_fixed || !self.times.contains_key(path) {
                self.adopt(path, is_fixed || was_fixed);
            }
        }
    }

    /// As it began, without what was adopted. It looks at every entry, since a watch misses what is written through a
    /// memory map or a hard link.
    pub fn start_over(&mut self, interrupt: &Interrupt) -> Result<(), TrialError> {
        self.adopted.clear();
        self.is_followed = false;
        self.reset(interrupt).map(drop)
    }

    /// Removes what is new, and makes again what was changed or lost. Returns whether all that was adopted is still sound.
    pub fn reset(&mut self, interrupt: &Interrupt) -> Result<bool, TrialError> {
        if self.stamps.is_empty() || !self.root.exists() {
            self.link_neighbours().map_err(at(&self.root))?;
            let folders = self.blueprint.entries.values().filter(|recipe| matches!(recipe, Recipe::Folder));
            self.watch = (self.blueprint.entries.len() >= WORTH_A_WATCH).then(|| Watch::new(folders.count())).flatten();
            self.stamps.clear();
            self.is_followed = false;
        }
        let kept = Vec::from_iter(self.kept.iter().filter(|path| self.root.join(path).exists()).cloned());
        let is_kept = |path: &Path| kept.iter().any(|kept| path.starts_with(kept));
        let mut sound = 0;
        for top in self.suspects() {
            let mut intact = FxHashSet::default();
            sound += self.weed(&top, is_kept, &mut intact)?;
            let entries = self.blueprint.entries.range(top.clone()..).map(|(path, recipe)| (&**path, recipe));
            let mut lost = Vec::from_iter(
                entries.take_while(|(path, _)| path.starts_with(&top)).filter(|(path, _)| !intact.contains(path)),
            );
            lost.retain(|(path, _)| {
                self.stamps.remove(path);
                !self.adopted.contains_key(*path) && !is_kept(path)
            });
            self.make_all(lost, interrupt)?;
        }
        self.is_followed = true;
        Ok(sound == self.adopted.len())
    }

    /// The entries under which something may have changed, none of them under another.
    fn suspects(&mut self) -> Vec<PathBuf> {
        let is_followed = std::mem::take(&mut self.is_followed);
        let Some(mut all) = self.watch.as_mut().and_then(Watch::touched).filter(|_| is_followed) else {
            return vec![PathBuf::new()];
        };
        // A folder that was adopted has no watch.
        all.extend(self.adopted.keys().cloned());
        all.sort();
        all.dedup_by(|later, top| later.starts_with(top));
        all
    }

    /// Removes what is new or changed at or under `top`. Returns how much there is adopted and sound.
    fn weed(
        &self,
        top: &Path,
        is_kept: impl Fn(&Path) -> bool,
        intact: &mut FxHashSet<&'a Path>,
    ) -> Result<usize, TrialError> {
        let (mut walk, mut sound) = (WalkDir::new(self.path_of(top)).follow_root_links(false).into_iter(), 0);
        while let Some(entry) = walk.next() {
            let Ok(entry) = entry else { continue };
            let Ok(relative) = entry.path().strip_prefix(&self.root) else { continue };
            let has = |stamp: &Stamp| entry.metadata().is_ok_and(|meta| Stamp::of(&meta) == *stamp);
            if !is_kept(relative) {
                if let Some(stamp) = self.adopted.get(relative) {
                    sound += usize::from(stamp.as_ref().is_none_or(has));
                    continue;
                }
                if let Some((path, _)) = self.stamps.get_key_value(relative).filter(|(_, stamp)| has(stamp)) {
                    intact.insert(path);
                    continue;
                }
                remove(entry.path()).map_err(at(entry.path()))?;
            }
            if entry.file_type().is_dir() {
                walk.skip_current_dir();
            }
        }
        Ok(sound)
    }

    /// Without a slash at its end, which would lead through a link.
    fn path_of(&self, relative: &Path) -> PathBuf {
        self.root.iter().chain(relative).collect()
    }

    fn link_neighbours(&self) -> io::Result<()> {
        fs::create_dir_all(&self.root)?;
        for neighbour in &self.blueprint.neighbours {
            // Without the link, only what needs that neighbour fails.
            let _ = platform::symlink(neighbour, &self.root.with_file_name(neighbour.file_name().unwrap_or_default()));
        }
        Ok(())
    }

    /// Folders in their order, and then the rest on all cores.
    fn make_all(&mut self, entries: Vec<(&'a Path, &Recipe)>, interrupt: &Interrupt) -> Result<(), TrialError> {
        let mut rest = Vec::new();
        for (relative, recipe) in entries {
            match recipe {
                Recipe::Folder => {
                    self.stamps.extend(self.make(relative, recipe, None)?.map(|stamp| (relative, stamp)));
                    self.watch = self.watch.take().and_then(|watch| watch.with(&self.root, relative));
                }
                Recipe::File(original) if self.times.contains_key(relative) => {
                    let time = original.metadata().and_then(|meta| meta.modified()).unwrap_or(SystemTime::UNIX_EPOCH);
                    rest.push((relative, recipe, Some(self.next_time(relative, time))));
                }
                _ => rest.push((relative, recipe, None)),
            }
        }
        let make = |&(relative, recipe, time): &(&'a Path, &Recipe, _)| {
            interrupt.check()?;
            Ok(self.make(relative, recipe, time)?.map(|stamp| (relative, stamp)))
        };
        let made: Result<Vec<_>, TrialError> =
            if rest.len() < MANY { rest.iter().map(make).collect() } else { rest.par_iter().map(make).collect() };
        self.stamps.extend(made?.into_iter().flatten());
        Ok(())
    }

    /// `None` if the original has gone or may not be read. Without a `time`, a file has its original's.
    fn make(&self, relative: &Path, recipe: &Recipe, time: Option<SystemTime>) -> Result<Option<Stamp>, TrialError> {
        let path = self.path_of(relative);
        let made = match recipe {
            Recipe::Folder => fs::create_dir_all(&path),
            Recipe::Text(text) => fs::write(&path, text),
            Recipe::Link(target) => platform::symlink(target, &path),
            Recipe::InnerLink(target) => platform::symlink(&self.root.join(target), &path),
            Recipe::File(original) => match fs::File::open(original) {
                Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => {
                    return Ok(None);
                }
                opened => opened.and_then(|mut from| {
                    let meta = from.metadata()?;
                    write_new(&path, &mut from, time.unwrap_or(meta.modified()?), meta.permissions())
                }),
            },
        };
        made.and_then(|()| path.symlink_metadata()).map(|meta| Some(Stamp::of(&meta))).map_err(at(&path))
    }

    /// Replaces one file until the next reset.
    pub fn put(&mut self, relative: &Path, mut content: &[u8]) -> Result<(), TrialError> {
        let path = self.root.join(relative);
        let mut replace = || {
            if !matches!(self.blueprint.entries.get(relative), Some(Recipe::File(_))) {
                return Err(io::Error::other("this file is in a folder that is left out of the copy"));
            }
            let meta = path.metadata()?;
            let time = self.next_time(relative, meta.modified()?);
            remove(&path)?;
            write_new(&path, &mut content, time, meta.permissions())
        };
        replace().map_err(at(&path))
    }

    /// Each version of a mutated file is a whole second newer than the last, and never older than now. So no cache
    /// that goes by time and size, as Python's and make's do, can take one for another.
    fn next_time(&mut self, relative: &Path, original: SystemTime) -> SystemTime {
        let time = self.times.entry(relative.to_owned()).or_insert(original);
        *time = (*time + Duration::from_secs(1)).max(SystemTime::now() + self.lead);
        *time
    }
}

#[cfg(test)]
mod tests;
