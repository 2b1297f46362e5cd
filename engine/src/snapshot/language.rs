//! One language of a snapshot. Its grammar and rules are made ready only when a file needs them.

use std::path::Path;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use xeric_arid::{Catalogue, Labeller, Origin};
use xeric_base::{Operator, RepoPath, suggestion};
use xeric_host::{Fault, Plugin, PluginError};
use xeric_parse::{Language, Manifest, NamedSelectors, NativeParser, Parser};
use xeric_trial::RunnerSpec;

use super::PluginFile;
use super::manifest::{self, Extras};

pub struct LoadedLanguage {
    plugin: Plugin,
    hash: blake3::Hash,
    origin: Origin,
    manifest: Manifest,
    extras: Extras,
    lent_schemata: Option<Plugin>,
    /// Those of a bundled plugin, for the names that its own `selectors` lack.
    lent_selectors: NamedSelectors,
    /// The plugins that add operators to it.
    additions: Vec<Self>,
    /// The language under its own grammar, then under each of its manifest's `dialects`.
    dialects: Vec<Dialect>,
}

struct Dialect {
    /// `None` for the language under its own grammar.
    extension: Option<String>,
    grammar: Option<String>,
    /// Shared with the later snapshots that have the same plugin.
    language: Arc<OnceCell<Language>>,
    labeller: OnceCell<Labeller>,
}

impl Dialect {
    fn all_of(manifest: &Manifest) -> Vec<Self> {
        let others = manifest.dialects.clone().into_iter().map(|(extension, grammar)| (Some(extension), Some(grammar)));
        let all = std::iter::once((None, manifest.grammar.clone())).chain(others);
        all.map(|(extension, grammar)| Self { extension, grammar, language: Arc::default(), labeller: OnceCell::new() })
            .collect()
    }
}

impl LoadedLanguage {
    pub(super) fn load(file: &PluginFile, cache: Option<&Path>) -> Result<Self, PluginError> {
        let plugin = Plugin::load(&file.name, &file.wasm, cache)?;
        let (manifest, extras) =
            manifest::read(plugin.describe()?).map_err(|cause| plugin.error(Fault::Manifest(cause)))?;
        let loaded = Self {
            plugin,
            hash: blake3::hash(&file.wasm),
            origin: file.origin,
            dialects: Dialect::all_of(&manifest),
            manifest,
            extras,
            lent_selectors: NamedSelectors::default(),
            lent_schemata: None,
            additions: Vec::new(),
        };
        if file.origin == Origin::Project && !loaded.manifest.extends {
            loaded.parsers().try_for_each(|parser| parser.map(drop))?;
        }
        Ok(loaded)
    }

    /// The same language for another snapshot, if that has the same plugin. Only the rules are compiled anew.
    pub(super) fn again(&self, file: &PluginFile, hash: blake3::Hash) -> Option<Self> {
        let dialect = |old: &Dialect| Dialect {
            extension: old.extension.clone(),
            grammar: old.grammar.clone(),
            language: Arc::clone(&old.language),
            labeller: OnceCell::new(),
        };
        (self.hash == hash && self.plugin.name() == file.name && self.additions.is_empty()).then(|| Self {
            plugin: self.plugin.clone(),
            manifest: self.manifest.clone(),
            extras: self.extras.clone(),
            lent_selectors: self.lent_selectors.clone(),
            lent_schemata: None,
            additions: Vec::new(),
            dialects: self.dialects.iter().map(dialect).collect(),
            ..*self
        })
    }

