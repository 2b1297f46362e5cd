//! Paths inside the tree under test.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

/// A path relative to the root of the tree, with `/` between its parts. It cannot lead outside the tree.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(transparent)]
pub struct RepoPath(String);

#[derive(Debug, thiserror::Error)]
#[error("the path `{0}` leads outside the project")]
pub struct OutsideTree(pub String);

impl RepoPath {
    /// The root of the tree itself.
    pub const ROOT: Self = Self(String::new());

    pub fn new(text: &str) -> Result<Self, OutsideTree> {
        let outside = || OutsideTree(text.to_owned());
        if text.starts_with('/') || Path::new(text).is_absolute() {
            return Err(outside());
        }
        let mut parts = Vec::new();
        for part in text.split(std::path::is_separator) {
            match part {
                "" | "." => {}
                ".." => drop(parts.pop().ok_or_else(outside)?),
                _ => parts.push(part),
            }
        }
        Ok(Self(parts.join("/")))
    }

    /// The part of `path` that lies under `root`.
    pub fn within(root: &Path, path: &Path) -> Result<Self, OutsideTree> {
        let rest = path.strip_prefix(root).map_err(|_| OutsideTree(path.display().to_string()))?;
        Self::new(&rest.to_string_lossy())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Where this path is in the tree at `root`.
    pub fn under(&self, root: &Path) -> PathBuf {
        if self.0.is_empty() { root.to_owned() } else { root.join(&self.0) }
    }

    pub fn join(&self, rest: &str) -> Result<Self, OutsideTree> {
        if self.0.is_empty() { Self::new(rest) } else { Self::new(&format!("{}/{rest}", self.0)) }
    }

    pub fn file_name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }

    pub fn parent(&self) -> Option<Self> {
        let folder = self.0.rsplit_once('/').map_or("", |(folder, _)| folder);
        (!self.0.is_empty()).then(|| Self(folder.to_owned()))
    }

    /// The folders that hold this path, the nearest first and the root last.
    pub fn folders(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), Self::parent)
    }

    /// What follows `folder`, if this path is `folder` or lies in it.
    pub fn relative_to(&self, folder: &Self) -> Option<&str> {
        match self.0.strip_prefix(&folder.0)? {
            rest if rest.is_empty() || folder.0.is_empty() => Some(rest),
            rest => rest.strip_prefix('/'),
        }
    }
}

impl<'de> Deserialize<'de> for RepoPath {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::new(&String::deserialize(input)?).map_err(serde::de::Error::custom)
    }
}

/// For messages: a name cannot start a line of its own, or pass for a `::command` of a CI service. [`RepoPath::as_str`] is exact.
impl fmt::Display for RepoPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = if self.0.trim_start().starts_with("::") { "./" } else { "" };
        if start.is_empty() && !self.0.contains(char::is_control) {
            return f.pad(if self.0.is_empty() { "." } else { &self.0 });
        }
        let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
        f.pad(&format!("{start}{}", String::from_iter(self.0.chars().map(escape))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(text: &str) -> RepoPath {
        RepoPath::new(text).unwrap()
    }

    #[test]
    fn no_path_leads_outside() {
        for text in ["../a", "a/../../b", "/etc/passwd"] {
            assert!(RepoPath::new(text).is_err(), "{text}");
        }
        assert_eq!(path("./a//b/../c").as_str(), "a/c");
    }

    #[test]
    fn a_folder_holds_whole_names_only() {
        assert_eq!(path("src/a.py").relative_to(&path("src")), Some("a.py"));
        assert_eq!(path("src/a.py").relative_to(&RepoPath::ROOT), Some("src/a.py"));
        assert_eq!(path("src2/a.py").relative_to(&path("src")), None);
        assert_eq!(path("a/b/c").folders().collect::<Vec<_>>(), [path("a/b"), path("a"), RepoPath::ROOT]);
    }
}
