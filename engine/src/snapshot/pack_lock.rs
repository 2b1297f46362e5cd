//! `.xeric/packs.lock`: where each installed pack came from, and the hashes that its files must have.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xeric_base::{RepoPath, text};

use super::pack::{Pack, is_pack_name};
use crate::project::{PACKS_FOLDER, PACKS_LOCK};
use crate::{Error, Project};

/// The newest `format` of the lock file that this xeric reads.
const FORMAT: u64 = 1;
const MAX_BYTES: u64 = 8 << 20;

/// Where a pack is fetched from.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PackSource {
    /// A folder, an archive or a git URL. A relative path starts from the project's home.
    #[serde(rename = "source")]
    pub location: String,
    /// The branch, tag or commit that was asked for. Only a git source has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<String>,
    /// The pack's folder within the source, if it is not at the top.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub folder: Option<RepoPath>,
}

/// The record of one installed pack.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LockedPack {
    pub version: String,
    #[serde(flatten)]
    pub source: PackSource,
    /// The commit that the revision stood for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub commit: Option<String>,
    /// The BLAKE3 hash of each file.
    pub files: BTreeMap<RepoPath, String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PackLock {
    format: u64,
    pub packs: BTreeMap<String, LockedPack>,
}

impl PackLock {
    pub fn read(project: &Project) -> Result<Self, Error> {
        let path = project.path(PACKS_LOCK);
        if !path.exists() {
            return Ok(Self { format: FORMAT, packs: BTreeMap::new() });
        }
        let shown = project.show(&path);
        let damaged = |cause: &dyn std::fmt::Display| {
            let help = format!("restore it from git; or delete it and {PACKS_FOLDER}, and add the packs again");
            Error::usage(format!("{shown} is damaged: {cause}"), help)
        };
        let text = text::decode(&text::read(&path, &shown, MAX_BYTES)?, &shown)?;
        let json: serde_json::Value = serde_json::from_str(&text).map_err(|error| damaged(&error))?;
        if let Some(format) = json["format"].as_u64().filter(|format| *format > FORMAT) {
            let message = format!("{shown} has format {format}, and this xeric reads formats up to {FORMAT}");
            return Err(Error::usage(message, "upgrade xeric"));
        }
        let lock: Self = serde_json::from_str(&text).map_err(|error| damaged(&error))?;
        match lock.packs.keys().find(|name| !is_pack_name(name)) {
            Some(name) => Err(damaged(&format!("{name:?} cannot be a pack's name"))),
            None => Ok(lock),
        }
    }

    pub fn write(&self, project: &Project) -> Result<(), Error> {
        // All keys are strings, so serialising cannot fail.
        let json = serde_json::to_string_pretty(self).unwrap_or_default() + "\n";
        crate::files::replace(&project.path(PACKS_LOCK), json.as_bytes())
    }

    /// The locked packs as they are on disk, whether or not they have been altered.
    pub fn on_disk(&self, project: &Project) -> Result<Vec<Pack>, Error> {
        let read = |name: &String| {
            Ok(Pack { name: name.clone(), files: Pack::files_in(project, &project.path(PACKS_FOLDER).join(name))? })
        };
        self.packs.keys().map(read).collect()
    }

    /// The installed packs. It is an error if the files are not exactly those that the lock records.
    pub fn verified(&self, project: &Project) -> Result<Vec<Pack>, Error> {
        for entry in std::fs::read_dir(project.path(PACKS_FOLDER)).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_stray = !name.starts_with('.') && entry.path().is_dir() && !self.packs.contains_key(&name);
            if is_stray && !Pack::files_in(project, &entry.path())?.is_empty() {
                return Err(Error::usage(
                    format!("the pack in {} is not in {PACKS_LOCK}", project.show(&entry.path())),
                    "restore the lock file from git, install the pack with `xeric packs add`, or delete the folder",
                ));
            }
        }
        let packs = self.on_disk(project)?;
        packs.iter().zip(self.packs.values()).try_for_each(|(pack, locked)| locked.check(project, pack))?;
        Ok(packs)
    }
}

impl LockedPack {
    fn check(&self, project: &Project, pack: &Pack) -> Result<(), Error> {
        let (name, found) = (&pack.name, pack.hashes());
        let Some(path) = self.files.keys().chain(found.keys()).find(|path| self.files.get(path) != found.get(path))
        else {
            return Ok(());
        };
        let folder = project.path(PACKS_FOLDER).join(name);
        let file = project.show(&path.under(&folder));
        let restore = format!("restore it from git, or fetch it again with `xeric packs update {name}`");
        let altered = |how: &str| {
            let help = format!("{restore}. To change one of its rules, put a rule with the same id in .xeric/rules");
            Error::usage(format!("the pack `{name}` has been altered: {file} {how}"), help)
        };
        Err(match (self.files.contains_key(path), found.contains_key(path)) {
            _ if found.is_empty() => {
                Error::usage(format!("the pack `{name}` is missing from {}", project.show(&folder)), restore)
            }
            (true, false) => Error::usage(
                format!("the pack `{name}` is incomplete: {file} is missing"),
                format!("{restore}. Check that git does not ignore the file"),
            ),
            (true, true) => altered(&format!("does not have the hash in {PACKS_LOCK}")),
            (false, _) => altered(&format!("is not in {PACKS_LOCK}")),
        })
    }
}
