//! Lets a copy's build start from the dependencies that have been built already.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use crate::runners::files::toml_of;
use crate::workspace::{copy_with_time, files_under, remove};

/// The packages that come from a registry or from git, and so change only with their version.
fn external(workspace: &Path) -> BTreeSet<String> {
    let lock = toml_of(&workspace.join("Cargo.lock"));
    let packages = lock.get("package").and_then(toml::Value::as_array).into_iter().flatten();
    let names =
        packages.filter(|package| package.get("source").is_some()).filter_map(|package| package.get("name")?.as_str());
    names.map(str::to_owned).collect()
}

/// The units of a profile's build, as their folders' names, and whether each is external. A name is a package's and a hash.
fn units(profile: &Path, external: &BTreeSet<String>) -> Vec<(String, bool)> {
    let names = profile
        .join(".fingerprint")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .flat_map(|entry| entry.file_name().into_string());
    names
        .map(|name| (name.rsplit_once('-').is_some_and(|(package, _)| external.contains(package)), name))
        .map(|(is, name)| (name, is))
        .collect()
}

/// `target` may be left from an earlier run, and hold its mutants under times that cargo would trust. So the workspace's
/// own crates are built again, which rustc's incremental cache makes quick and checks by content.
pub fn prepare(target: &Path, workspace: &Path, sources: &[&Path]) -> io::Result<()> {
    let external = external(workspace);
    // Such as `debug`, `release`, and those under the name of a target.
    for profile in walkdir::WalkDir::new(target).min_depth(1).max_depth(2).into_iter().flatten() {
        for (name, _) in units(profile.path(), &external).iter().filter(|(_, is_external)| !is_external) {
            remove(&profile.path().join(".fingerprint").join(name))?;
        }
    }
    for source in sources.iter().filter(|source| **source != target) {
        let is_lacking = |(name, is_external): &(String, bool)| {
            *is_external && !target.join("debug/.fingerprint").join(name).exists()
        };
        let lacking: Vec<_> = units(&source.join("debug"), &external).into_iter().filter(is_lacking).collect();
        let hashes: BTreeSet<&str> = lacking.iter().filter_map(|(name, _)| name.rsplit('-').next()).collect();
        // A fingerprint comes last, since it vouches for the rest.
        for part in ["deps", "build", ".fingerprint"].iter().filter(|_| !hashes.is_empty()) {
            for entry in source.join("debug").join(part).read_dir().into_iter().flatten().flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                if name
                    .split('.')
                    .next()
                    .and_then(|stem| stem.rsplit('-').next())
                    .is_some_and(|hash| hashes.contains(hash))
                {
                    files_under(&entry.path()).try_for_each(|file| {
                        copy_with_time(&file, &target.join(file.strip_prefix(source).unwrap_or(&file)))
                    })?;
                }
            }
        }
    }
    Ok(())
}
