//! How one entry of a copy is made.

use std::path::{Component, Path, PathBuf};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Recipe {
    Folder,
    /// A copy of this file, never a hard link to it.
    File(PathBuf),
    Text(Vec<u8>),
    Link(PathBuf),
    /// A link to this path of the copy itself.
    InnerLink(PathBuf),
}

impl Recipe {
    /// For the link at `link`, an absolute path under `root`. A link within the tree must stay within the copy, and one
    /// that leaves the tree must still arrive.
    pub fn of_link(root: &Path, link: &Path, target: &Path) -> Self {
        let mut arrival = link.parent().unwrap_or(link).to_owned();
        let mut leaves = target.is_absolute();
        for part in target.components() {
            match part {
                Component::ParentDir => drop(arrival.pop()),
                part => arrival.push(part),
            }
            leaves |= !arrival.starts_with(root);
        }
        match arrival.strip_prefix(root) {
            Ok(_) if !leaves => Self::Link(target.to_owned()),
            Ok(inner) => Self::InnerLink(inner.to_owned()),
            Err(_) => path_within(root, &arrival).map_or(Self::Link(arrival), Self::InnerLink),
        }
    }
}

/// The path from `root` of an absolute path that leads into it, perhaps through a link. The path need not exist yet.
pub fn path_within(root: &Path, path: &Path) -> Option<PathBuf> {
    let mut folders = Vec::from_iter(path.ancestors().filter(|_| path.is_absolute()));
    folders.reverse();
    folders.into_iter().find_map(|folder| {
        let inner = folder.canonicalize().ok()?.strip_prefix(root).ok()?.to_owned();
        Some(inner.iter().chain(path.strip_prefix(folder).ok()?).collect())
    })
}
