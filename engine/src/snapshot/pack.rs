//! A pack: a manifest, rules and plugins that are shipped together.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use walkdir::WalkDir;
use xeric_arid::syntax::MAX_RULE_FILE_BYTES;
use xeric_arid::{Origin, RuleFile};
use xeric_base::{RepoPath, SourceFile, text};

use super::plugin_file::{MAX_PLUGIN_BYTES, PluginFile};
use crate::project::PACKS_FOLDER;
use crate::{Error, Project, yaml};

pub(crate) const MANIFEST: &str = "pack.yaml";
/// The newest `format` of a manifest that this xeric reads.
const FORMAT: u32 = 1;

/// The content of each file of a pack, keyed by its path in the pack.
pub(crate) type PackFiles = BTreeMap<RepoPath, Vec<u8>>;

/// The kinds of file that a pack consists of. Any other file in its folder is ignored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PackPart {
    Manifest,
    Rules,
    Plugin,
}

impl PackPart {
    /// `path` starts from the pack's folder.
    pub fn at(path: &str) -> Option<Self> {
        let parts = Vec::from_iter(path.split('/'));
        let has_extension =
            |wanted: &str| Path::new(path).extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        match parts[..] {
            _ if parts.iter().any(|part| part.starts_with('.')) => None,
            [MANIFEST] => Some(Self::Manifest),
            ["rules", _, ..] if has_extension("arid") => Some(Self::Rules),
            ["plugins", _] if has_extension("wasm") => Some(Self::Plugin),
            _ => None,
        }
    }

    pub fn max_bytes(self) -> u64 {
        if self == Self::Plugin { MAX_PLUGIN_BYTES } else { MAX_RULE_FILE_BYTES }
    }
}

/// Whether a rule file or a plugin belongs to an installed pack, going by the name that it is shown under.
pub(crate) fn is_from_pack(name: &str) -> bool {
    name.split_once(PACKS_FOLDER).is_some_and(|(_, rest)| rest.starts_with('/'))
}

/// A pack's name becomes a folder's, on any system.
pub(crate) fn is_pack_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit();
    name.len() <= 64 && name.starts_with(is_plain) && name.chars().all(|c| is_plain(c) || "-_".contains(c))
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PackManifest {
    pub name: String,
    pub version: String,
    pub description: Option<String>,
    #[serde(rename = "format")]
    _format: Option<u32>,
}

impl PackManifest {
    pub fn parse(bytes: &[u8], shown: &str) -> Result<Self, Error> {
        /// Read first, since a newer format may have keys that this xeric does not know.
        #[derive(Default, Deserialize)]
        struct Versioned {
            format: Option<u32>,
        }
        let file = SourceFile::new(shown, text::decode(bytes, shown)?);
        if let Some(format) = yaml::parse::<Versioned>(&file)?.format.filter(|format| *format > FORMAT) {
            let message = format!("{shown}: the pack has format {format}, and this xeric reads formats up to {FORMAT}");
            return Err(Error::usage(message, "upgrade xeric"));
        }
        let manifest: Self = yaml::parse(&file)?;
        if !is_pack_name(&manifest.name) {
            let help = "give a `name` of up to 64 small letters, digits, `-` and `_`, such as `acme-rules`";
            return Err(Error::usage(format!("{shown}: {:?} cannot be a pack's name", manifest.name), help));
        }
        if manifest.version.is_empty() || !manifest.version.chars().all(|c| c.is_ascii_graphic()) {
            let help = "give a `version` without spaces, such as 1.0.0";
            return Err(Error::usage(format!("{shown}: {:?} cannot be a pack's version", manifest.version), help));
        }
        Ok(manifest)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Pack {
    pub name: String,
    pub files: PackFiles,
}

impl Pack {
    /// The files of the pack in a folder. A folder that does not exist has none.
    pub fn files_in(project: &Project, folder: &Path) -> Result<PackFiles, Error> {
        let mut files = PackFiles::new();
        let tops = [MANIFEST, "rules", "plugins"].map(|top| folder.join(top));
        for top in tops.iter().filter(|top| top.exists()) {
            let walk = WalkDir::new(top).follow_links(true).into_iter();
            for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
                let entry = entry.map_err(|error| {
                    let message = format!("cannot read {}: {error}", project.show(top));
                    Error::usage(message, "repair or remove the link, or make the folder readable")
                })?;
                let Ok(path) = RepoPath::within(folder, entry.path()) else { continue };
                if let Some(part) = PackPart::at(path.as_str()).filter(|_| entry.file_type().is_file()) {
                    files.insert(path, text::read(entry.path(), &project.show(entry.path()), part.max_bytes())?);
                }
            }
        }
        Ok(files)
    }

    /// The hash of each file. Line ends do not count in text files, since git may convert them at checkout.
    pub fn hashes(&self) -> BTreeMap<RepoPath, String> {
        let hash = |path: &RepoPath, bytes: &[u8]| match text::decode(bytes, "") {
            Ok(text) if PackPart::at(path.as_str()) != Some(PackPart::Plugin) => blake3::hash(text.as_bytes()),
            _ => blake3::hash(bytes),
        };
        self.files.iter().map(|(path, bytes)| (path.clone(), hash(path, bytes).to_hex().to_string())).collect()
    }

    /// The files of one kind, each under the name that it has once it is installed.
    fn parts<'a>(&'a self, project: &'a Project, part: PackPart) -> impl Iterator<Item = (String, &'a Vec<u8>)> {
        let folder = project.path(PACKS_FOLDER).join(&self.name);
        let wanted = self.files.iter().filter(move |(path, _)| PackPart::at(path.as_str()) == Some(part));
        wanted.map(move |(path, bytes)| (project.show(&path.under(&folder)), bytes))
    }

    pub fn rules(&self, project: &Project) -> Result<Vec<RuleFile>, Error> {
        let read = |(name, bytes): (String, &Vec<u8>)| {
            Ok(RuleFile { source: SourceFile::new(&name, text::decode(bytes, &name)?), origin: Origin::Project })
        };
        self.parts(project, PackPart::Rules).map(read).collect()
    }

    pub fn plugins(&self, project: &Project) -> Vec<PluginFile> {
        let file =
            |(name, wasm): (String, &Vec<u8>)| PluginFile { name, wasm: wasm.clone().into(), origin: Origin::Project };
        self.parts(project, PackPart::Plugin).map(file).collect()
    }
}
