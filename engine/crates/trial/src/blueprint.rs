//! What every copy of the tree holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;
use xeric_change::is_installed_packages;

use crate::error::{TrialError, at};
use crate::{ecosystems, git_stub};

const NEEDLESS: [&str; 6] = [".git", ".xeric/state", "__pycache__", ".pytest_cache", ".mypy_cache", ".ruff_cache"];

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

#[derive(Debug, Default)]
pub struct Blueprint {
    /// Of the user's tree.
    pub root: PathBuf,
    /// By path from the root. A folder comes before what is in it.
    pub entries: BTreeMap<PathBuf, Recipe>,
    /// What the tree has and a copy lacks, other than the caches that no test can need.
    pub left_out: Vec<PathBuf>,
    /// The projects beside the tree, which it may depend on by a relative path.
    pub neighbours: Vec<PathBuf>,
}

impl Blueprint {
    /// Ignored files are taken too, since tests need some. `leaves_out` is asked of each path from the root.
    /// `scratch` is where the copies go, which may be in the tree.
    pub fn of(
        tree: &xeric_change::WorkTree,
        leaves_out: &dyn Fn(&Path) -> bool,
        scratch: &Path,
    ) -> Result<Self, TrialError> {
        let root = tree.root();
        let mut blueprint = Self { root: root.to_owned(), neighbours: neighbours(root), ..Self::default() };
        let mut walk = WalkDir::new(root).into_iter();
        while let Some(entry) = walk.next() {
            // What cannot be read here could not be read by the tests either.
            let Ok(entry) = entry else { continue };
            let (path, kind) = (entry.path(), entry.file_type());
            let Ok(relative) = path.strip_prefix(root) else { continue };
            let is_needless = path == scratch || NEEDLESS.iter().any(|name| path.ends_with(name));
            let recipe = if entry.depth() == 0 {
                Some(Recipe::Folder)
            } else if is_needless || leaves_out(relative) {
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
            match recipe {
                Some(recipe) => drop(blueprint.entries.insert(relative.to_owned(), recipe)),
                None if is_needless => {}
                None => blueprint.left_out.push(relative.to_owned()),
            }
        }
        if let Some(git) = tree.git() {
            git_stub::add(git, &mut blueprint);
        }
        Ok(blueprint)
    }
}

fn neighbours(root: &Path) -> Vec<PathBuf> {
    const MOST: usize = 1000;
    let beside = root.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten().take(MOST);
    let folders = beside.map(|entry| entry.path()).filter(|path| path != root && path.is_dir());
    folders.filter(|folder| folder.join(".git").exists() || ecosystems::is_project(folder)).collect()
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
