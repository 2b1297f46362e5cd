//! The bundled plugins: each crate in `plugins/` is built into `plugins/built/`, which is committed. So is each crate
//! in `sdk/examples/`, into its pack in `plugins/packs/`.
//!
//! Two toolchains never build the same bytes, so freshness is not checked by rebuilding. Each built file ends with a
//! stamp: a hash of its own bytes together with its sources.

use std::path::{Path, PathBuf};

use crate::{KitError, Toolchain, at};

/// A wasm custom section: its id, its length, and its name's length and name. The hash follows.
const STAMP_HEADER: &[u8] = b"\x00\x2e\x0dxeric.sources";

pub struct Bundled {
    pub name: String,
    workspace: PathBuf,
    /// It is outside the workspace, as a third party's is, and ships in a pack.
    is_example: bool,
}

fn crates_in(folder: &Path) -> Result<Vec<String>, KitError> {
    let entries = folder.read_dir().map_err(at(folder))?.flatten();
    let crates = entries.filter(|entry| entry.path().join("Cargo.toml").is_file());
    let mut names: Vec<String> = crates.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    Ok(names)
}

/// The plugin crates of the workspace at `root`.
pub fn list(root: &Path) -> Result<Vec<Bundled>, KitError> {
    let names = crates_in(&root.join("plugins"))?.into_iter();
    Ok(names.map(|name| Bundled { name, workspace: root.to_owned(), is_example: false }).collect())
}

/// The plugins that ship in packs, and not in the binary.
pub fn list_examples(root: &Path) -> Result<Vec<Bundled>, KitError> {
    let names = crates_in(&root.join("sdk/examples"))?.into_iter();
    Ok(names.map(|name| Bundled { name, workspace: root.to_owned(), is_example: true }).collect())
}

impl Bundled {
    fn folder(&self) -> PathBuf {
        self.workspace.join(if self.is_example { "sdk/examples" } else { "plugins" }).join(&self.name)
    }

    pub fn built(&self) -> PathBuf {
        let folder = if self.is_example { format!("packs/{}/plugins", self.name) } else { "built".to_owned() };
        self.workspace.join("plugins").join(folder).join(&self.name).with_extension("wasm")
    }

    pub fn is_fresh(&self) -> Result<bool, KitError> {
        let built = std::fs::read(self.built()).unwrap_or_default();
        let (component, stamp) = built.split_at(built.len().saturating_sub(STAMP_HEADER.len() + blake3::OUT_LEN));
        Ok(stamp == self.stamp(component)?)
    }

    pub fn rebuild(&self, toolchain: &Toolchain) -> Result<(), KitError> {
        self.write(&crate::build(toolchain, &self.folder(), if self.is_example { "release" } else { "plugin" })?)
    }

    fn write(&self, component: &[u8]) -> Result<(), KitError> {
        std::fs::write(self.built(), [component, &self.stamp(component)?].concat()).map_err(at(&self.built()))
    }

    fn stamp(&self, component: &[u8]) -> Result<Vec<u8>, KitError> {
        let mut hasher = blake3::Hasher::new();
        hasher.update(component);
        let is_source = |entry: &walkdir::DirEntry| {
            entry.depth() != 1 || !["target", "samples"].iter().any(|own| entry.file_name() == *own)
        };
        let sdk = self.workspace.join("sdk");
        for source in [self.folder(), sdk.join("src"), sdk.join("wit"), sdk.join("Cargo.toml")] {
            for entry in walkdir::WalkDir::new(&source).sort_by_file_name().into_iter().filter_entry(is_source) {
                let entry = entry.map_err(|error| at(&source)(error.into()))?;
                let extension = entry.path().extension().unwrap_or_default();
                if ["rs", "toml", "yaml", "wit", "rb"].iter().any(|known| extension == *known) {
                    let text = std::fs::read_to_string(entry.path()).map_err(at(entry.path()))?;
                    // A Windows checkout has other line ends.
                    hasher.update(entry.file_name().as_encoded_bytes()).update(text.replace("\r\n", "\n").as_bytes());
                }
            }
        }
        Ok([STAMP_HEADER, hasher.finalize().as_bytes()].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_to_the_plugin_the_sdk_or_the_built_file_makes_it_stale() {
        for changed in ["plugins/p/manifest.yaml", "sdk/src/lib.rs", "sdk/wit/plugin.wit", "plugins/built/p.wasm"] {
            let root = tempfile::tempdir().unwrap();
            for file in [
                "plugins/p/Cargo.toml",
                "plugins/built/p.wasm",
                "sdk/Cargo.toml",
                "sdk/src/lib.rs",
                "sdk/wit/plugin.wit",
            ] {
                std::fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
                std::fs::write(root.path().join(file), "old").unwrap();
            }
            let plugin = &list(root.path()).unwrap()[0];
            plugin.write(b"component").unwrap();
            assert!(plugin.is_fresh().unwrap());

            let old = std::fs::read(root.path().join(changed)).unwrap_or_default();
            std::fs::write(root.path().join(changed), [b"new", &old[..]].concat()).unwrap();
            assert!(!plugin.is_fresh().unwrap(), "{changed}");
        }
    }
}
