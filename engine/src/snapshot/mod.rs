//! Rules and plugins, loaded together into one value that never changes. A run or a request uses one from start to end.

mod language;
mod live;
mod loaded;
pub mod lock;
mod manifest;
pub(crate) mod pack;
pub(crate) mod pack_lock;
mod plugin_file;
mod rule_set;
mod sources;
mod watcher;

pub use language::LoadedLanguage;
pub use live::{Live, Reload};
pub use loaded::Snapshot;
pub use plugin_file::PluginFile;
pub use rule_set::{Combined, RuleSet};
pub use sources::{Sources, rule_files};
pub use watcher::Watcher;
