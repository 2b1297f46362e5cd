//! One language of a snapshot. Its grammar and rules are made ready only when a file needs them.

use std::path::Path;

use once_cell::sync::OnceCell;
use xeric_arid::{Labeller, Origin};
use xeric_base::{Operator, SourceFile, suggestion};
use xeric_host::{Fault, Plugin, PluginError};
use xeric_parse::{Language, Manifest, NativeParser, Parser};

use super::{PluginFile, Snapshot};
use crate::yaml;

pub struct LoadedLanguage {
    plugin: Plugin,
    hash: blake3::Hash,
    origin: Origin,
    manifest: Manifest,
    /// The plugins that add operators to it.
    additions: Vec<Self>,
    language: OnceCell<Language>,
    labeller: OnceCell<Labeller>,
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
            manifest,
            additions: Vec::new(),
            language: OnceCell::new(),
            labeller: OnceCell::new(),
        };
        if file.origin == Origin::Project && !loaded.manifest.extends {
            loaded.language()?;
        }
        Ok(loaded)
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
        // It was made from the manifest as that was.
        self.language = OnceCell::new();
    }

    /// This plugin, then those that add operators to it.
    pub fn with_additions(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.additions)
    }

    /// The names of all its operators.
    pub fn operators(&self) -> Vec<&str> {
        Operator::STANDARD.into_iter().chain(self.manifest.operators.iter().map(String::as_str)).collect()
    }

    pub fn language(&self) -> Result<&Language, PluginError> {
        self.language.get_or_try_init(|| {
            let wrong = |cause| self.plugin.error(Fault::Manifest(cause));
            let parser: Box<dyn Parser> = match &self.manifest.grammar {
                None => Box::new(self.plugin.parser()?),
                Some(name) => Box::new(NativeParser::named(name).ok_or_else(|| {
                    wrong(format!("this xeric has no grammar `{name}`; {}", suggestion(name, NativeParser::names())))
                })?),
            };
            Language::new(self.manifest.clone(), parser).map_err(|error| wrong(error.0))
        })
    }

    /// The rules of the snapshot that this language belongs to.
    pub fn labeller(&self, snapshot: &Snapshot) -> Result<&Labeller, PluginError> {
        self.labeller.get_or_try_init(|| Ok(Labeller::new(snapshot.catalogue(), self.language()?)))
    }
}
