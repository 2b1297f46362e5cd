//! The hooks, drivers and scripts that xeric carries, in the languages of the runners.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};

use crate::error::{TrialError, at};
use crate::platform;
use crate::workspace::{Folders, remove};

static HELPERS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/helpers");

/// Each with its path from `helpers/`.
fn files() -> Vec<(&'static Path, &'static str)> {
    let (mut folders, mut files) = (vec![&HELPERS], Vec::new());
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        files.extend(folder.files().filter_map(|file| Some((file.path(), file.contents_utf8()?))));
    }
    files
}

/// The text of a helper, by its path from `helpers/`.
pub fn helper_text(path: &str) -> &'static str {
    HELPERS.get_file(path).and_then(|file| file.contents_utf8()).unwrap_or_default()
}

/// Where a helper, or a folder of them, is on disk.
pub fn helper_path(folders: &Folders, path: &str) -> PathBuf {
    static VERSION: LazyLock<String> = LazyLock::new(|| blake3::hash(format!("{:?}", files()).as_bytes()).to_string());
    // Node's test runners neither transform nor measure what is in a folder named `node_modules`.
    folders.cache.join(format!("helpers-{:.16}/node_modules", *VERSION)).join(path)
}

/// Writes the helpers to the cache, unless all are there.
pub(super) fn install(folders: &Folders) -> Result<(), TrialError> {
    for (path, text) in files() {
        let file = helper_path(folders, &path.to_string_lossy());
        if !file.exists() {
            // Other runs use the cache too, so each file appears whole.
            let draft = folders.own.join("helper");
            let write = || {
                remove(&draft).and_then(|()| std::fs::create_dir_all(&folders.own))?;
                std::fs::write(&draft, text).and_then(|()| platform::write_script(&draft, text))?;
                std::fs::create_dir_all(file.with_file_name("")).and_then(|()| std::fs::rename(&draft, &file))
            };
            write().map_err(at(&file))?;
        }
    }
    Ok(())
}
