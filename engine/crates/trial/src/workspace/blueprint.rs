//! What every copy of the tree holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use xeric_change::{WorkTree, is_installed_packages};

use super::git_stub;
use super::recipe::Recipe;
use crate::error::{TrialError, at};

const NEEDLESS: [&str; 6] = [".git", ".xeric/state", "__pycache__", ".pytest_cache", ".mypy_cache", ".ruff_cache"];

#[derive(Debug, Default)]
pub struct Blueprint {
    /// Of the user's tree.
    pub root: PathBuf,
    /// By path from the root. A folder comes before what is in it.
    pub entries: BTreeMap<PathBuf, Recipe>,
    /// The folders of installed packages, such as `node_modules`, by path from the root. They are not among the entries,
    /// since they are too large to put back for each mutant.
    pub packages: Vec<PathBuf>,
    /// What the tree has and a copy lacks, other than the caches that no test can need.
    pub left_out: Vec<PathBuf>,
    /// The projects beside the tree, which it may depend on by a relative path.
    pub neighbours: Vec<PathBuf>,
}

impl Blueprint {
    /// Ignored files are taken too, since tests need some. `leaves_out` is asked of each path from the root, and
    /// `is_project` of each folder beside the tree. `scratch` is where the copies go, which may be in the tree.
    pub fn of(
        tree: &WorkTree,
        leaves_out: &dyn Fn(&Path) -> bool,
        is_project: fn(&Path) -> bool,
        scratch: &Path,
    ) -> Result<Self, TrialError> {
        let root = tree.root();
        let mut blueprint = Self { root: root.to_owned(), neighbours: neighbours(root, is_project), ..Self::default() };
        let mut walk = WalkDir::new(root).into_iter();
        while let Some(entry) = walk.next() {
            // What cannot be read here could not be read by the tests either.
            let Ok(entry) = entry else { continue };
            let (path, kind) = (entry.path(), entry.file_type());
            let Ok(relative) = path.strip_prefix(root) else { continue };
            let mut recipe = None;
            if entry.depth() == 0 {
                recipe = Some(Recipe::Folder);
            } else if path == scratch
                || NEEDLESS.iter().any(|name| path.ends_with(name))
                || kind.is_symlink() && is_bazel_link(path)
            {
                // Nobody needs to be told that it is missing.
            } else if leaves_out(relative) {
                blueprint.left_out.push(relative.to_owned());
            } else if !kind.is_file() && path.is_dir() && is_installed_packages(path) && !is_inner_link(root, path) {
                blueprint.packages.push(relative.to_owned());
            } else if kind.is_symlink() {
                recipe = Some(Recipe::of_link(root, path, &fs::read_link(path).map_err(at(path))?));
            } else if kind.is_file() {
                recipe = Some(Recipe::File(path.to_owned()));
            } else if kind.is_dir() && !path.join("CACHEDIR.TAG").exists() {
                recipe = Some(Recipe::Folder);
            } else {
                blueprint.left_out.push(relative.to_owned());
            }
            if kind.is_dir() && recipe.is_none() {
                walk.skip_current_dir();
            }
            blueprint.entries.extend(recipe.map(|recipe| (relative.to_owned(), recipe)));
        }
        if let Some(git) = tree.git() {
            git_stub::add(git, &mut blueprint.entries);
        }
        Ok(blueprint)
    }
}

/// Whether a link is one of those that Bazel makes to its outputs. Through it, a test would find what the user has built.
fn is_bazel_link(link: &Path) -> bool {
    link.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"bazel-"))
        && fs::read_link(link).is_ok_and(|target| target.iter().any(|part| part == "execroot"))
}

/// Whether a path is a link to another place in the tree, which is copied by itself.
fn is_inner_link(root: &Path, path: &Path) -> bool {
    path.is_symlink() && path.canonicalize().is_ok_and(|target| target.starts_with(root))
}

fn neighbours(root: &Path, is_project: fn(&Path) -> bool) -> Vec<PathBuf> {
    const MOST: usize = 1000;
    let beside = root.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten().take(MOST);
    let folders = beside.map(|entry| entry.path()).filter(|path| path != root && path.is_dir());
    folders.filter(|folder| folder.join(".git").exists() || is_project(folder)).collect()
}
