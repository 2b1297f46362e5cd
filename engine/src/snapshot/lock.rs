//! The hashes that `xeric plugins add` records. A binary file cannot be reviewed, but a line of text can.

use std::collections::BTreeMap;
use std::path::Path;

use xeric_base::text;

use super::PluginFile;
use crate::project::PLUGINS_FOLDER;
use crate::{Error, Project};

/// In the format of `b3sum`: a BLAKE3 hash, two spaces, and a file's name.
const FILE_NAME: &str = "plugins.lock";
const MAX_BYTES: u64 = 1 << 20;

#[derive(Debug, Default)]
pub struct Lock(BTreeMap<String, String>);

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Lock {
    pub fn read(project: &Project) -> Result<Self, Error> {
        let path = project.path(PLUGINS_FOLDER).join(FILE_NAME);
        if !path.exists() {
            return Ok(Self::default());
        }
        let shown = project.show(&path);
        let text = text::decode(&text::read(&path, &shown, MAX_BYTES)?, &shown)?;
        let entry = |(index, line): (usize, &str)| match line
            .trim()
            .split_once(' ')
            .filter(|(hash, _)| blake3::Hash::from_hex(hash).is_ok())
        {
            Some((hash, name)) => Ok((name.trim().to_owned(), hash.to_lowercase())),
            None => Err(Error::usage(
                format!("{shown}:{}: expected a hash and a file's name", index + 1),
                "remove the line, and run `xeric plugins add` again",
            )),
        };
        text.lines()
            .enumerate()
            .filter(|(_, line)| !line.trim().is_empty())
            .map(entry)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// A plugin that was only dropped into the folder has no record, and passes.
    pub fn check(&self, path: &Path, file: &PluginFile) -> Result<(), Error> {
        if self.0.get(&name_of(path)).is_none_or(|hash| *hash == *blake3::hash(&file.wasm).to_hex()) {
            return Ok(());
        }
        let message = format!("plugin {}: it is not the file whose hash is in {FILE_NAME}", file.name);
        Err(Error::usage(message, format!("if the change is meant, run `xeric plugins add {}`", file.name)))
    }

    /// Puts a plugin into the project's folder under the name of `from`, and records its hash.
    pub fn install(mut self, project: &Project, from: &Path, wasm: &[u8]) -> Result<std::path::PathBuf, Error> {
        let folder = project.path(PLUGINS_FOLDER);
        let path = folder.join(name_of(from)).with_extension("wasm");
        self.0.insert(name_of(&path), blake3::hash(wasm).to_hex().to_string());
        let lines: String = self.0.iter().map(|(name, hash)| format!("{hash}  {name}\n")).collect();
        std::fs::create_dir_all(&folder).map_err(|cause| Error::cannot_write(&folder, &cause))?;
        crate::files::replace(&path, wasm)?;
        crate::files::replace(&folder.join(FILE_NAME), lines.as_bytes())?;
        Ok(path)
    }
}
