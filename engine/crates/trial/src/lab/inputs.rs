//! A hash of all that a suite's verdicts may depend on: files, commands, variables, tools and installed packages.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use regex::bytes::RegexSet;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;
use xeric_base::RepoPath;

use crate::exec::withheld_variables;
use crate::runner::{Runner, Suite};
use crate::runners;
use crate::workspace::{Blueprint, Recipe};

/// A larger file goes by its size and time.
const LARGEST_READ: u64 = 4 << 20;
/// The variables that are left out.
const HARMLESS_VARIABLES: &str = include_str!("harmless-variables.txt");

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inputs {
    pub(super) rest: String,
    /// The hash of each file that may hold tests.
    pub(super) test_files: BTreeMap<RepoPath, String>,
}

impl Inputs {
    /// The test files that have been added or edited since an earlier run. `None` if anything else has changed too.
    pub(super) fn edited_since(&self, earlier: &Self) -> Option<Vec<RepoPath>> {
        let is_none_lost = earlier.test_files.keys().all(|file| self.test_files.contains_key(file));
        let edited = self.test_files.iter().filter(|(file, hash)| earlier.test_files.get(*file) != Some(hash));
        (self.rest == earlier.rest && is_none_lost).then(|| edited.map(|(file, _)| file.clone()).collect())
    }
}

/// A source file that has a word for tests in its path. Whether it has any tests is for the suite's runner to say.
fn as_test_file(path: &Path, suite: &Suite) -> Option<RepoPath> {
    let name = path.to_str().filter(|_| runners::may_have_tests(path))?;
    let is_named_so = ["test", "spec"].iter().any(|word| name.to_lowercase().contains(word));
    RepoPath::new(name).ok().filter(|file| is_named_so && suite.file(file).is_none())
}

fn is_harmless(name: &str) -> bool {
    HARMLESS_VARIABLES
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace)
        .chain(withheld_variables())
        .any(|known| known == name)
}

pub fn hash(suite: &Suite, blueprint: &Blueprint, is_output: &(dyn Fn(&Path) -> bool + Sync), limits: &str) -> Inputs {
    let mut hasher = blake3::Hasher::new();
    let mut add = |text: String| {
        hasher.update(text.as_bytes()).update(b"\0");
    };
    add(limits.to_owned());
    suite.with_dependents().for_each(|own| add(format!("{:?} {}", own.commands, own.skips_failing_tests)));
    add(format!(
        "{:?}",
        BTreeSet::from_iter(std::env::vars_os().filter(|(name, _)| !is_harmless(&name.to_string_lossy())))
    ));

    // Installing or upgrading a tool changes the folder that it is in.
    let on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .chain(std::env::current_exe())
        .collect::<Vec<_>>();
    on_path.iter().for_each(|path| add(stamps(path, 0)));
    let outside = suite.with_dependents().flat_map(Suite::runner).flat_map(Runner::installed);
    outside.filter(|path| !path.starts_with(&blueprint.root)).for_each(|path| add(stamps(&path, 1)));
    let Inputs { rest, test_files } = files(suite, blueprint, is_output);
    add(rest);
    Inputs { rest: hasher.finalize().to_hex().to_string(), test_files }
}

/// The sizes and times of the files at or under a path.
fn stamps(path: &Path, depth: usize) -> String {
    let is_cache = |entry: &walkdir::DirEntry| {
        entry.depth() > 0
            && ["__pycache__", ".git", ".cache", ".vite", ".vite-temp"].iter().any(|name| entry.file_name() == *name)
    };
    let mut hasher = blake3::Hasher::new();
    for entry in WalkDir::new(path)
        .max_depth(depth)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| !is_cache(entry))
        .flatten()
    {
        let meta = entry.metadata().ok().filter(|meta| depth == 0 || !meta.is_dir());
        hasher.update(format!("{:?}", (entry.path(), meta.map(|meta| (meta.len(), meta.modified().ok())))).as_bytes());
    }
    hasher.finalize().to_hex().to_string()
}

