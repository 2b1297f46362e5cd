//! Where the tests that reach a mutant are written.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xeric_base::{RepoPath, text};

use super::state::Lab;
use crate::runner::{Runner, Suite, Trial, test_search};
use crate::runners::may_have_tests;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestPlace {
    /// As its runner spells it.
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<RepoPath>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// How many lines it has.
    #[serde(skip)]
    pub(super) length: u32,
    /// Its code names the mutant's function.
    #[serde(skip)]
    names_function: bool,
}

impl TestPlace {
    pub fn short_name(&self) -> &str {
        short_name(&self.name)
    }
}

/// A test's name without its file, package or program.
pub(super) fn short_name(name: &str) -> &str {
    let in_container = name.split_once(" > ").map_or(name, |(_, rest)| rest);
    in_container.split_once(".py::").map_or(in_container, |(_, rest)| rest)
}

/// Looks for tests in the user's tree. It reads each file once.
pub struct TestFinder<'l> {
    root: &'l Path,
    suite: &'l Suite,
    files: Vec<RepoPath>,
    texts: BTreeMap<RepoPath, String>,
    /// By what a test's name says of its file: the files that may hold it.
    candidates: BTreeMap<String, Vec<RepoPath>>,
}

impl<'a> Lab<'a> {
    pub fn test_finder<'s>(&self, suite: &'s Suite) -> TestFinder<'s>
    where
        'a: 's,
    {
        let own =
            BTreeSet::from_iter(suite.files().iter().filter_map(|file| Path::new(file.path.as_str()).extension()));
        let is_in_own_language = |path: &Path| path.extension().is_some_and(|extension| own.contains(extension));
        let paths = self.blueprint.entries.keys().filter(|path| may_have_tests(path) || is_in_own_language(path));
        let files = paths.filter_map(|path| RepoPath::new(path.to_str()?).ok()).collect();
        TestFinder { root: &self.blueprint.root, suite, files, texts: BTreeMap::new(), candidates: BTreeMap::new() }
    }
}

impl TestFinder<'_> {
    /// The places of a mutant's tests. Those that name its function come first, and those that are not found last.
    pub fn nearest_first(&mut self, trial: &Trial<'_>, names: &[String]) -> Vec<TestPlace> {
        let mut places = Vec::from_iter(names.iter().map(|name| self.place(trial, name)));
        places.sort_by_key(|place| (!place.names_function, place.line.is_none()));
        places
    }

    pub(super) fn place(&mut self, trial: &Trial<'_>, name: &str) -> TestPlace {
        let unknown = TestPlace { name: name.to_owned(), path: None, line: None, length: 0, names_function: false };
        let Some(runner) = self.suite.runner() else { return unknown };
        let candidates = self.candidates(runner, name);
        // In Rust, the tests may be in the mutant's own file, which their names need not tell.
        for path in candidates.iter().chain([trial.path]) {
            let read = || text::display(&std::fs::read(path.under(self.root)).unwrap_or_default()).into_owned();
            let source = self.texts.entry(path.clone()).or_insert_with(read);
            let Some(offset) = runner.find_test(source, name) else { continue };
            let code = test_search::text_of_test(source, offset);
            let mut words = code.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            return TestPlace {
                path: Some(path.clone()),
                line: Some(source[..offset].matches('\n').count() as u32 + 1),
                length: code.lines().count() as u32,
                names_function: trial.function_name().is_some_and(|function| words.any(|word| word == function)),
                ..unknown
            };
        }
        let is_certain = |first: &&RepoPath| candidates.len() == 1 || name.contains(first.as_str());
        TestPlace { path: candidates.first().filter(is_certain).cloned(), ..unknown }
    }

    /// Those whose paths are most like the name come first.
    fn candidates(&mut self, runner: &dyn Runner, name: &str) -> Vec<RepoPath> {
        let key = name.rsplit_once("::").or(name.split_once(" > ")).map_or(name, |(holder, _)| holder);
        let find = || {
            let mut files = Vec::from_iter(self.files.iter().filter(|file| runner.may_hold(file, name)).cloned());
            files.sort_by_key(|file| {
                let strangers = file.as_str().split('/').filter(|part| !name.contains(part)).count();
                (file.relative_to(self.suite.folder()).is_none(), strangers)
            });
            files
        };
        self.candidates.entry(key.to_owned()).or_insert_with(find).clone()
    }
}
