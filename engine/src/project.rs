//! The tree under test, and the folder in it that holds xeric's settings, rules and plugins.

use std::path::{Path, PathBuf};

use xeric_base::RepoPath;
use xeric_change::WorkTree;

use crate::Error;
use crate::settings::{self, Settings};

pub const RULES_FOLDER: &str = ".xeric/rules";
pub const PLUGINS_FOLDER: &str = ".xeric/plugins";
pub const PACKS_FOLDER: &str = ".xeric/packs";
pub const PACKS_LOCK: &str = ".xeric/packs.lock";
pub const STATE_FOLDER: &str = ".xeric/state";
pub const FEEDBACK_FILE: &str = ".xeric/feedback.jsonl";

#[derive(Debug, Clone)]
pub struct Project {
    pub tree: WorkTree,
    /// The nearest folder, from the current one up, with settings, rules, plugins, packs or feedback; or else the root.
    pub home: RepoPath,
    pub settings: Settings,
}

impl Project {
    /// The project that `folder` is in.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let tree = WorkTree::discover(folder)?;
        let is_home = |folder: &RepoPath| {
            [settings::FILE_NAME, "xeric.yml", RULES_FOLDER, PLUGINS_FOLDER, PACKS_LOCK, PACKS_FOLDER, FEEDBACK_FILE]
                .iter()
                .any(|name| folder.under(tree.root()).join(name).exists())
        };
        let home =
            std::iter::once(tree.current().clone()).chain(tree.current().folders()).find(is_home).unwrap_or_default();
        Self { tree, home, settings: Settings::default() }.reread()
    }

    /// The same project, with its settings as they are now.
    pub fn reread(&self) -> Result<Self, Error> {
        let settings = Settings::read(&self.path(""), &self.show(&self.path(settings::FILE_NAME)))?;
        Ok(Self { settings, ..self.clone() })
    }

    /// The name that every clone has, by which a team's server tells repositories apart. Outside git only the settings give one.
    pub fn repository(&self) -> Option<String> {
        let named = self.settings.extended().ok().and_then(|settings| settings.repository);
        named.or_else(|| self.tree.git()?.repository_name())
    }

    /// A path that starts from the project's home.
    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.home.under(self.tree.root()).join(relative)
    }

    /// A path as messages give it: from the root, if it is in the tree.
    pub fn show(&self, path: &Path) -> String {
        RepoPath::within(self.tree.root(), path).map_or_else(|_| path.display().to_string(), |path| path.to_string())
    }

    /// Where compiled plugins are kept. They are trusted as native code, so never where a change could plant one.
    pub fn plugin_cache(&self) -> Option<PathBuf> {
        let cache = dirs::cache_dir()?;
        let real = cache.ancestors().find_map(|folder| folder.canonicalize().ok())?;
        (!real.starts_with(self.tree.root())).then(|| cache.join("xeric/plugins"))
    }
}
