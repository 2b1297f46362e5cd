//! Python: pytest, unittest and Django's runner, started directly or by uv, poetry, pdm, hatch or tox.
//!
//! The hook gets into every Python process as `sitecustomize`. Coverage comes from a tracer of our own, so that a project
//! needs nothing installed for it.

mod bytecode;
mod detect;
mod environment;
mod forks;
mod layout;
mod reached;
mod runner;
mod typing;

use self::layout::{SETTINGS_FILES, declared_name, settings_in, test_files};
use super::dependents::{mentions, users_of};
use super::ecosystem::Ecosystem;
use crate::runner::RunnerName;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "python",
    languages: &["python"],
    runners: &[RunnerName::Pytest, RunnerName::Unittest, RunnerName::Django, RunnerName::Tox],
    markers: &SETTINGS_FILES,
    // A package of a monorepo may keep its tests further up.
    home: |root, file| {
        let is_project = |folder: &std::path::Path| {
            SETTINGS_FILES.iter().any(|name| folder.join(name).is_file()) && test_files(folder).next().is_some()
        };
        Some(file.folders().find(|folder| is_project(&folder.under(root))).unwrap_or_default())
    },
    dependents: |project, packages| {
        users_of(&project.root, &project.folder, packages, declared_name, |folder, name| {
            mentions(&settings_in(folder), name) && test_files(folder).next().is_some()
        })
    },
    open: |project| Ok(Box::new(runner::Python::open(project)?)),
};
