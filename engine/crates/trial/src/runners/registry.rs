//! All the ecosystems that xeric knows.

use std::path::Path;

use super::ecosystem::Ecosystem;
use super::{bazel, c, cargo, go, jvm, node, python};
use crate::runner::RunnerName;

const ECOSYSTEMS: &[Ecosystem] = &[
    bazel::ECOSYSTEM,
    c::ECOSYSTEM,
    cargo::ECOSYSTEM,
    go::ECOSYSTEM,
    jvm::ECOSYSTEM,
    node::ECOSYSTEM,
    python::ECOSYSTEM,
];

/// The ecosystem of the runner that the user has named, or else that of a language.
pub fn ecosystem_of(language: &str, runner: Option<RunnerName>) -> Option<&'static Ecosystem> {
    ECOSYSTEMS.iter().find(|ecosystem| match runner {
        Some(runner) => ecosystem.runners.contains(&runner),
        None => ecosystem.languages.contains(&language),
    })
}

/// Whether xeric knows runners for a language, and this one is not among them. Bazel tests any language.
pub fn is_foreign_runner(runner: RunnerName, language: &str) -> bool {
    runner != RunnerName::Bazel
        && ecosystem_of(language, None).is_some_and(|ecosystem| !ecosystem.runners.contains(&runner))
}

/// Whether a folder is the top of a project of any ecosystem.
pub fn is_project(folder: &Path) -> bool {
    ECOSYSTEMS.iter().flat_map(|ecosystem| ecosystem.markers).any(|marker| folder.join(marker).is_file())
}

pub fn is_marker(file_name: &str) -> bool {
    ECOSYSTEMS.iter().any(|ecosystem| ecosystem.markers.contains(&file_name))
}
