//! Finds a Python project's own test command.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::environment::{Manager, PythonEnvironment};
use super::layout::{pattern_of_test, settings_in, test_files};
use crate::exec::Script;
use crate::runner::{Detected, Project, RunnerName};
use crate::runners::dependents::mentions;
use crate::runners::files::{text_of, toml_of};

pub struct Detector<'a> {
    project: &'a Project,
    environment: &'a PythonEnvironment,
    tests: Vec<PathBuf>,
    settings: String,
}

impl<'a> Detector<'a> {
    pub fn new(project: &'a Project, environment: &'a PythonEnvironment) -> Self {
        let folder = project.path();
        Self { project, environment, tests: test_files(&folder).collect(), settings: settings_in(&folder) }
    }

    pub fn detect(&self) -> Result<Detected, String> {
        let manage = self.folder_of_manage_py();
        match self.project.runner {
            Some(RunnerName::Django) => Ok(self.django(manage.ok_or("no folder above it has a manage.py")?)),
            Some(RunnerName::Unittest) => Ok(self.unittest()),
            Some(RunnerName::Tox) => {
                self.tox().ok_or_else(|| "the project has no settings for tox, or tox is not on PATH".into())
            }
            Some(_) => self.pytest().or_else(|| self.pytest_elsewhere()).ok_or_else(|| self.lacks_pytest()),
            None => self.choose(manage),
        }
    }

    fn choose(&self, manage: Option<RepoPath>) -> Result<Detected, String> {
        let with_guess = |detected: Detected, other: &str, name: RunnerName| {
            let guess = format!(
                "the project could also be tested by {other}; to take that, set `runner: {name}` in xeric.yaml"
            );
            Detected { guess: Some(guess), ..detected }
        };
        if let Some(folder) = manage {
            let has_conftest = ["conftest.py", "tests/conftest.py"]
                .iter()
                .any(|name| folder.under(&self.project.root).join(name).is_file());
            let is_for_pytest = self.settings.contains("DJANGO_SETTINGS_MODULE")
                || self.settings.contains("--ds")
                || self.environment.interpreter.has_pytest_django && has_conftest;
            return Ok(match self.pytest() {
                Some(pytest) if is_for_pytest => with_guess(pytest, "`manage.py test`", RunnerName::Django),
                Some(_) if self.environment.interpreter.has_pytest_django => {
                    with_guess(self.django(folder), "pytest", RunnerName::Pytest)
                }
                _ => self.django(folder),
            });
        }
        let pytest_finds = |test: &PathBuf| {
            let name = test.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("test_") || name.ends_with("_test.py")
        };
        let suits_pytest = self.tests.iter().any(pytest_finds) || self.settings.contains("pytest");
        match (self.pytest(), self.tox()) {
            (Some(pytest), Some(_)) if suits_pytest => Ok(with_guess(pytest, "tox", RunnerName::Tox)),
            (Some(pytest), None) if suits_pytest => Ok(pytest),
            _ if self.tests.is_empty() => {
                Err(format!("there is no test_*.py, *_test.py or *_tests.py under {}", self.project.path().display()))
            }
            _ if self.needs_pytest() => self.pytest_elsewhere().ok_or_else(|| self.lacks_pytest()),
            _ if self.settings.contains("pytest") => Ok(self.pytest_elsewhere().unwrap_or_else(|| self.unittest())),
            _ => Ok(self.unittest()),
        }
    }

    fn folder_of_manage_py(&self) -> Option<RepoPath> {
        let Project { root, folder, files, .. } = self.project;
        let inside = files.iter().flat_map(RepoPath::folders).filter(|own| own.relative_to(folder).is_some());
        let mut folders = std::iter::once(folder.clone()).chain(inside);
        folders.find(|folder| text_of(&folder.under(root).join("manage.py")).to_lowercase().contains("django"))
    }

    /// unittest would pass over the tests that are plain functions, and say nothing.
    fn needs_pytest(&self) -> bool {
        let is_for_pytest = |line: &str| {
            // A function such as `testing_server` is a helper.
            let after_test = line.trim_start_matches("async ").strip_prefix("def test");
            after_test.is_some_and(|rest| !rest.starts_with(char::is_lowercase))
                || ["import pytest", "from pytest"].iter().any(|start| line.starts_with(start))
        };
        let is_loaded_by_unittest = |text: &str| text.contains("load_tests") || text.contains("def test_suite");
        self.tests
            .iter()
            .map(|test| text_of(test))
            .any(|text| text.lines().any(is_for_pytest) && !is_loaded_by_unittest(&text))
    }

    fn lacks_pytest(&self) -> String {
        let remedy = match &self.environment.manager {
            Some((Manager::Uv, _)) => "run `uv sync`, or activate the project's environment".to_owned(),
            Some((manager, _)) => format!("run `{} install`, or activate the project's environment", manager.name()),
            None => "activate the project's virtual environment, or install pytest".to_owned(),
        };
        format!(
            "its tests need pytest, which {} does not have; {remedy}",
            self.environment.interpreter.executable.display()
        )
    }

    /// A command of the project's environment, through its launcher.
    fn launched(&self, flags: Vec<String>, words: &[&str]) -> Option<Script> {
        let launcher = self.environment.launcher()?;
        let words = words.iter().map(|word| (*word).to_owned());
        Some(Script::program(launcher.name(), ["run".to_owned()].into_iter().chain(flags).chain(words)))
    }

