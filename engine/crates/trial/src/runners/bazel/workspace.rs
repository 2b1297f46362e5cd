//! Finds a file's Bazel workspace and the program that builds it, and chooses between Bazel and a language's own runner.

use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use crate::platform;
use crate::runners::ecosystem::Ecosystem;

pub const MARKERS: &[&str] = &["MODULE.bazel", "WORKSPACE", "WORKSPACE.bazel"];
const PACKAGE_MARKERS: &[&str] = &["BUILD", "BUILD.bazel"];
const VERSION_FILE: &str = ".bazelversion";
/// Bazelisk, and the `bazel` of Bazel's own packages, hand every command to this script.
const WRAPPER: &str = "tools/bazel";

fn has_any(folder: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| folder.join(name).is_file())
}

/// The first of some folders that is the top of a workspace.
pub fn around(root: &Path, mut folders: impl Iterator<Item = RepoPath>) -> Option<RepoPath> {
    folders.find(|folder| has_any(&folder.under(root), MARKERS))
}

/// The program that runs Bazel. A relative path starts from the workspace.
pub fn launcher(workspace: &Path) -> Option<PathBuf> {
    let names = if workspace.join(VERSION_FILE).is_file() { ["bazelisk", "bazel"] } else { ["bazel", "bazelisk"] };
    let on_path = names.into_iter().find_map(|name| std::path::absolute(which::which(name).ok()?).ok());
    on_path.or_else(|| workspace.join(WRAPPER).is_file().then(|| WRAPPER.into()))
}

/// The workspace and the package that a file is in.
fn package_of(root: &Path, file: &RepoPath) -> Option<(RepoPath, RepoPath)> {
    let workspace = around(root, file.folders())?;
    let package = file.folders().find(|folder| has_any(&folder.under(root), PACKAGE_MARKERS))?;
    is_within(&package, &workspace).then_some((workspace, package))
}

fn is_within(folder: &RepoPath, outer: &RepoPath) -> bool {
    Path::new(folder.as_str()).starts_with(outer.as_str())
}

/// Whether the files say that Bazel tests a file, and not the ecosystem of its language.
///
/// Many libraries offer Bazel files to their users and test with something else. So where both are set up, Bazel is taken only
/// if the workspace pins it, and the file is not in a project of its own below its package.
fn is_meant(root: &Path, file: &RepoPath, rival: Option<&Ecosystem>) -> bool {
    let Some((workspace, package)) = package_of(root, file) else { return false };
    let markers = rival.map_or(&[][..], |rival| rival.markers);
    let project = file.folders().find(|folder| has_any(&folder.under(root), markers));
    project.is_none_or(|project| {
        has_any(&workspace.under(root), &[VERSION_FILE, WRAPPER]) && is_within(&package, &project)
    })
}

/// Whether Bazel tests a file for which the user has named no runner. `folder` is where they want its tests run.
pub fn is_preferred(root: &Path, file: &RepoPath, folder: Option<&RepoPath>, rival: Option<&Ecosystem>) -> bool {
    let Some(workspace) = around(root, file.folders()) else { return false };
    // If nothing else could test the file either, the error should be that Bazel is missing.
    let is_best_hope =
        || launcher(&workspace.under(root)).is_some() || rival.and_then(|rival| (rival.home)(root, file)).is_none();
    platform::HAS_FAST_PATHS
        && folder.is_none_or(|folder| *folder == workspace)
        && is_meant(root, file, rival)
        && is_best_hope()
}

/// For a file that another runner was chosen for: how to take Bazel, if that could test it too.
pub fn guess(root: &Path, file: &RepoPath) -> Option<String> {
    package_of(root, file).map(|_| {
        "the project could also be tested by Bazel; to take that, set `runner: bazel` in xeric.yaml".to_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runners::c;

    fn is_meant_among(files: &[&str]) -> bool {
        let root = tempfile::tempdir().unwrap();
        for path in files.iter().map(|file| root.path().join(file)) {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        is_meant(root.path(), &RepoPath::new("shop/cart/sum.c").unwrap(), Some(&c::ECOSYSTEM))
    }

    #[test]
    fn a_file_needs_a_package_inside_a_workspace() {
        for marker in MARKERS {
            assert!(is_meant_among(&[marker, "shop/BUILD"]));
        }
        assert!(is_meant_among(&["shop/MODULE.bazel", "shop/cart/BUILD.bazel"]));
        assert!(!is_meant_among(&["MODULE.bazel", "other/BUILD"]));
        assert!(!is_meant_among(&["BUILD", "shop/MODULE.bazel"]));
        assert!(!is_meant_among(&["shop/BUILD"]));
    }

    #[test]
    fn beside_another_build_bazel_must_be_pinned() {
        assert!(!is_meant_among(&["MODULE.bazel", "BUILD", "CMakeLists.txt"]));
        assert!(is_meant_among(&["MODULE.bazel", "BUILD", "CMakeLists.txt", ".bazelversion"]));
        assert!(is_meant_among(&["MODULE.bazel", "shop/BUILD", "Makefile", "tools/bazel"]));
        assert!(is_meant_among(&["MODULE.bazel", "BUILD", "package.json"]));
    }

    #[test]
    fn a_project_below_the_nearest_package_keeps_its_own_runner() {
        assert!(!is_meant_among(&["MODULE.bazel", ".bazelversion", "BUILD", "shop/CMakeLists.txt"]));
    }
}
