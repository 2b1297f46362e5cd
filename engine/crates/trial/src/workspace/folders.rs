//! All that one worker has on disk: its copy of the tree, its installed packages, and a folder for everything else.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::blueprint::Blueprint;
use super::files::remove;
use super::packages::{PackagesCopy, clear_caches};
use super::recipe::path_within;
use super::scratch::Scratch;
use super::tree_copy::TreeCopy;
use crate::error::{TrialError, at};
use crate::platform::Interrupt;

/// The paths of one worker. They are the same from run to run, because build caches key on paths.
#[derive(Debug, Clone)]
pub struct Folders {
    /// The root of the user's tree.
    pub original: PathBuf,
    /// The root of the worker's copy of it.
    pub copy: PathBuf,
    /// Holds the copy, and whatever else the worker needs for as long as the run lasts.
    pub own: PathBuf,
    /// The first worker's `own`.
    pub first: PathBuf,
    /// The worker's own too, and kept for the next run.
    pub lasting: PathBuf,
    /// Shared by the workers, and kept for the next run.
    pub cache: PathBuf,
}

impl Folders {
    /// The first worker's counterpart of one of this worker's paths.
    pub fn of_first_worker(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.own).map_or(path.to_owned(), |rest| self.first.join(rest))
    }

    /// The copy's counterpart of a path that leads into the user's tree.
    pub fn in_copy(&self, original: &Path) -> Option<PathBuf> {
        Some(self.copy.iter().chain(&path_within(&self.original, original)?).collect())
    }

    /// Where the copy of a folder of installed packages is, whether that lies in the tree or not.
    pub fn packages(&self, original: &Path) -> PathBuf {
        match original.strip_prefix(&self.original) {
            Ok(relative) => self.copy.join(relative),
            Err(_) => self.own.join(format!("packages-{}", short_hash(original))),
        }
    }
}

fn short_hash(path: &Path) -> String {
    blake3::hash(path.as_os_str().as_encoded_bytes()).to_hex()[..16].to_owned()
}

pub struct Workspace<'a> {
    pub folders: Folders,
    pub blueprint: &'a Blueprint,
    copy: TreeCopy<'a>,
    /// The originals of the installed packages that it needs.
    packages: BTreeSet<PathBuf>,
    /// The folders that are moved to `folders.lasting` at the end, and back in the next run.
    lasting: BTreeSet<PathBuf>,
    interrupt: &'a Interrupt,
}

impl<'a> Workspace<'a> {
    /// Nothing is written before the first [`Workspace::start_over`].
    pub fn new(number: usize, scratch: &Scratch, blueprint: &'a Blueprint, interrupt: &'a Interrupt) -> Self {
        let own = scratch.work().join(number.to_string());
        let folders = Folders {
            original: blueprint.root.clone(),
            // Some builds and tests go by the name of the project's folder.
            copy: own.join("tree").join(blueprint.root.file_name().unwrap_or("root".as_ref())),
            own,
            first: scratch.work().join("0"),
            lasting: scratch.lasting().join(number.to_string()),
            cache: scratch.cache(),
        };
        Self {
            copy: TreeCopy::new(folders.copy.clone(), blueprint),
            packages: blueprint.packages.iter().map(|path| blueprint.root.join(path)).collect(),
            lasting: BTreeSet::new(),
            folders,
            blueprint,
            interrupt,
        }
    }

    /// An empty folder of its own, outside the copy.
    pub fn new_folder(&self, name: impl AsRef<Path>) -> Result<PathBuf, TrialError> {
        let folder = self.folders.own.join(name);
        remove(&folder).and_then(|()| fs::create_dir_all(&folder)).map_err(at(&folder))?;
        Ok(folder)
    }

    /// Lets a build's files and folders stay from mutant to mutant, so that it need not start over.
    pub fn keep(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.copy.keep(paths.into_iter());
    }

    /// Keeps a folder for the next run too, and brings back what the last run left of it. Returns whether this is the
    /// first call for that folder.
    pub fn keep_between_runs(&mut self, folder: &Path) -> bool {
        let is_new = self.lasting.insert(folder.to_owned());
        if is_new {
            // Without it, the folder is made anew.
            let _ = fs::rename(self.folders.lasting.join(short_hash(folder)), folder);
        }
        is_new
    }

