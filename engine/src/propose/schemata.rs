//! Lets the testing step ask the plugins where mutants can be put behind a switch.

use std::collections::BTreeMap;

use xeric_base::RepoPath;
use xeric_base::schemata::{Placement, Unit};
use xeric_host::{Plugin, PluginError};
use xeric_parse::{Node, Tree};
use xeric_trial::{NoSchemata, Schemata, Trial};

/// The plugin of each file.
pub struct PluginSchemata(pub BTreeMap<RepoPath, Plugin>);

impl PluginSchemata {
    /// Without an answer the mutants are plain edits, which only costs time.
    fn ask<T>(&self, path: &RepoPath, question: impl FnOnce(&Plugin) -> Result<T, PluginError>) -> Option<T> {
        question(self.0.get(path)?).inspect_err(|error| tracing::info!("{error}, so its mutants have no switch")).ok()
    }
}

impl Schemata for PluginSchemata {
    fn place(&self, path: &RepoPath, tree: &Tree, trials: &[&Trial<'_>]) -> Vec<Placement> {
        let edits = Vec::from_iter(trials.iter().map(|trial| (trial.node.id(), trial.edit.range, trial.change)));
        self.ask(path, |plugin| plugin.place(path, tree, &edits))
            .unwrap_or_else(|| NoSchemata.place(path, tree, trials))
    }

    fn counters(&self, path: &RepoPath, tree: &Tree, nodes: &[Node<'_>]) -> Vec<Option<Unit>> {
        let ids = Vec::from_iter(nodes.iter().map(|node| node.id()));
        self.ask(path, |plugin| plugin.counters(path, tree, &ids))
            .unwrap_or_else(|| NoSchemata.counters(path, tree, nodes))
    }
}
