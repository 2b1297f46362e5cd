//! `cargo test` and cargo-nextest. The hook is a script that cargo takes for the target's runner, and coverage is the switch's
//! or else LLVM's.

mod attribution;
mod coverage;
mod generic_doctests;
mod harness;
mod runner;
mod switched;
mod target;
mod wrapper;

pub use runner::CONDITIONAL_CODE;

use std::path::Path;

use super::dependents::users_of;
use super::ecosystem::Ecosystem;
use super::files::toml_of;
use crate::runner::RunnerName;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "cargo",
    languages: &["rust"],
    runners: &[RunnerName::Cargo, RunnerName::Nextest],
    markers: &["Cargo.toml"],
    home: |root, file| file.folders().find(|folder| package_name(&folder.under(root)).is_some()),
    dependents: |project, packages| users_of(&project.root, &project.folder, packages, package_name, depends_on),
    open: |project| Ok(Box::new(runner::Cargo::open(project)?)),
};

fn package_name(folder: &Path) -> Option<String> {
    Some(toml_of(&folder.join("Cargo.toml")).get("package")?.get("name")?.as_str()?.to_owned())
}

/// Whether the package in a folder takes one of this name from the tree.
fn depends_on(folder: &Path, name: &str) -> bool {
    let manifest = toml::Value::Table(toml_of(&folder.join("Cargo.toml")));
    let Some(package) = manifest.get("package") else { return false };
    // A fuzzer's targets are not tests.
    if package.get("metadata").is_some_and(|metadata| metadata.get("cargo-fuzz").is_some()) {
        return false;
    }
    let of_targets = manifest.get("target").and_then(toml::Value::as_table).into_iter().flat_map(toml::Table::values);
    let kinds = ["dependencies", "dev-dependencies", "build-dependencies"];
    let tables = of_targets.chain([&manifest]).flat_map(|owner| kinds.map(|kind| owner.get(kind)?.as_table()));
    tables.flatten().flatten().any(|(key, dependency)| {
        let real_name = dependency.get("package").and_then(toml::Value::as_str).unwrap_or(key);
        real_name == name && ["path", "workspace"].iter().any(|source| dependency.get(source).is_some())
    })
}
