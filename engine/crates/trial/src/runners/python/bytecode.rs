//! The bytecode of a copy, which is kept from run to run. Compiling the tests anew can take as long as running them.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;

use crate::runners::files::text_of;
use crate::workspace::{Folders, Workspace, files_under, remove};

/// A hash of each Python file that is not mutated, by its path from the root.
type Sources = BTreeMap<String, String>;

/// For `PYTHONPYCACHEPREFIX`. It is outside the copy, where it outlives a reset, and outside the user's virtual environment.
pub fn prefix(folders: &Folders) -> PathBuf {
    folders.cache.join("bytecode")
}

fn sources(workspace: &Workspace<'_>) -> Sources {
    let is_source = |path: &Path| path.extension().is_some_and(|own| own == "py") && !workspace.expects_mutants(path);
    let paths = Vec::from_iter(workspace.blueprint.entries.keys().filter(|path| is_source(path)));
    let copy = &workspace.folders.copy;
    let with_hash = |path: &&PathBuf| {
        Some((path.to_str()?.to_owned(), blake3::hash(&std::fs::read(copy.join(path)).ok()?).to_string()))
    };
    paths.par_iter().filter_map(with_hash).collect()
}

/// As `shop.py` for `shop.cpython-311.pyc`, and for pytest's `shop.cpython-311-pytest-9.0.0.pyc`.
fn source_of(bytecode: &Path) -> Option<String> {
    let (module, _) = bytecode.file_name()?.to_str()?.split_once('.')?;
    Some(bytecode.with_file_name(format!("{module}.py")).to_str()?.to_owned())
}

/// Removes the bytecode of each file that has been mutated or edited since the last run. Python would go only by its time
/// and size. The copy must be clean.
pub fn remove_stale(workspace: &Workspace<'_>) -> io::Result<()> {
    let mirrored = workspace.folders.copy.components().filter(|part| matches!(part, Component::Normal(_)));
    let folder = prefix(&workspace.folders).join(PathBuf::from_iter(mirrored));
    let record = folder.with_added_extension("json");
    let (before, now): (Sources, _) = (serde_json::from_str(&text_of(&record)).unwrap_or_default(), sources(workspace));
    let is_sound = |bytecode: &Path| {
        let is_unchanged = |source| now.get(&source).is_some_and(|hash| before.get(&source) == Some(hash));
        let is_installed = workspace.blueprint.packages.iter().any(|packages| bytecode.starts_with(packages));
        is_installed || source_of(bytecode).is_some_and(is_unchanged)
    };
    let stale = Vec::from_iter(files_under(&folder).filter(|file| !file.strip_prefix(&folder).is_ok_and(is_sound)));
    stale.iter().try_for_each(|file| remove(file))?;
    std::fs::create_dir_all(&folder)?;
    std::fs::write(record, serde_json::to_vec(&now)?)
}