    fn python(&self, arguments: &[&str]) -> Script {
        self.launched(Vec::new(), &[&["python"], arguments].concat()).unwrap_or_else(|| {
            // A virtual environment is first on `PATH`, and each worker may have its own copy.
            let program: OsString = match self.environment.folder {
                Some(_) => "python".into(),
                None => self.environment.interpreter.executable.clone().into(),
            };
            Script::program(program, arguments)
        })
    }

    fn pytest(&self) -> Option<Detected> {
        let script = if self.environment.interpreter.has_pytest && self.environment.folder.is_some() {
            Some(self.launched(Vec::new(), &["pytest"]).unwrap_or_else(|| self.python(&["-m", "pytest"])))
        } else if self.environment.launcher() == Some(Manager::Uv) {
            self.uv_flags_for_pytest().and_then(|flags| self.launched(flags, &["pytest"]))
        } else {
            None
        };
        let interpreter = &self.environment.interpreter;
        let script = script
            .or_else(|| interpreter.has_pytest.then(|| Script::program(&interpreter.executable, ["-m", "pytest"])));
        Some(Detected::new(RunnerName::Pytest, script?, self.project))
    }

    /// For a project whose own Python lacks pytest: a tool that makes an environment, or a pytest that is installed apart.
    fn pytest_elsewhere(&self) -> Option<Detected> {
        let on_path = || {
            let is_likely = self.settings.contains("pytest") && self.environment.manager.is_none();
            let program = which::which("pytest").ok().filter(|_| is_likely)?;
            Some(Detected::new(RunnerName::Pytest, Script::program(program, [""; 0]), self.project))
        };
        self.hatch().or_else(|| self.tox()).or_else(on_path)
    }

    /// What makes uv install pytest, if the project declares it.
    fn uv_flags_for_pytest(&self) -> Option<Vec<String>> {
        let (_, lock_folder) = self.environment.manager.as_ref()?;
        let has_pytest = |list: &toml::Value| {
            list.as_array().into_iter().flatten().any(|one| mentions(one.as_str().unwrap_or_default(), "pytest"))
        };
        let manifest = toml_of(&self.project.path().join("pyproject.toml"));
        let extras = manifest.get("project").and_then(|project| project.get("optional-dependencies"));
        let with_pytest = |flag: &str, lists: Option<&toml::Value>| {
            let (name, _) = lists?.as_table()?.iter().find(|(_, list)| has_pytest(list))?;
            Some(if flag == "--group" && name == "dev" { Vec::new() } else { vec![flag.to_owned(), name.clone()] })
        };
        let is_locked = || text_of(&lock_folder.join("uv.lock")).contains("name = \"pytest\"").then(Vec::new);
        with_pytest("--group", manifest.get("dependency-groups"))
            .or_else(|| with_pytest("--extra", extras))
            .or_else(is_locked)
    }

    fn django(&self, folder: RepoPath) -> Detected {
        Detected { folder, ..Detected::new(RunnerName::Django, self.python(&["manage.py", "test"]), self.project) }
    }

    /// unittest does not look into a folder that is not a package, and by itself takes only `test*.py`.
    fn unittest(&self) -> Detected {
        let (mut script, folder) = (self.python(&["-m", "unittest", "discover"]), self.project.path());
        let is_found = |test: &PathBuf| {
            test.ancestors().skip(1).take_while(|up| *up != folder).all(|up| up.join("__init__.py").is_file())
        };
        let shallowest = self.tests.iter().min_by_key(|test| test.components().count());
        if let Some(start) = shallowest.and_then(|test| test.parent()?.strip_prefix(&folder).ok())
            && !self.tests.iter().any(is_found)
        {
            script.extend([Path::new("-s"), &Path::new(".").join(start)]);
        }
        let patterns = BTreeSet::from_iter(self.tests.iter().filter_map(|test| pattern_of_test(test)));
        match Vec::from_iter(patterns)[..] {
            // Beside files that unittest takes by itself, the others may be named so that it leaves them out.
            [] | [.., "test*.py"] => {}
            [pattern] => script.extend(["-p", pattern]),
            _ => script.extend(["-p", "*_test*.py"]),
        }
        Detected::new(RunnerName::Unittest, script, self.project)
    }

    /// For a tool that makes its own environments, and runs whatever its settings say.
    fn through(&self, tool: &str, arguments: &[&str]) -> Option<Detected> {
        which::which(tool).ok()?;
        let test = Script::program(tool, arguments);
        Some(Detected {
            folder: self.project.folder.clone(),
            runner: None,
            build: None,
            test,
            has_test_args: false,
            guess: None,
        })
    }

    /// One environment, since the others are most often the same tests on other Pythons, or linters.
    fn tox(&self) -> Option<Detected> {
        let has_settings = ["[testenv", "[tool.tox"].iter().any(|section| self.settings.contains(section));
        (has_settings || self.project.path().join("tox.toml").is_file()).then(|| self.through("tox", &["-e", "py"]))?
    }

    fn hatch(&self) -> Option<Detected> {
        let folder = self.project.path();
        let (own, shared) = (toml_of(&folder.join("hatch.toml")), toml_of(&folder.join("pyproject.toml")));
        let environments = own.get("envs").or_else(|| shared.get("tool")?.get("hatch")?.get("envs"))?;
        let has_script =
            |name: &str, script: &str| environments.get(name).and_then(|own| own.get("scripts")?.get(script)).is_some();
        let scripts = [("default", "test", "test"), ("test", "test", "test:test"), ("test", "run", "test:run")];
        match scripts.into_iter().find(|(name, script, _)| has_script(name, script)) {
            Some((.., script)) if environments.get("hatch-test").is_none() => self.through("hatch", &["run", script]),
            _ => self.through("hatch", &["test"]),
        }
    }
}
