//! A copy of the tree that can be put back to how it began.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use crate::blueprint::{Blueprint, Recipe};
use crate::error::{TrialError, at};
use crate::platform;
use crate::process::Interrupt;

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
    stamps: BTreeMap<&'a Path, Stamp>,
    /// The time given to each file that has been mutated.
    times: BTreeMap<PathBuf, SystemTime>,
    /// What a reset leaves as it is, once it is there.
    kept: BTreeSet<PathBuf>,
    /// What a shortcut has put there, and needs to stay; with its stamp, if it must not change either.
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
            stamps: BTreeMap::new(),
            times: BTreeMap::new(),
            kept: BTreeSet::new(),
            adopted: BTreeMap::new(),
            lead: Duration::ZERO,
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Makes a file newer from now on than anything that an earlier run may have built from a mutant of it.
    pub fn renew(&mut self, relative: &Path) {
        if !self.times.contains_key(relative) {
            self.times.insert(relative.to_owned(), SystemTime::UNIX_EPOCH);
            self.stamps.remove(relative);
        }
    }

    pub fn keep(&mut self, paths: impl Iterator<Item = PathBuf>) {
        self.kept.extend(paths.map(|path| self.root.join(path)));
    }

    /// Lets an entry stay as it is now. Unless `is_fixed`, it may also change.
    pub fn adopt(&mut self, relative: &Path, is_fixed: bool) {
        let stamp = self.root.join(relative).symlink_metadata().ok().map(|meta| Stamp::of(&meta));
        if stamp.as_ref() != self.stamps.get(relative) {
            self.stamps.remove(relative);
            self.adopted.insert(relative.to_owned(), stamp.filter(|_| is_fixed));
        }
    }

    pub fn adopt_all(&mut self, is_fixed: bool) {
        let walk =
            WalkDir::new(&self.root).min_depth(1).into_iter().filter_entry(|entry| !self.kept.contains(entry.path()));
        let paths: Vec<PathBuf> =
            walk.flatten().flat_map(|entry| entry.path().strip_prefix(&self.root).map(PathBuf::from)).collect();
        paths.iter().for_each(|path| self.adopt(path, is_fixed));
    }

    /// As it began, without what was adopted.
    pub fn start_over(&mut self, interrupt: &Interrupt) -> Result<(), TrialError> {
        self.adopted.clear();
        self.reset(interrupt).map(drop)
    }

    /// Removes what is new, and makes again what was changed or lost. Returns whether all that was adopted is still sound.
    pub fn reset(&mut self, interrupt: &Interrupt) -> Result<bool, TrialError> {
        let (mut intact, mut sound) = (BTreeMap::new(), 0);
        if self.stamps.is_empty() || !self.root.exists() {
            self.link_neighbours().map_err(at(&self.root))?;
        }
        let kept: Vec<PathBuf> = self.kept.iter().filter(|path| path.exists()).cloned().collect();
        let walk = WalkDir::new(&self.root).follow_root_links(false).into_iter();
        let mut walk = walk.filter_entry(|entry| !kept.iter().any(|path| path == entry.path()));
        while let Some(entry) = walk.next() {
            let Ok(entry) = entry else { continue };
            if let Some(stamp) = entry.path().strip_prefix(&self.root).ok().and_then(|path| self.adopted.get(path)) {
                sound += usize::from(
                    stamp.as_ref().is_none_or(|stamp| entry.metadata().is_ok_and(|meta| Stamp::of(&meta) == *stamp)),
                );
                continue;
            }
            let known = entry.path().strip_prefix(&self.root).ok().and_then(|path| self.stamps.remove_entry(path));
            match known.filter(|(_, stamp)| entry.metadata().is_ok_and(|meta| Stamp::of(&meta) == *stamp)) {
                Some((path, stamp)) => drop(intact.insert(path, stamp)),
                None => {
                    if entry.file_type().is_dir() {
                        walk.skip_current_dir();
                    }
                    remove(entry.path()).map_err(at(entry.path()))?;
                }
            }
        }
        self.stamps = intact;
        for (relative, recipe) in &self.blueprint.entries {
            if !self.stamps.contains_key(&**relative)
                && !self.adopted.contains_key(relative)
                && !kept.iter().any(|path| self.root.join(relative).starts_with(path))
            {
                interrupt.check()?;
                let path = self.root.join(relative);
                let made = self.make(relative, recipe).map_err(at(&path))?;
                self.stamps.extend(made.map(|meta| (&**relative, Stamp::of(&meta))));
            }
        }
        Ok(sound == self.adopted.len())
    }

    fn link_neighbours(&self) -> io::Result<()> {
        fs::create_dir_all(&self.root)?;
        for neighbour in &self.blueprint.neighbours {
            // Without the link, only what needs that neighbour fails.
            let _ = platform::symlink(neighbour, &self.root.with_file_name(neighbour.file_name().unwrap_or_default()));
        }
        Ok(())
    }

    /// `None` if the original has gone or may not be read.
    fn make(&mut self, relative: &Path, recipe: &Recipe) -> io::Result<Option<Metadata>> {
        let path = self.root.join(relative);
        match recipe {
            Recipe::Folder => fs::create_dir_all(&path)?,
            Recipe::Text(text) => fs::write(&path, text)?,
            Recipe::Link(target) => platform::symlink(target, &path)?,
            Recipe::InnerLink(target) => platform::symlink(&self.root.join(target), &path)?,
            Recipe::File(original) => {
                let mut from = match fs::File::open(original) {
                    Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => {
                        return Ok(None);
                    }
                    opened => opened?,
                };
                let meta = from.metadata()?;
                let was_mutated = self.times.contains_key(relative);
                let time = if was_mutated { self.next_time(relative, meta.modified()?) } else { meta.modified()? };
                write_new(&path, &mut from, time, meta.permissions())?;
            }
        }
        path.symlink_metadata().map(Some)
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

fn write_new(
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
pub fn with_time(from: &Path, to: &Path) -> io::Result<()> {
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
