//! A copy of the tree that can be put back to how it began.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;
use xeric_change::is_installed_packages;

use crate::error::{TrialError, at};
use crate::process::Interrupt;
use crate::{git_stub, platform};

/// How to make one entry of a copy.
#[derive(Debug, Clone)]
pub enum Recipe {
    Folder,
    /// A copy of this file, never a hard link to it.
    File(PathBuf),
    Text(Vec<u8>),
    Link(PathBuf),
    /// A link to this path of the copy itself.
    InnerLink(PathBuf),
}

/// What every copy holds, by path from its root. A folder comes before what is in it.
#[derive(Debug, Default)]
pub struct Blueprint(pub BTreeMap<PathBuf, Recipe>);

impl Blueprint {
    /// Ignored files are taken too, since tests need some. `leaves_out` is asked of each path from the root.
    pub fn of(tree: &xeric_change::WorkTree, leaves_out: &dyn Fn(&Path) -> bool) -> Result<Self, TrialError> {
        let root = tree.root();
        let mut blueprint = Self::default();
        let mut walk = WalkDir::new(root).into_iter();
        while let Some(entry) = walk.next() {
            // What cannot be read here could not be read by the tests either.
            let Ok(entry) = entry else { continue };
            let (path, kind) = (entry.path(), entry.file_type());
            let Ok(relative) = path.strip_prefix(root) else { continue };
            let recipe = if entry.depth() == 0 {
                Some(Recipe::Folder)
            } else if leaves_out(relative)
                || [".git", "__pycache__", ".xeric/state"].iter().any(|name| path.ends_with(name))
            {
                None
            } else if kind.is_symlink() {
                Some(link(root, relative, &fs::read_link(path).map_err(at(path))?))
            } else if let Some(inside) = in_node_modules(relative) {
                package(path, inside)
            } else if !kind.is_dir() {
                kind.is_file().then(|| Recipe::File(path.to_owned()))
            } else if is_installed_packages(path) {
                Some(Recipe::Link(path.to_owned()))
            } else {
                (!path.join("CACHEDIR.TAG").exists()).then_some(Recipe::Folder)
            };
            if kind.is_dir() && !matches!(recipe, Some(Recipe::Folder)) {
                walk.skip_current_dir();
            }
            blueprint.0.extend(recipe.map(|recipe| (relative.to_owned(), recipe)));
        }
        if let Some(git) = tree.git() {
            git_stub::add(git, &mut blueprint);
        }
        Ok(blueprint)
    }
}

/// The rest of a path after its first `node_modules`.
fn in_node_modules(path: &Path) -> Option<&Path> {
    let mut parts = path.components();
    parts.find(|part| part.as_os_str() == "node_modules").map(|_| parts.as_path())
}

/// Packages are linked one by one. So a workspace's links to its own packages stay within the copy, and the caches
/// that tools put beside them are not written into the user's tree.
fn package(path: &Path, inside: &Path) -> Option<Recipe> {
    let name = inside.to_string_lossy();
    if name.starts_with(".cache") || name.starts_with(".vite") || name.starts_with(".tmp") {
        None
    } else if path.is_dir()
        && (name.is_empty() || name == ".bin" || name.starts_with('@') && inside.iter().count() == 1)
    {
        Some(Recipe::Folder)
    } else {
        Some(Recipe::Link(path.to_owned()))
    }
}

/// A link within the tree must stay within the copy, and one that leaves it must still arrive.
fn link(root: &Path, link: &Path, target: &Path) -> Recipe {
    let mut arrival = root.join(link.parent().unwrap_or(link));
    let mut leaves = target.is_absolute();
    for part in target.components() {
        match part {
            Component::ParentDir => drop(arrival.pop()),
            part => arrival.push(part),
        }
        leaves |= !arrival.starts_with(root);
    }
    match arrival.strip_prefix(root) {
        Ok(_) if !leaves => Recipe::Link(target.to_owned()),
        Ok(inner) => Recipe::InnerLink(inner.to_owned()),
        Err(_) => Recipe::Link(arrival),
    }
}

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
            lead: Duration::ZERO,
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn keep(&mut self, paths: impl Iterator<Item = PathBuf>) {
        self.kept.extend(paths.map(|path| self.root.join(path)));
    }

    /// Removes what is new, and makes again what was changed or lost.
    pub fn reset(&mut self, interrupt: &Interrupt) -> Result<(), TrialError> {
        let mut intact = BTreeMap::new();
        let kept: Vec<PathBuf> = self.kept.iter().filter(|path| path.exists()).cloned().collect();
        let walk = WalkDir::new(&self.root).follow_root_links(false).into_iter();
        let mut walk = walk.filter_entry(|entry| !kept.iter().any(|path| path == entry.path()));
        while let Some(entry) = walk.next() {
            let Ok(entry) = entry else { continue };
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
        for (relative, recipe) in &self.blueprint.0 {
            if !self.stamps.contains_key(&**relative)
                && !kept.iter().any(|path| self.root.join(relative).starts_with(path))
            {
                interrupt.check()?;
                let path = self.root.join(relative);
                let made = self.make(relative, recipe).map_err(at(&path))?;
                self.stamps.extend(made.map(|meta| (&**relative, Stamp::of(&meta))));
            }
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
            if !matches!(self.blueprint.0.get(relative), Some(Recipe::File(_))) {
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
