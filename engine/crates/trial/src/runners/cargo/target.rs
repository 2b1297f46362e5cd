//! Lets a copy's build start from the dependencies that have been built already.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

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

/// What cargo builds in one step, such as a package's library or one of its test programs.
struct Unit {
    package: String,
    hash: String,
    /// From the profile's folder. Cargo trusts what the unit has built for as long as this is there.
    fingerprint: PathBuf,
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    folder.read_dir().into_iter().flatten().flatten().flat_map(|entry| entry.file_name().into_string())
}

/// The units in the folder of a profile. Cargo has two layouts: `.fingerprint/PACKAGE-HASH`, and the later
/// `build/PACKAGE/HASH/fingerprint`.
fn units(profile: &Path) -> Vec<Unit> {
    let mut units = Vec::new();
    for name in names_in(&profile.join(".fingerprint")) {
        let (package, hash) = name.rsplit_once('-').unwrap_or((&name, ""));
        units.push(Unit {
            package: package.into(),
            hash: hash.into(),
            fingerprint: Path::new(".fingerprint").join(&name),
        });
    }
    for package in names_in(&profile.join("build")) {
        for hash in names_in(&profile.join("build").join(&package)) {
            let fingerprint = PathBuf::from_iter(["build", &package, &hash, "fingerprint"]);
            if profile.join(&fingerprint).is_dir() {
                units.push(Unit { package: package.clone(), hash, fingerprint });
            }
        }
    }
    units
}

/// `target` may be left from an earlier run, and hold its mutants under times that cargo would trust. So the workspace's
/// own crates are built again, which rustc's incremental cache makes quick and checks by content.
fn forget_own_crates(target: &Path, external: &BTreeSet<String>) -> io::Result<()> {
    let mut is_understood = false;
    // Such as `debug`, `release`, and those under the name of a platform.
    for profile in Vec::from_iter(walkdir::WalkDir::new(target).min_depth(1).max_depth(2).into_iter().flatten()) {
        for unit in units(profile.path()) {
            is_understood = true;
            if !external.contains(&unit.package) {
                remove(&profile.path().join(unit.fingerprint))?;
            }
        }
    }
    if is_understood { Ok(()) } else { remove(target) }
}

/// Copies the dependencies that one folder of a profile has, and the other lacks.
fn copy_dependencies(from: &Path, to: &Path, external: &BTreeSet<String>) -> io::Result<()> {
    let is_lacking = |unit: &Unit| external.contains(&unit.package) && !to.join(&unit.fingerprint).exists();
    let lacking = Vec::from_iter(units(from).into_iter().filter(is_lacking));
    let hashes = BTreeSet::from_iter(lacking.iter().map(|unit| unit.hash.as_str()));
    let mut parts = Vec::new();
    for folder in ["deps", "build"] {
        let has_hash = |name: &String| {
            let stem = name.split('.').next().unwrap_or(name);
            stem.rsplit('-').next().is_some_and(|hash| hashes.contains(hash))
        };
        parts.extend(names_in(&from.join(folder)).filter(has_hash).map(|name| Path::new(folder).join(name)));
    }
    for own in lacking.iter().filter_map(|unit| unit.fingerprint.parent()).filter(|own| own.starts_with("build")) {
        parts.extend(names_in(&from.join(own)).filter(|name| name != "fingerprint").map(|name| own.join(name)));
    }
    // A fingerprint comes last, since it vouches for the rest.
    parts.extend(lacking.iter().map(|unit| unit.fingerprint.clone()));
    let mut files = parts.iter().flat_map(|part| Vec::from_iter(files_under(&from.join(part))));
    files.try_for_each(|file| copy_with_time(&file, &to.join(file.strip_prefix(from).unwrap_or(&file))))
}

/// Makes a kept target folder safe to use, and fills it from other target folders.
pub fn prepare(target: &Path, workspace: &Path, sources: &[&Path]) -> io::Result<()> {
    let external = external(workspace);
    forget_own_crates(target, &external)?;
    let mut others = sources.iter().filter(|source| **source != target);
    others.try_for_each(|source| copy_dependencies(&source.join("debug"), &target.join("debug"), &external))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(folder: &Path, files: &[&str]) {
        for file in files.iter().map(|file| folder.join(file)) {
            std::fs::create_dir_all(file.with_file_name("")).unwrap();
            std::fs::write(file, "").unwrap();
        }
    }

    fn names_under(folder: &Path) -> BTreeSet<String> {
        files_under(folder).map(|file| file.strip_prefix(folder).unwrap().display().to_string()).collect()
    }

    #[test]
    fn the_workspace_s_own_crates_are_forgotten_in_every_profile_and_layout() {
        let target = tempfile::tempdir().unwrap();
        let kept = ["release/.fingerprint/serde-1/lib", "debug/build/serde/1/fingerprint/lib"];
        write(target.path(), &kept);
        write(target.path(), &["release/.fingerprint/shop-2/lib", "riscv/debug/.fingerprint/shop-2/lib"]);
        write(target.path(), &["debug/build/shop/2/fingerprint/lib"]);
        forget_own_crates(target.path(), &BTreeSet::from(["serde".to_owned()])).unwrap();
        assert_eq!(names_under(target.path()), BTreeSet::from(kept.map(String::from)));
    }

    #[test]
    fn a_layout_that_is_not_known_is_not_trusted() {
        let target = tempfile::tempdir().unwrap();
        write(target.path(), &["debug/units/shop/stamp"]);
        forget_own_crates(target.path(), &BTreeSet::new()).unwrap();
        assert!(!target.path().exists());
    }

    #[test]
    fn only_dependencies_are_copied_in_the_later_layout() {
        let [from, to] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let copied = ["build/serde/1/fingerprint/lib", "build/serde/1/out/libserde.rlib"];
        write(from.path(), &copied);
        write(from.path(), &["build/shop/2/fingerprint/lib", "build/shop/2/out/libshop.rlib"]);
        copy_dependencies(from.path(), to.path(), &BTreeSet::from(["serde".to_owned()])).unwrap();
        assert_eq!(names_under(to.path()), BTreeSet::from(copied.map(String::from)));
    }
}