/// The projects of the tree that neither hold nor lie in one of the suite's. A given command may use any.
fn other_projects(suite: &Suite, blueprint: &Blueprint) -> BTreeSet<PathBuf> {
    let manifests = blueprint
        .entries
        .keys()
        .filter(|path| path.file_name().and_then(|name| name.to_str()).is_some_and(runners::is_marker));
    let is_apart = |folder: &&Path| {
        suite.with_dependents().all(|own| {
            !folder.starts_with(own.folder().as_str()) && !Path::new(own.folder().as_str()).starts_with(folder)
        })
    };
    if suite.runner().is_none_or(|runner| runner.project().given.is_some()) {
        return BTreeSet::new();
    }
    manifests.filter_map(|path| path.parent()).filter(is_apart).map(PathBuf::from).collect()
}

/// All of the tree but for other projects; and each of those, or of the projects beside the tree, that the rest names.
fn files(suite: &Suite, blueprint: &Blueprint, is_output: &(dyn Fn(&Path) -> bool + Sync)) -> Inputs {
    let others = other_projects(suite, blueprint);
    let unnamed: Vec<&PathBuf> = others.iter().chain(&blueprint.neighbours).collect();
    let pattern = |folder: &&PathBuf| {
        let name = regex::escape(&folder.file_name().unwrap_or_default().to_string_lossy())
            .replace("\\-", "_")
            .replace('_', "[-_]");
        if folder.is_absolute() { format!(r"\.\./{name}(?-u:\b)") } else { format!(r"(?-u:\b){name}(?-u:\b)") }
    };
    let names = RegexSet::new(unnamed.iter().map(pattern)).ok();
    let own_commands = names.iter().flat_map(|names| names.matches(format!("{:?}", suite.commands).as_bytes()));
    let mut named: BTreeSet<usize> = own_commands.chain((0..unnamed.len()).filter(|_| names.is_none())).collect();
    // Installed packages go by the sizes and times of their files, as what a link leads to does.
    let packages =
        Vec::from_iter(blueprint.packages.iter().map(|path| (path, Recipe::Link(blueprint.root.join(path)))));
    let entries = blueprint.entries.iter().filter(|(path, _)| !path.starts_with(".git") && !is_output(path));
    let entries = entries.chain(packages.iter().map(|(path, recipe)| (*path, recipe)));
    let (mut left, mut hasher) = (Vec::from_iter(entries), blake3::Hasher::new());
    let mut test_files = BTreeMap::new();
    loop {
        let is_due = |path: &Path| match path.ancestors().find(|folder| others.contains(*folder)) {
            Some(project) => named.iter().any(|at| unnamed[*at] == project),
            None => true,
        };
        let due: Vec<_> = left.extract_if(.., |(path, _)| is_due(path)).collect();
        if due.is_empty() {
            let beside = named.iter().map(|at| unnamed[*at]).filter(|folder| folder.is_absolute());
            hasher.update(beside.map(|folder| stamps(folder, usize::MAX)).collect::<String>().as_bytes());
            return Inputs { rest: hasher.finalize().to_hex().to_string(), test_files };
        }
        let describe = |(path, recipe): &(&PathBuf, &Recipe)| match recipe {
            Recipe::File(file)
                if let Ok(meta) = file.metadata()
                    && meta.len() <= LARGEST_READ =>
            {
                let content = std::fs::read(file).unwrap_or_default();
                // A workspace's own list of members names them all, and says nothing of who uses whom.
                let is_roll = path.parent().is_some_and(|folder| {
                    others.iter().any(|other| other.starts_with(folder))
                        && !suite.with_dependents().any(|own| folder == Path::new(own.folder().as_str()))
                });
                let found = names.iter().filter(|_| !is_roll).flat_map(|names| names.matches(&content)).collect();
                (format!("{:?}", (path, blake3::hash(&content), meta.permissions())), found)
            }
            Recipe::File(target) | Recipe::Link(target) if target.is_absolute() => {
                (format!("{path:?}{}", stamps(target, usize::MAX)), Vec::new())
            }
            Recipe::Folder => (String::new(), Vec::new()),
            other => (format!("{path:?}{other:?}"), Vec::new()),
        };
        let described: Vec<(String, Vec<usize>)> = due.par_iter().map(describe).collect();
        for ((path, _), (text, found)) in due.iter().zip(described) {
            if let Some(file) = as_test_file(path, suite) {
                test_files.insert(file, format!("{:.16}", blake3::hash(text.as_bytes()).to_hex()));
            } else {
                hasher.update(text.as_bytes());
            }
            named.extend(found);
        }
    }
}
