//! The rules, plugins and settings that a project had at the base of a change.

use std::path::Path;

use xeric_arid::{Origin, RuleFile};
use xeric_base::{RepoPath, SourceFile, text};
use xeric_change::Git;

use crate::project::{PACKS_FOLDER, PLUGINS_FOLDER, RULES_FOLDER};
use crate::settings::{self, Settings};
use crate::snapshot::pack::PackPart;
use crate::snapshot::{PluginFile, Sources};
use crate::{Error, Project, Snapshot};

/// The merge base of a change.
pub(super) struct Base<'a> {
    project: &'a Project,
    git: &'a Git,
    pub commit: String,
    /// As the user knows it, such as `origin/main`.
    pub name: String,
}

impl<'a> Base<'a> {
    pub fn find(project: &'a Project, revision: Option<&str>) -> Result<Self, Error> {
        let no_history = || {
            Error::usage("there is no commit to compare the rules with", "run this in a git repository that has one")
        };
        let git = project.tree.git().ok_or_else(no_history)?;
        let (commit, name) = git.merge_base(revision)?.ok_or_else(no_history)?;
        Ok(Self { project, git, commit, name })
    }

    /// A base with a mistake in it must not stand in the way of the change that repairs it. So what does not load is
    /// left out, and today's plugins stand in for broken ones.
    pub fn load(&self, today: &Snapshot) -> Result<(Snapshot, Settings), Error> {
        let mut sources = Sources::bundled();
        if let Some((path, bytes)) = self.files(settings::FILE_NAME, &|_| true)?.pop() {
            sources.settings = Settings::parse(&bytes, &format!("{}:{path}", self.name)).unwrap_or_default();
        }
        for (path, bytes) in [self.of_packs(PackPart::Rules)?, self.with_extension(RULES_FOLDER, "arid")?].concat() {
            let name = format!("{}:{path}", self.name);
            if let Ok(text) = text::decode(&bytes, &name) {
                sources.rules.push(RuleFile { source: SourceFile::new(name, text), origin: Origin::Project });
            }
        }
        // Under today's names, so that a plugin that has not changed is not loaded again.
        let plugins = [self.with_extension(PLUGINS_FOLDER, "wasm")?, self.of_packs(PackPart::Plugin)?].concat();
        let plugin = |(path, wasm): (RepoPath, Vec<u8>)| PluginFile {
            name: path.to_string(),
            wasm: wasm.into(),
            origin: Origin::Project,
        };
        sources.plugins.splice(0..0, plugins.into_iter().map(plugin));

        let cache = self.project.plugin_cache();
        let (snapshot, _) = today.vary(&sources, cache.as_deref()).or_else(|_| {
            sources.plugins = Sources::without_project_rules(self.project)?.plugins;
            today.vary(&sources, cache.as_deref())
        })?;
        Ok((snapshot, sources.settings))
    }

    fn with_extension(&self, folder: &str, wanted: &str) -> Result<Vec<(RepoPath, Vec<u8>)>, Error> {
        self.files(folder, &|path| Path::new(path).extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted)))
    }

    fn of_packs(&self, part: PackPart) -> Result<Vec<(RepoPath, Vec<u8>)>, Error> {
        self.files(PACKS_FOLDER, &|path| {
            path.split_once('/').is_some_and(|(_, inner)| PackPart::at(inner) == Some(part))
        })
    }

    /// The files at or under `top`, which starts from the project's home. `is_wanted` is given their paths from `top`.
    fn files(&self, top: &str, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<(RepoPath, Vec<u8>)>, Error> {
        let top = self.project.home.join(top).unwrap_or_default();
        Ok(self.git.checked_out_files(&self.commit, &top, is_wanted)?)
    }
}
