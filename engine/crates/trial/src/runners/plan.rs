//! Decides which command tests which files.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use xeric_base::RepoPath;
use xeric_change::WorkTree;

use super::bazel;
use super::declared::{self, Declared};
use super::ecosystem::Ecosystem;
use super::registry::{ecosystem_of, is_marker};
use crate::exec::Script;
use crate::runner::schemata::{NoSchemata, Schemata};
use crate::runner::{
    Commands, Detected, GivenCommands, Project, Runner, RunnerName, RunnerSpec, SourceFile, Step, Suite, SuiteId,
    SuiteOptions, Suites,
};

#[deprecated(note = "use `plan_suites`, which takes more options")]
pub fn plan(tree: &WorkTree, files: &[SourceFile], given: &dyn Fn(&RepoPath) -> GivenCommands) -> Suites {
    let options = |file: &SourceFile| SuiteOptions { commands: given(&file.path), ..SuiteOptions::default() };
    plan_suites(tree, files, &options, &(Arc::new(NoSchemata) as _))
}

/// Some files that one suite tests.
struct Group {
    options: SuiteOptions,
    ecosystem: Option<&'static Ecosystem>,
    /// The folder of their project. Under a given command they may be of several, and this is the first.
    home: Option<RepoPath>,
    files: Vec<SourceFile>,
    schemata: Arc<dyn Schemata>,
}

/// The spec that describes a runner of its own. A runner that the user has named beats it.
fn own_spec(options: &SuiteOptions) -> Option<&Arc<RunnerSpec>> {
    options.spec.as_ref().filter(|spec| spec.like.is_none() && options.runner.is_none())
}

/// Whether nothing says which runner tests a file, beyond its language.
fn is_left_open(options: &SuiteOptions) -> bool {
    options.runner.is_none() && options.commands.test.is_none() && own_spec(options).is_none()
}

/// Groups files into suites: by their options and ecosystem, and unless their command is given, by their project.
pub fn plan_suites(
    tree: &WorkTree,
    files: &[SourceFile],
    options: &dyn Fn(&SourceFile) -> SuiteOptions,
    schemata: &Arc<dyn Schemata>,
) -> Suites {
    let (root, mut homes, mut groups) = (tree.root(), BTreeMap::new(), BTreeMap::new());
    for file in files {
        let mut options = options(file);
        let like = options.spec.take_if(|spec| spec.like.is_some()).and_then(|spec| spec.like);
        let mut ecosystem =
            ecosystem_of(&file.language, options.runner.or(like)).filter(|_| own_spec(&options).is_none());
        if is_left_open(&options) && bazel::is_preferred(root, &file.path, options.folder.as_ref(), ecosystem) {
            ecosystem = Some(&bazel::ECOSYSTEM);
        }
        let mut file = file.clone();
        if let Some(ecosystem) = ecosystem.filter(|own| like.is_some_and(|like| own.runners.contains(&like))) {
            ecosystem.languages.iter().take(1).for_each(|language| file.language = (*language).to_owned());
        }
        let name = ecosystem.map(|ecosystem| ecosystem.name);
        let home = match (&options.folder, &options.commands.test) {
            (Some(folder), None) => Some(folder.clone()),
            _ => {
                let find = || match own_spec(&options) {
                    Some(spec) => Some(declared::home(spec, root, &file.path)),
                    None => ecosystem.and_then(|ecosystem| (ecosystem.home)(root, &file.path)),
                };
                homes.entry((name, options.spec.clone(), file.path.parent())).or_insert_with(find).clone()
            }
        };
        let project = match options.commands.test {
            Some(_) => Ok(None),
            None if home.is_some() => Ok(home.clone()),
            None => Err(file.language.clone()),
        };
        let key = (options.clone(), name, home.is_some(), project);
        let group = Group { options, ecosystem, home, files: Vec::new(), schemata: Arc::clone(schemata) };
        groups.entry(key).or_insert(group).files.push(file);
    }

    let manifests = LazyCell::new(|| tree.files_named(&is_marker).unwrap_or_default());
    let mut planned = Suites::default();
    for group in groups.into_values() {
        match group.suites(root, &manifests) {
            Ok(suite) => planned.suites.push(suite),
            Err(why) => planned.untestable.extend(group.files.into_iter().map(|file| (file.path, why.clone()))),
        }
    }
    planned
}