    pub fn name(&self) -> &str {
        &self.manifest.language
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// How its files are tested, if a plugin says so. One that adds to the language beats the one that describes it.
    pub fn testing(&self) -> Option<&Arc<RunnerSpec>> {
        self.with_additions().filter_map(|own| own.extras.testing.as_ref()).last()
    }

    /// The plugin that puts its mutants behind a switch.
    pub(crate) fn schemata(&self) -> &Plugin {
        self.lent_schemata.as_ref().unwrap_or(&self.plugin)
    }

    /// Takes what it lacks from the bundled plugin that it replaces. One for interface 1.0 has no schemata, probes or selectors.
    pub(super) fn replace(&mut self, bundled: Self) {
        self.borrow_selectors(&bundled.extras.selectors);
        if self.extras.probes.is_none() && bundled.extras.probes.is_some() {
            self.extras.probes = bundled.extras.probes;
            self.dialects = Dialect::all_of(&self.manifest);
        }
        let has_same_trees = self.manifest.grammar.is_some() && self.manifest.grammar == bundled.manifest.grammar;
        self.lent_schemata = (has_same_trees && !self.plugin.has_schemata()).then_some(bundled.plugin);
    }

    pub(super) fn selectors(&self) -> &NamedSelectors {
        &self.extras.selectors
    }

    /// Only the first loan counts, so a later snapshot keeps the grammars that are ready.
    pub(super) fn borrow_selectors(&mut self, selectors: &NamedSelectors) {
        if self.lent_selectors.is_empty() && !selectors.is_empty() {
            self.lent_selectors = selectors.clone();
            self.dialects = Dialect::all_of(&self.manifest);
        }
    }

    pub fn plugin(&self) -> &Plugin {
        &self.plugin
    }

    /// Of the plugin's file.
    pub fn hash(&self) -> blake3::Hash {
        self.hash
    }

    pub fn origin(&self) -> Origin {
        self.origin
    }

    pub(super) fn extend(&mut self, addition: Self) {
        self.manifest.operators.extend(addition.manifest.operators.iter().cloned());
        self.additions.push(addition);
        // They were made from the manifest as that was.
        self.dialects = Dialect::all_of(&self.manifest);
    }

    /// This plugin, then those that add operators to it.
    pub fn with_additions(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.additions)
    }

    /// The names of all its operators.
    pub fn operators(&self) -> Vec<&str> {
        Operator::built_in().chain(self.manifest.operators.iter().map(String::as_str)).collect()
    }

    /// The language as a file at this path is parsed.
    pub fn language(&self, path: &RepoPath) -> Result<&Language, PluginError> {
        self.ready(self.dialect_of(path))
    }

    /// The language under each of its grammars.
    pub fn parsers(&self) -> impl Iterator<Item = Result<&Language, PluginError>> {
        self.dialects.iter().map(|dialect| self.ready(dialect))
    }

    fn dialect_of(&self, path: &RepoPath) -> &Dialect {
        &self.dialects[self.manifest.dialect_of(path.file_name()).map_or(0, |place| place + 1)]
    }

    fn ready<'a>(&self, dialect: &'a Dialect) -> Result<&'a Language, PluginError> {
        dialect.language.get_or_try_init(|| {
            let wrong = |cause| self.plugin.error(Fault::Manifest(cause));
            let parser: Box<dyn Parser> = match &dialect.grammar {
                None => Box::new(self.plugin.parser()?),
                Some(name) => Box::new(NativeParser::named(name).ok_or_else(|| {
                    wrong(format!("this xeric has no grammar `{name}`; {}", suggestion(name, NativeParser::names())))
                })?),
            };
            let mut manifest = Manifest { grammar: dialect.grammar.clone(), ..self.manifest.clone() };
            let masks = dialect.extension.as_ref().and_then(|extension| self.extras.dialect_masks.get(extension));
            manifest.masks.extend(masks.cloned().unwrap_or_default());
            Language::new(manifest, parser)
                .and_then(|language| language.with_selectors(&self.extras.selectors, &self.lent_selectors))
                .and_then(|language| self.extras.probes.iter().cloned().try_fold(language, Language::with_probes))
                .map_err(|error| wrong(error.0))
        })
    }

    /// The rules, compiled for a file at this path. They are compiled once, so `catalogue` must always be the same.
    pub(super) fn compiled_rules(&self, catalogue: &Arc<Catalogue>, path: &RepoPath) -> Result<&Labeller, PluginError> {
        let dialect = self.dialect_of(path);
        dialect.labeller.get_or_try_init(|| Ok(Labeller::new(catalogue, self.ready(dialect)?)))
    }
}
