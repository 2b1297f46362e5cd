//! Gives a copy a repository of its own, for tests and builds that ask git. It borrows the original's objects, which
//! git only ever reads, and copies the little else.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use xeric_change::Git;

use super::recipe::Recipe;

const COPIED: [&str; 7] = ["HEAD", "index", "packed-refs", "shallow", "refs", "reftable", "info"];

/// Adds the entries of `.git` to those of a copy.
pub fn add(git: &Git, entries: &mut BTreeMap<PathBuf, Recipe>) {
    let (Ok(copied), Ok(others)) = (git.own_paths(COPIED), git.own_paths(["objects", "config"])) else { return };
    let [objects, config] = &others[..] else { return };
    let mut add = |path: &Path, recipe| entries.insert(Path::new(".git").join(path).components().collect(), recipe);
    for folder in ["", "refs", "objects", "objects/info"] {
        add(folder.as_ref(), Recipe::Folder);
    }
    add("objects/info/alternates".as_ref(), Recipe::Text([objects.as_os_str().as_encoded_bytes(), b"\n"].concat()));
    // The first two settings would point the copy's git at the original tree, or at none. CI keeps its token in the third.
    let config = std::fs::read(config).unwrap_or_default();
    let is_portable = |line: &&[u8]| {
        !["worktree =", "bare =", "extraheader ="].iter().any(|key| line.trim_ascii().starts_with(key.as_bytes()))
    };
    add(
        "config".as_ref(),
        Recipe::Text(config.split_inclusive(|byte| *byte == b'\n').filter(is_portable).flatten().copied().collect()),
    );
    for (name, original) in COPIED.iter().zip(&copied) {
        for entry in WalkDir::new(original).into_iter().flatten() {
            let recipe =
                if entry.file_type().is_dir() { Recipe::Folder } else { Recipe::File(entry.path().to_owned()) };
            add(&Path::new(name).join(entry.path().strip_prefix(original).unwrap_or(entry.path())), recipe);
        }
    }
    // With `core.splitIndex`, most of the index is in these files beside it.
    let beside_index = copied.get(1).and_then(|index| index.parent()?.read_dir().ok());
    for entry in beside_index.into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(b"sharedindex.") {
            add(entry.file_name().as_ref(), Recipe::File(entry.path()));
        }
    }
}