impl Group {
    /// Their own suite, with those of the packages that use theirs. If their package has no tests, the first of those leads.
    fn suites(
        &self,
        root: &Path,
        manifests: &LazyCell<Vec<RepoPath>, impl FnOnce() -> Vec<RepoPath>>,
    ) -> Result<Suite, String> {
        let runner = self.open_runner(root);
        let mut dependents = Vec::new();
        if let (Some(ecosystem), Ok(runner), None, None) =
            (self.ecosystem, &runner, &self.options.commands.test, &self.options.folder)
        {
            let packages = manifests.iter().filter(|manifest| ecosystem.markers.contains(&manifest.file_name()));
            let packages = Vec::from_iter(packages.filter_map(RepoPath::parent).collect::<BTreeSet<_>>());
            let folders = (ecosystem.dependents)(runner.project(), packages);
            // Those that have no tests are left out.
            dependents.extend(folders.into_iter().flat_map(|folder| self.suite_of_dependent(root, folder)));
        }
        let first = match runner {
            Ok(runner) if !runner.has_tests() && !dependents.is_empty() => dependents.remove(0),
            runner => self.suite(runner, None)?,
        };
        Ok(Suite { dependents, ..first })
    }

    fn suite_of_dependent(&self, root: &Path, folder: RepoPath) -> Result<Suite, String> {
        let options = SuiteOptions { commands: GivenCommands::default(), ..self.options.clone() };
        let (files, schemata) = (self.files.clone(), Arc::clone(&self.schemata));
        let dependent = Self { options, ecosystem: self.ecosystem, home: Some(folder), files, schemata };
        dependent.suite(dependent.open_runner(root), self.home.as_ref())
    }

    fn project<'f>(&self, root: &Path, folder: RepoPath, files: impl Iterator<Item = &'f SourceFile>) -> Project {
        Project {
            root: root.to_owned(),
            folder,
            files: files.map(|file| file.path.clone()).collect(),
            given: self.options.commands.test.as_ref().map(|(_, line)| line.clone()),
            runner: self.options.runner,
            test_args: self.options.test_args.clone(),
            schemata: Arc::clone(&self.schemata),
        }
    }

    fn open_runner(&self, root: &Path) -> Result<Box<dyn Runner>, String> {
        if let Some(spec) = own_spec(&self.options) {
            let given = self.options.commands.test.as_ref().map(|(folder, _)| folder);
            let folder = given.or(self.home.as_ref()).cloned().unwrap_or_default();
            return Ok(Box::new(Declared::open(Arc::clone(spec), self.project(root, folder, self.files.iter()))));
        }
        let language = &self.files[0].language;
        let ecosystem = self.ecosystem.ok_or_else(|| format!("xeric knows no usual test command for {language}"))?;
        let markers = || ecosystem.markers.iter().take(2).copied().collect::<Vec<_>>().join(" or ");
        let folder = self.home.clone().ok_or_else(|| format!("no folder above it has a {}", markers()))?;
        let files = self.files.iter().filter(|file| ecosystem.tests(&file.language));
        (ecosystem.open)(self.project(root, folder, files))
    }

    /// `used` is the folder of the package that the files are in, if this suite is another's.
    fn suite(&self, runner: Result<Box<dyn Runner>, String>, used: Option<&RepoPath>) -> Result<Suite, String> {
        let SuiteOptions { commands: given, test_args, .. } = &self.options;
        let shell =
            |(folder, line): &(RepoPath, String)| Step { folder: folder.clone(), script: Script::Shell(line.clone()) };
        let (mut build, mut hook_arguments) = (given.build.as_ref().map(shell), test_args.clone());
        let (mut expected_runner, mut guess) = (self.options.runner, None);
        let (runner, test) = match given.test.as_ref().map(shell) {
            Some(mut test) => {
                let runner = runner.inspect_err(|why| tracing::debug!("no hook for `{}`: {why}", test.script));
                if runner.as_ref().map_or(true, |runner| test.script.ends_in_call_of(runner.programs())) {
                    test.script.extend(hook_arguments.drain(..));
                }
                (runner.ok(), test)
            }
            None => {
                let runner = runner?;
                let detected: Detected = runner.detect()?;
                let step = |script| Step { folder: detected.folder.clone(), script };
                build = build.or(detected.build.map(step));
                (expected_runner, guess) = (detected.runner, detected.guess);
                if is_left_open(&self.options) && expected_runner != Some(RunnerName::Bazel) {
                    guess = guess.or_else(|| bazel::guess(&runner.project().root, &self.files[0].path));
                }
                if detected.has_test_args {
                    hook_arguments.clear();
                }
                (Some(runner), step(detected.test))
            }
        };
        let ecosystem = self.ecosystem.map(|ecosystem| ecosystem.name);
        // Under a given command, the home is that of whichever file comes first.
        let home = self.home.as_ref().map(|home| if given.test.is_some() { &test.folder } else { home });
        Ok(Suite {
            id: SuiteId::of(&(&self.options, ecosystem, home, used)),
            files: self.files.clone(),
            commands: Commands { build, test, hook_arguments },
            runner,
            expected_runner,
            guess,
            skips_failing_tests: self.options.skip_failing_tests,
            dependents: Vec::new(),
        })
    }
}
