//! Decides which command tests which files.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use xeric_base::{Edit, RepoPath};
use xeric_change::WorkTree;

use crate::ecosystems::{self, Project, Reading, Runner};
use crate::process::{Finished, Script};

pub(crate) const NO_COVERAGE: &str = "xeric cannot collect it for this test command";

/// A file that has mutants.
#[derive(Debug, Clone)]
pub struct SourceFile {
    pub path: RepoPath,
    pub language: String,
    pub source: Arc<[u8]>,
}

/// Shell commands that the user gave, with the folder that they run in.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct GivenCommands {
    pub test: Option<(RepoPath, String)>,
    pub build: Option<(RepoPath, String)>,
}

/// A command, and its folder in the tree.
#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub folder: RepoPath,
    pub script: Script,
}

/// One test command, and the files whose mutants it judges.
pub struct Suite {
    pub(crate) files: Vec<SourceFile>,
    pub(crate) build: Option<Step>,
    pub(crate) test: Step,
    /// One for each project among the files. Under a given command they still set the scene and read the output.
    pub(crate) runners: Vec<Box<dyn Runner>>,
    /// The same files, under the tests of each other package that uses them.
    dependents: Vec<Self>,
    is_usual: bool,
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` in {}", self.test.script, self.test.folder)
    }
}

impl Suite {
    /// The test command, for display.
    pub fn command(&self) -> String {
        self.test.script.to_string()
    }

    pub fn build_command(&self) -> Option<String> {
        self.build.as_ref().map(|build| build.script.to_string())
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// For each of its projects, where coverage would come from or why there can be none.
    pub fn coverage_tools(&self) -> Vec<Result<String, String>> {
        let tools: Vec<_> = self.runners.iter().map(|runner| runner.coverage_tool()).collect();
        if tools.is_empty() { vec![Err(NO_COVERAGE.to_owned())] } else { tools }
    }

    pub fn folder(&self) -> &RepoPath {
        &self.test.folder
    }

    /// This suite, then those that get its survivors.
    pub fn with_dependents(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.dependents)
    }

    /// A shortcut stands in for the usual commands only.
    pub(crate) fn quick_runner(&self) -> Option<&dyn Runner> {
        self.runners.first().map(|runner| &**runner).filter(|_| self.is_usual)
    }

    pub(crate) fn runner_of(&self, path: &RepoPath) -> Option<&dyn Runner> {
        self.runners.iter().map(|runner| &**runner).find(|runner| runner.project().files.contains(path))
    }

    pub(crate) fn read(&self, finished: &Finished) -> Reading {
        let mut readings = self.runners.iter().map(|runner| runner.read(finished));
        readings.find(|reading| *reading != Reading::Plain).unwrap_or(Reading::Plain)
    }

    /// See [`Runner::broken`].
    pub(crate) fn broken(&self, file: &SourceFile) -> Vec<u8> {
        let of_runner = self.runner_of(&file.path).map(|runner| runner.broken(&file.source));
        of_runner.unwrap_or_else(|| ecosystems::unparsable(&file.source))
    }

    /// A version of a file that does not build if the code at an edit is built. `None` if all of the file always is.
    pub(crate) fn unbuildable(&self, file: &SourceFile, edit: &Edit) -> Option<Vec<u8>> {
        let (sign, trap) = ecosystems::of(&file.language)?.conditional?;
        let has_conditions = file.source.windows(sign.len()).any(|window| window == sign.as_bytes());
        has_conditions.then(|| Edit { range: edit.range, replacement: trap.into() }.apply(&file.source))
    }

    pub fn file(&self, path: &RepoPath) -> Option<&SourceFile> {
        self.files.iter().find(|file| file.path == *path)
    }
}

/// The suites of a run.
#[derive(Default)]
pub struct Suites {
    pub suites: Vec<Suite>,
    /// The files for which there is no test command, each with the reason.
    pub untestable: Vec<(RepoPath, String)>,
}

/// Groups files into suites: by the test command that `given` names for them, or else by the project that they are in.
pub fn plan(tree: &WorkTree, files: &[SourceFile], given: &dyn Fn(&RepoPath) -> GivenCommands) -> Suites {
    let root = tree.root();
    let manifests = LazyCell::new(|| tree.files_named(&ecosystems::is_marker).unwrap_or_default());
    let mut homes = BTreeMap::new();
    let mut groups: BTreeMap<_, BTreeMap<_, Vec<SourceFile>>> = BTreeMap::new();
    for file in files {
        let commands = given(&file.path);
        let find = || {
            ecosystems::of(&file.language)
                .and_then(|ecosystem| Some((ecosystem.name, (ecosystem.home)(root, &file.path)?)))
        };
        let home = homes.entry((&file.language, file.path.parent())).or_insert_with(find).clone();
        let apart = commands.test.is_none().then(|| home.clone().ok_or(&file.language));
        groups.entry((commands, apart)).or_default().entry(home).or_default().push(file.clone());
    }
    let mut planned = Suites::default();
    for ((commands, _), projects) in groups {
        let files: Vec<RepoPath> = projects.values().flatten().map(|file| file.path.clone()).collect();
        let is_detected = commands.test.is_none();
        match suite(root, commands, projects) {
            Ok(own) if is_detected => {
                planned.suites.push(Suite { dependents: dependents(root, &own, &manifests), ..own })
            }
            Ok(suite) => planned.suites.push(suite),
            Err(why) => planned.untestable.extend(files.into_iter().map(|file| (file, why.clone()))),
        }
    }
    planned
}

/// Those that have no tests are left out.
fn dependents(root: &Path, own: &Suite, manifests: &[RepoPath]) -> Vec<Suite> {
    let Some(ecosystem) = ecosystems::of(&own.files[0].language) else { return Vec::new() };
    let packages = manifests.iter().filter(|manifest| ecosystem.markers.contains(&manifest.file_name()));
    let packages = Vec::from_iter(packages.filter_map(RepoPath::parent).collect::<BTreeSet<_>>());
    let folders = ecosystem.kinship.as_ref().map(|kinship| kinship.dependents(root, own.folder(), packages));
    let open =
        |folder| suite(root, GivenCommands::default(), [(Some((ecosystem.name, folder)), own.files.clone())].into());
    folders.into_iter().flatten().flat_map(open).collect()
}

fn suite(
    root: &Path,
    commands: GivenCommands,
    projects: BTreeMap<Option<(&str, RepoPath)>, Vec<SourceFile>>,
) -> Result<Suite, String> {
    let is_usual = commands == GivenCommands::default();
    let shell = |(folder, line)| Step { folder, script: Script::Shell(line) };
    let given_test = commands.test.as_ref().map(|(_, line)| line.as_str());
    let (mut test, mut build) = (commands.test.clone().map(shell), commands.build.map(shell));
    let mut runners = Vec::new();
    for (home, files) in &projects {
        let first = &files[0];
        let opened = match (ecosystems::of(&first.language), home) {
            (Some(ecosystem), Some((_, folder))) => {
                let paths = files.iter().map(|file| file.path.clone()).collect();
                let project = Project {
                    root: root.to_owned(),
                    folder: folder.clone(),
                    files: paths,
                    given: given_test.map(str::to_owned),
                };
                (ecosystem.open)(project).map(|runner| (folder, runner))
            }
            (Some(ecosystem), None) => Err(format!(
                "no folder above it has a {}",
                ecosystem.markers.iter().take(2).copied().collect::<Vec<_>>().join(" or ")
            )),
            (None, _) => Err(format!("xeric knows no usual test command for {}", first.language)),
        };
        match opened {
            Ok((folder, runner)) if given_test.is_none() => {
                let step = |script| Step { folder: folder.clone(), script };
                test = Some(step(runner.test_command()?));
                build = build.or(runner.build_command().map(step));
                runners.push(runner);
            }
            Ok((_, runner)) => runners.push(runner),
            Err(why) if given_test.is_none() => return Err(why),
            Err(_) => {}
        }
    }
    let files = projects.into_values().flatten().collect();
    Ok(Suite { files, build, test: test.ok_or("it is in no project")?, runners, dependents: Vec::new(), is_usual })
}
