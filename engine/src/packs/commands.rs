//! The commands that a pack may run on the user's machine.

use crate::Snapshot;
use crate::snapshot::{LoadedLanguage, PluginFile};

/// The commands that xeric may run for these plugins of a snapshot, each once.
pub(super) fn commands_for(snapshot: &Snapshot, plugins: &[PluginFile]) -> Vec<String> {
    let loaded = snapshot.languages().iter().flat_map(LoadedLanguage::with_additions);
    let own = loaded.filter(|language| plugins.iter().any(|file| file.name == language.plugin().name()));
    let mut commands = Vec::new();
    for command in own.flat_map(commands_of) {
        if !commands.contains(&command) {
            commands.push(command);
        }
    }
    commands
}

fn commands_of(language: &LoadedLanguage) -> Vec<String> {
    language.testing().map(|spec| spec.commands_in_words()).unwrap_or_default()
}
