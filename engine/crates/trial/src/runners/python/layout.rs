//! Where a Python project has its settings, its tests and its modules.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use xeric_base::RepoPath;
use xeric_change::is_installed_packages;

use crate::runner::Project;
use crate::runners::files::text_of;

pub const SETTINGS_FILES: [&str; 7] =
    ["pyproject.toml", "setup.py", "setup.cfg", "tox.ini", "pytest.ini", ".pytest.ini", "pytest.toml"];

pub fn settings_in(folder: &Path) -> String {
    SETTINGS_FILES.map(|name| text_of(&folder.join(name))).join("\n")
}

/// The first `name = ...` that begins a line, or that is an argument in `setup.py`.
pub fn declared_name(folder: &Path) -> Option<String> {
    static NAME: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r#"(?m)^name\s*=\s*["']?([\w.-]+)|\bsetup\s*\((?s:.*?)\bname\s*=\s*["']([\w.-]+)"#).ok()
    });
    Some(NAME.as_ref()?.captures(&settings_in(folder))?.extract::<1>().1[0].to_owned())
}

/// The usual name for a file of tests that this one has, as a glob.
pub fn pattern_of_test(file: &Path) -> Option<&'static str> {
    let name = file.file_name()?.to_str()?;
    let fits = |pattern: &&str| {
        pattern.split_once('*').is_some_and(|(start, end)| name.starts_with(start) && name.ends_with(end))
    };
    ["test*.py", "*_test.py", "*_tests.py"].into_iter().find(fits)
}

pub fn test_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_own = |entry: &walkdir::DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_installed_packages(entry.path()))
    };
    let is_test = |path: &PathBuf| match pattern_of_test(path) {
        // It may be a script that starts the tests, such as `run_tests.py`.
        Some("*_tests.py") => text_of(path).contains("def test"),
        pattern => pattern.is_some(),
    };
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_own).flatten();
    entries.map(walkdir::DirEntry::into_path).filter(is_test)
}

/// For each of a project's files, the outermost package that holds it, or else the file.
pub fn top_modules(project: &Project) -> BTreeSet<RepoPath> {
    let is_package =
        |folder: &RepoPath| *folder != RepoPath::ROOT && folder.under(&project.root).join("__init__.py").is_file();
    project
        .files
        .iter()
        .map(|file| file.folders().take_while(is_package).last().unwrap_or_else(|| file.clone()))
        .collect()
}

pub fn module_name(path: &str) -> String {
    path.trim_end_matches(".py").trim_end_matches("/__init__").replace('/', ".")
}

/// The folders of the tree that modules are imported from, in order. `search_path` is the interpreter's, and `installed` are
/// the top modules that it can import already, from wherever.
///
/// The copy must win over an editable install or an installed wheel. But a folder that is not meant for imports must not be
/// added, since its files could hide standard modules.
pub fn import_roots(project: &Project, search_path: &[PathBuf], installed: &[String]) -> Vec<RepoPath> {
    let (Project { root, folder, files, .. }, tops) = (project, top_modules(project));
    let is_installed = |top: &&RepoPath| installed.contains(&module_name(top.file_name()));
    let of_installed = tops.iter().filter(is_installed).filter_map(RepoPath::parent);
    let layouts = ["src", "lib"].iter().filter_map(|name| folder.join(name).ok());
    let of_layout =
        layouts.filter(|layout| !tops.contains(layout) && files.iter().any(|file| file.relative_to(layout).is_some()));
    // The files may be those of a package that this one uses.
    let of_others = tops.iter().filter(|top| top.relative_to(folder).is_none()).filter_map(RepoPath::parent);
    let on_path = search_path.iter().filter(|path| !path.ancestors().any(is_installed_packages));
    let on_path = on_path.filter_map(|path| RepoPath::within(root, path).ok());
    let mut roots = Vec::new();
    for next in on_path.chain(of_installed).chain(of_layout).chain([folder.clone()]).chain(of_others) {
        if !roots.contains(&next) {
            roots.push(next);
        }
    }
    roots
}
