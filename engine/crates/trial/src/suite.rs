//! Decides which command tests which files.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use xeric_base::RepoPath;

use crate::ecosystems::{self, Project, Runner};
use crate::process::Script;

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

    pub(crate) fn file(&self, path: &RepoPath) -> Option<&SourceFile> {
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
pub fn plan(root: &Path, files: &[SourceFile], given: &dyn Fn(&RepoPath) -> GivenCommands) -> Suites {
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
        match suite(root, commands, projects) {
            Ok(suite) => planned.suites.push(suite),
            Err(why) => planned.untestable.extend(files.into_iter().map(|file| (file, why.clone()))),
        }
    }
    planned
}

fn suite(
    root: &Path,
    commands: GivenCommands,
    projects: BTreeMap<Option<(&str, RepoPath)>, Vec<SourceFile>>,
) -> Result<Suite, String> {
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
    Ok(Suite { files, build, test: test.ok_or("it is in no project")?, runners })
}
