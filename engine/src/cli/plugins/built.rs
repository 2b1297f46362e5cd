//! Finds and loads a plugin that is not installed yet.

use std::path::{Path, PathBuf};

use xeric::snapshot::{PluginFile, Sources};
use xeric::{Error, Project, Snapshot};

/// These plugins in the place of the project's, and no rules but the bundled ones.
pub fn alone(project: &Project, mut plugins: Vec<PluginFile>) -> Result<Snapshot, Error> {
    let bundled = Sources::bundled();
    plugins.extend(bundled.plugins.iter().cloned());
    Snapshot::build(&Sources { plugins, ..bundled }, project.plugin_cache().as_deref())
}

/// Where a crate's plugin is built to.
pub fn built_in(folder: &Path) -> PathBuf {
    let real = folder.canonicalize().unwrap_or_default();
    folder.join(real.file_name().unwrap_or("plugin".as_ref())).with_added_extension("wasm")
}

pub fn is_plugin_crate(folder: &Path) -> bool {
    std::fs::read_to_string(folder.join("Cargo.toml"))
        .is_ok_and(|manifest| manifest.contains("xeric-sdk") && manifest.contains("cdylib"))
}