    /// Makes a private copy of installed packages that lie outside the tree, at [`Folders::packages`].
    pub fn copy_packages(&mut self, original: &Path) -> Result<(), TrialError> {
        self.packages.insert(original.to_owned());
        self.provide_packages()
    }

    fn provide_packages(&mut self) -> Result<(), TrialError> {
        for original in self.packages.clone() {
            let copy = self.folders.packages(&original);
            if self.keep_between_runs(&copy) || !copy.exists() {
                let first = self.folders.of_first_worker(&copy);
                let shared = (first != copy).then_some(&*first);
                let roots = (&*self.folders.original, &*self.folders.copy);
                PackagesCopy { original: &original, copy: &copy, shared, roots, interrupt: self.interrupt }.update()?;
            }
        }
        Ok(())
    }

    /// Says that a file is going to be mutated. Each version of it is dated `lead` ahead of the clock, and later than
    /// anything that an earlier run may have built from a mutant of it.
    pub fn expect_mutants(&mut self, relative: &Path, lead: Duration) {
        self.copy.lead = lead;
        self.copy.renew(relative);
    }

    /// See [`TreeCopy::copy_again`].
    pub fn copy_again(&mut self, relative: &Path) {
        self.copy.copy_again(relative);
    }

    pub fn expects_mutants(&self, relative: &Path) -> bool {
        self.copy.is_renewed(relative)
    }

    /// Puts the copy back to how it began, without what was adopted.
    pub fn start_over(&mut self) -> Result<(), TrialError> {
        self.copy.start_over(self.interrupt)?;
        self.provide_packages()?;
        let mut copies = self.packages.iter().map(|original| self.folders.packages(original));
        copies.try_for_each(|copy| clear_caches(&copy).map_err(at(&copy)))
    }

    /// Undoes what the tests did to the copy, and leaves what was adopted. Returns whether all of that is still sound.
    pub fn reset(&mut self) -> Result<bool, TrialError> {
        let is_sound = self.copy.reset(self.interrupt)?;
        Ok(is_sound && self.packages.iter().all(|original| self.folders.packages(original).exists()))
    }

    /// Replaces a file until the next reset.
    pub fn put(&mut self, relative: &Path, content: &[u8]) -> Result<(), TrialError> {
        self.copy.put(relative, content)
    }

    /// Replaces a file until the copy starts over.
    pub fn put_and_adopt(&mut self, relative: &Path, content: &[u8]) -> Result<(), TrialError> {
        self.copy.put(relative, content).map(|()| self.copy.adopt(relative, true))
    }

    /// Adds a file until the copy starts over.
    pub fn add_and_adopt(&mut self, relative: &Path, text: &str) -> Result<(), TrialError> {
        let file = self.folders.copy.join(relative);
        remove(&file).and_then(|()| fs::write(&file, text)).map_err(at(&file))?;
        self.copy.adopt(relative, true);
        Ok(())
    }

    /// Lets all that is in the copy now, such as the results of a build, stay until it starts over. If `is_fixed`, a change
    /// to any of that makes it unsound.
    pub fn adopt_all(&mut self, is_fixed: bool) {
        self.copy.adopt_all(is_fixed);
    }

    /// All that has been adopted, by path from the root.
    pub fn adopted(&self) -> impl Iterator<Item = &Path> {
        self.copy.adopted()
    }

    /// The same for only what the blueprint lacks, so that a plain edit is still undone.
    pub fn adopt_new(&mut self) {
        self.copy.adopt_new();
    }
}

impl Drop for Workspace<'_> {
    fn drop(&mut self) {
        for folder in &self.lasting {
            let kept = self.folders.lasting.join(short_hash(folder));
            // If this fails, the next run makes the folder anew.
            let _ =
                fs::create_dir_all(&self.folders.lasting).and(remove(&kept)).and_then(|()| fs::rename(folder, kept));
        }
    }
}
