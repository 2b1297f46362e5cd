//! The third step: source becomes one flat tree, whose nodes carry roles that mean the same in every language.

mod conditionals;
mod files;
mod grammar;
mod language;
mod manifest;
mod masks;
mod named;
mod names;
mod native;
mod probes;
mod repair;
mod roles;
mod selector;
mod tree;
mod unreadable;

pub use files::SkipReason;
pub use grammar::{FieldId, Grammar, Kind, KindId};
pub use language::{Language, LanguageError, MAX_DEPTH, MAX_SOURCE_BYTES, ParseError, Parser};
pub use manifest::{Manifest, SNIPPET_MARK};
pub use named::{Named, NamedSelectors};
pub use names::{Name, words};
pub use native::{Earlier, NativeParser};
pub use probes::{ProbeCode, ProbeSpec};
pub use roles::{Role, RoleSet};
pub use tree::{Node, NodeData, NodeId, Siblings, Tree};
