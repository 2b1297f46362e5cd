//! One language of a snapshot. Its grammar and rules are made ready only when a file needs them.

use std::path::Path;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use xeric_arid::{Catalogue, Labeller, Origin};
use xeric_base::{Operator, RepoPath, SourceFile, suggestion};
use xeric_host::{Fault, Plugin, PluginError};
use xeric_parse::{Language, Manifest, NativeParser, Parser};

use super::PluginFile;
use crate::yaml;

pub struct LoadedLanguage {
    plugin: Plugin,
    hash: blake3::Hash,
    origin: Origin,
    manifest: Manifest,
    /// The plugins that add operators to it.
    additions: Vec<Self>,
    /// The language under its own grammar, then under each of its manifest's `dialects`.
    dialects: Vec<Dialect>,
}

struct Dialect {
    grammar: Option<String>,
    /// Shared with the later snapshots that have the same plugin.
    language: Arc<OnceCell<Language>>,
    labeller: OnceCell<Labeller>,
}

impl Dialect {
    fn all_of(manifest: &Manifest) -> Vec<Self> {
        let grammars = std::iter::once(manifest.grammar.clone()).chain(manifest.dialects.values().cloned().map(Some));
        grammars.map(|grammar| Self { grammar, language: Arc::default(), labeller: OnceCell::new() }).collect()
    }
}

impl LoadedLanguage {
    pub(super) fn load(file: &PluginFile, cache: Option<&Path>) -> Result<Self, PluginError> {
        let plugin = Plugin::load(&file.name, &file.wasm, cache)?;
        let manifest = yaml::parse(&SourceFile::new("manifest", plugin.describe()?));
        let manifest =
            manifest.map_err(|problem| plugin.error(Fault::Manifest(format!("{problem}; {}", problem.help))))?;
        let loaded = Self {
            plugin,
            hash: blake3::hash(&file.wasm),
            origin: file.origin,
            dialects: Dialect::all_of(&manifest),
            manifest,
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
            grammar: old.grammar.clone(),
            language: Arc::clone(&old.language),
            labeller: OnceCell::new(),
        };
        (self.hash == hash && self.plugin.name() == file.name && self.additions.is_empty()).then(|| Self {
            plugin: self.plugin.clone(),
            manifest: self.manifest.clone(),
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
            Language::new(Manifest { grammar: dialect.grammar.clone(), ..self.manifest.clone() }, parser)
                .map_err(|error| wrong(error.0))
        })
    }

    /// The rules, compiled for a file at this path. They are compiled once, so `catalogue` must always be the same.
    pub(super) fn compiled_rules(&self, catalogue: &Arc<Catalogue>, path: &RepoPath) -> Result<&Labeller, PluginError> {
        let dialect = self.dialect_of(path);
        dialect.labeller.get_or_try_init(|| Ok(Labeller::new(catalogue, self.ready(dialect)?)))
    }
}
