//! The files that a snapshot is built from: those in the binary, those of packs, and the project's.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use walkdir::WalkDir;
use xeric_arid::syntax::MAX_RULE_FILE_BYTES;
use xeric_arid::{Origin, RuleFile};
use xeric_base::{SourceFile, text};

use super::PluginFile;
use super::lock::Lock;
use super::pack::{Pack, is_from_pack};
use super::pack_lock::PackLock;
use crate::project::{PLUGINS_FOLDER, RULES_FOLDER};
use crate::settings::Settings;
use crate::{Error, Project};

static RULES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../rules");
static PLUGINS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../plugins/built");

#[derive(Debug, Clone)]
pub struct Sources {
    pub rules: Vec<RuleFile>,
    /// The project's first, then those of its packs.
    pub plugins: Vec<PluginFile>,
    pub settings: Settings,
}

impl Sources {
    /// Only what is in the binary.
    pub fn bundled() -> Self {
        let with = |folder: &'static Dir<'static>, extension: &'static str| {
            let files = folder.files().filter(move |file| file.path().extension().is_some_and(|own| own == extension));
            files.map(|file| (format!("bundled/{}", file.path().display()), file.contents()))
        };
        let origin = Origin::Bundled;
        let rule = |(name, bytes): (String, _)| {
            let text = text::display(bytes).replace("\r\n", "\n");
            RuleFile { source: SourceFile::new(name, text), origin }
        };
        Self {
            rules: with(&RULES, "arid").map(rule).collect(),
            plugins: with(&PLUGINS, "wasm")
                .map(|(name, wasm)| PluginFile { name, wasm: wasm.into(), origin })
                .collect(),
            settings: Settings::default(),
        }
    }

    pub fn read(project: &Project) -> Result<Self, Error> {
        Self::with_packs(project, &PackLock::read(project)?.verified(project)?)
    }

    /// The project as it would be with these packs in place of the installed ones.
    pub(crate) fn with_packs(project: &Project, packs: &[Pack]) -> Result<Self, Error> {
        let mut sources = Self::all_but_project_rules(project, packs)?;
        sources.rules.extend(rule_files(project, &project.path(RULES_FOLDER))?.into_iter().map(|(_, file)| file));
        Ok(sources)
    }

    /// All but the files in `.xeric/rules`. The rules of packs are included.
    pub fn without_project_rules(project: &Project) -> Result<Self, Error> {
        Self::all_but_project_rules(project, &PackLock::read(project)?.verified(project)?)
    }

    /// The same, from sources that are read already.
    pub(crate) fn less_project_rules(mut self) -> Self {
        self.rules.retain(|file| file.origin != Origin::Project || is_from_pack(file.source.name()));
        self
    }

    fn all_but_project_rules(project: &Project, packs: &[Pack]) -> Result<Self, Error> {
        let (lock, mut plugins) = (Lock::read(project)?, Vec::new());
        for path in files(project, &project.path(PLUGINS_FOLDER), "wasm")? {
            let file = PluginFile::read(project, &path)?;
            lock.check(&path, &file)?;
            plugins.push(file);
        }
        let Self { mut rules, plugins: bundled, .. } = Self::bundled();
        for pack in packs {
            rules.extend(pack.rules(project)?);
            plugins.extend(pack.plugins(project));
        }
        plugins.extend(bundled);
        Ok(Self { rules, plugins, settings: project.settings.clone() })
    }

    /// Equal for equal content, wherever and whenever it is read.
    pub fn hash(&self) -> String {
        let mut hasher = blake3::Hasher::new();
        let rules = self.rules.iter().map(|file| (file.source.name(), file.source.text().as_bytes()));
        let plugins = self.plugins.iter().map(|file| (&*file.name, &*file.wasm));
        let statuses = format!("{:?}", self.settings.rules.clone().unwrap_or_default());
        for (name, content) in rules.chain(plugins).chain([("statuses", statuses.as_bytes())]) {
            hasher.update(format!("{name}\0{}\0", content.len()).as_bytes()).update(content);
        }
        hasher.finalize().to_hex()[..16].to_owned()
    }
}

/// The rule files at or under a path, each with its place on disk.
pub fn rule_files(project: &Project, path: &Path) -> Result<Vec<(PathBuf, RuleFile)>, Error> {
    let read = |path: PathBuf| {
        let name = project.show(&path);
        let text = text::decode(&text::read(&path, &name, MAX_RULE_FILE_BYTES)?, &name)?;
        Ok((path, RuleFile { source: SourceFile::new(name, text), origin: Origin::Project }))
    };
    files(project, path, "arid")?.into_iter().map(read).collect()
}

/// Hidden names are passed over: editors keep their lock files so, and Kubernetes the versions of a mounted folder.
fn files(project: &Project, top: &Path, extension: &str) -> Result<Vec<PathBuf>, Error> {
    if !top.is_dir() {
        return Ok(top.exists().then(|| top.to_owned()).into_iter().collect());
    }
    let is_shown = |path: &Path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".");
    let is_wanted =
        |path: &Path| is_shown(path) && path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let mut found = Vec::new();
    let walk = WalkDir::new(top).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || is_shown(entry.path())) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_wanted(entry.path()) => found.push(entry.into_path()),
            Err(error) if error.path().is_some_and(|path| is_wanted(path) || path.is_dir()) => {
                let message = format!("cannot read {}: {error}", project.show(error.path().unwrap_or(top)));
                return Err(Error::usage(message, "mend or remove the link, or make the folder readable"));
            }
            _ => {}
        }
    }
    Ok(found)
}
