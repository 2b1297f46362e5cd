//! Lets a copy's build start from the dependencies that have been built already.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use crate::copy;
use crate::ecosystems::dependents::declared_name;
use crate::ecosystems::{files_under, text_of};

/// The packages that come from a registry or from git, and so change only with their version.
fn external(workspace: &Path) -> BTreeSet<String> {
    let lock = text_of(&workspace.join("Cargo.lock"));
    lock.split("[[package]]").filter(|entry| entry.contains("\nsource = ")).filter_map(declared_name).collect()
}

/// The units of a build, as their folders' names, and whether each is external. A name is a package's and a hash.
fn units(target: &Path, external: &BTreeSet<String>) -> Vec<(String, bool)> {
    let names = target
        .join("debug/.fingerprint")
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
    for (name, _) in units(target, &external).iter().filter(|(_, is_external)| !is_external) {
        copy::remove(&target.join("debug/.fingerprint").join(name))?;
    }
    for source in sources.iter().filter(|source| **source != target) {
        let is_lacking = |(name, is_external): &(String, bool)| {
            *is_external && !target.join("debug/.fingerprint").join(name).exists()
        };
        let lacking: Vec<_> = units(source, &external).into_iter().filter(is_lacking).collect();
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
                        copy::with_time(&file, &target.join(file.strip_prefix(source).unwrap_or(&file)))
                    })?;
                }
            }
        }
    }
    Ok(())
}
