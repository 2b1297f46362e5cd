//! Runs a Python project's tests in a copy, with the hook and the tracer.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;
use xeric_coverage::FileCoverage;

use super::bytecode;
use super::detect::Detector;
use super::environment::{Manager, PythonEnvironment};
use super::forks::Forks;
use super::layout::{import_roots, module_name};
use super::reached::DISPLACED;
use crate::error::{TrialError, at};
use crate::exec::{Environment, Outcome, Script};
use crate::platform;
use crate::runner::{
    Context, Coverage, Detected, Hook, Launch, Offer, Project, Reading, Results, Runner, TypeChecker, Worker,
    helper_path, helper_text, read_events, test_search,
};
use crate::runners::files::{read_report, text_of};
use crate::workspace::{Folders, remove};

/// In a virtual environment's `site-packages`, it brings the hook in even where the command has replaced `PYTHONPATH`.
const PATH_FILE: &str = "import os, sys; sys.path[:0] = {os.environ.get('_XERIC_PYTHON')} - {None, '', *sys.path}\n";

pub struct Python {
    project: Project,
    environment: PythonEnvironment,
    /// The folders of the tree that modules are imported from, in order.
    import_roots: Vec<RepoPath>,
}

impl Python {
    pub fn open(project: Project) -> Result<Self, String> {
        let environment = PythonEnvironment::find(&project)?;
        let import_roots =
            import_roots(&project, &environment.interpreter.search_path, &environment.interpreter.installed);
        Ok(Self { project, environment, import_roots })
    }

    /// The virtual environment that a worker uses: its own copy, if it has one.
    fn virtual_environment(&self, folders: &Folders) -> Option<PathBuf> {
        let original = self.environment.folder.as_ref()?;
        let copy = folders.packages(original);
        Some(if copy.exists() { copy } else { original.clone() })
    }

    fn write_watched_files(&self, hook: &Hook<'_>) -> Result<(), TrialError> {
        let Project { root, files, .. } = &self.project;
        let watched = files.iter().map(|file| {
            let modules =
                Vec::from_iter(self.import_roots.iter().filter_map(|folder| file.relative_to(folder)).map(module_name));
            serde_json::json!({ "copy": file.under(&hook.copy), "original": file.under(root), "modules": modules })
        });
        let file = hook.folder.join("watched.json");
        std::fs::write(&file, serde_json::Value::from_iter(watched).to_string()).map_err(at(&file))
    }
}

/// Whether a command is Python itself, with no launcher or shell before it.
fn is_direct(script: &Script) -> bool {
    let is_python = |name: &str| name.starts_with("python") || name == "pytest";
    matches!(script, Script::Program(program, _) if Path::new(program).file_name().and_then(|name| name.to_str()).is_some_and(is_python))
}

impl Runner for Python {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        Detector::new(&self.project, &self.environment).detect()
    }

    fn programs(&self) -> &'static [&'static str] {
        &["pytest", "unittest", "manage.py"]
    }

    fn installed(&self) -> Vec<PathBuf> {
        let interpreter = &self.environment.interpreter;
        interpreter.search_path.iter().chain([&interpreter.executable]).cloned().collect()
    }

    /// The environments that a launcher makes.
    fn kept(&self) -> Vec<PathBuf> {
        let lock_folder = self.environment.manager.iter().map(|(_, folder)| folder.clone());
        let folders = lock_folder
            .chain([self.project.path()])
            .filter_map(|folder| RepoPath::within(&self.project.root, &folder).ok());
        folders.flat_map(|folder| [".venv", ".tox", ".nox"].map(|name| Path::new(folder.as_str()).join(name))).collect()
    }

    fn prepare(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        bytecode::remove_stale(&worker.workspace).map_err(at(&bytecode::prefix(worker.folders())))?;

        let Some(original) = &self.environment.folder else { return Ok(()) };
        // A launcher or the user's command may install something. Python alone does not.
        let may_install = self.project.given.is_some() || self.environment.launcher().is_some();
        // One in the tree is copied with that, unless the settings leave it out.
        if may_install && !(original.starts_with(&self.project.root) && worker.folders().packages(original).exists()) {
            worker.workspace.keep(original.strip_prefix(&self.project.root).ok().map(Path::to_owned));
            worker.workspace.copy_packages(original)?;
        }
        let copy = worker.folders().packages(original);
        let libraries = copy.join("lib").read_dir().into_iter().flatten().flatten();
        let files = libraries.map(|library| library.path().join("site-packages/xeric.pth"));
        // One that is reached through a link may be the user's own.
        let is_own = |file: &PathBuf| {
            file.with_file_name("").canonicalize().is_ok_and(|real| real.starts_with(&worker.folders().own))
        };
        files
            .filter(is_own)
            .try_for_each(|file| remove(&file).and_then(|()| std::fs::write(&file, PATH_FILE)).map_err(at(&file)))
    }

    fn environment(&self, folders: &Folders, environment: &mut Environment) {
        environment.set("PYTHONPYCACHEPREFIX", bytecode::prefix(folders));
        environment.set("PYTHONDONTWRITEBYTECODE", "");
        environment.prepend_folders("PYTHONPATH", self.import_roots.iter().map(|folder| folder.under(&folders.copy)));
        // hatch makes an environment for each path of a project, and these would pile up among the user's own.
        if which::which("hatch").is_ok() {
            environment.set("HATCH_DATA_DIR", folders.lasting.join("hatch"));
        }
        if environment.get("TOX_WORK_DIR").is_some() {
            environment.set("TOX_WORK_DIR", folders.own.join("tox"));
        }
        let Some(folder) = self.virtual_environment(folders) else {
            // These tools make the environment that they miss, and that must not be among the user's own.
            if environment.get("UV_PROJECT_ENVIRONMENT").is_some() {
                environment.set("UV_PROJECT_ENVIRONMENT", folders.own.join("uv"));
            }
            if matches!(self.environment.manager, Some((Manager::Poetry, _))) {
                environment.set("POETRY_VIRTUALENVS_PATH", folders.own.join("poetry"));
            }
            return;
        };
        environment.prepend_folders("PATH", [folder.join(platform::VENV_PROGRAMS)]);
        if environment.get("UV_PROJECT_ENVIRONMENT").is_some() {
            environment.set("UV_PROJECT_ENVIRONMENT", &folder);
        }
        // `.pdm-python` has the path of the user's own.
        if matches!(self.environment.manager, Some((Manager::Pdm, _))) {
            environment.set("PDM_PYTHON", folder.join(platform::VENV_PYTHON));
        }
        environment.set("VIRTUAL_ENV", folder);
    }

    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        let helpers = helper_path(worker.folders(), "python");
        launch.environment.prepend_folders("PYTHONPATH", [helpers.clone()]);
        launch.environment.set("_XERIC_PYTHON", helpers);
        if hook.mode.wants_coverage() || hook.mode.wants_fast_path() {
            self.write_watched_files(hook)?;
        }
        if is_direct(&launch.test.script) {
            Ok(())
        } else {
            launch.stand_in_for(&["python", "python3", "pytest", "coverage"])
        }
    }

    fn can_pause_measuring(&self) -> bool {
        true
    }

    fn results(&self, _: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        Ok(read_events(&hook.folder, outcome.passed()))
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        let says = |start: &str| {
            outcome.last_lines(6).lines().any(|line| line.trim_start_matches(['=', ' ']).starts_with(start))
        };
        let is_pytest_empty =
            outcome.exit_code() == Some(5) && (says("no tests ran") || outcome.last_lines(1).contains("deselected"));
        // unittest counts no test when a class's set-up fails.
        if is_pytest_empty || (says("Ran 0 tests") || says("NO TESTS RAN")) && !says("FAILED") {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        Ok("xeric's own tracer".to_owned())
    }

    fn coverage(&self, _: &Worker<'_>, hook: &Hook<'_>, results: &Results) -> Result<Coverage, String> {
        let report = read_report(&hook.folder.join("lines.lcov"))
            .map_err(|_| "the test command does not run Python with our PYTHONPATH")?;
        if hook.folder.join("displaced").exists() {
            return Err(DISPLACED.to_owned());
        }
        let elsewhere = text_of(&hook.folder.join("elsewhere"));
        // Only under a command that we chose is silence proof. Another may start Python in a way that we do not see.
        let is_silence_proof = self.project.given.is_none() && results.runner.is_some();
        let of = |file: &RepoPath| {
            let path = file.under(&hook.copy).to_string_lossy().into_owned();
            if elsewhere.lines().any(|line| line == path) {
                return None;
            }
            report.get(&path).cloned().or_else(|| is_silence_proof.then(FileCoverage::never_run))
        };
        Ok(self.project.files.iter().filter_map(|file| Some((file.clone(), of(file)?))).collect())
    }

    fn has_close_coverage(&self) -> bool {
        true
    }

    /// pytest names a test by its file, and unittest by its module.
    fn can_stay_alive(&self) -> bool {
        true
    }

    fn find_test(&self, source: &str, test: &str) -> Option<usize> {
        let mut names = test.split('[').next()?.rsplit([':', '.']).filter(|name| !name.is_empty());
        let function = names.next()?;
        let class = names.next().and_then(|class| test_search::after_keyword(source, 0, "class", class));
        // A method may be inherited from a class above.
        class.into_iter().chain([0]).find_map(|from| test_search::after_keyword(source, from, "def", function))
    }

    fn may_hold(&self, file: &RepoPath, test: &str) -> bool {
        let Some(module) = file.file_name().strip_suffix(".py") else { return false };
        match test.split_once("::") {
            Some((path, _)) => path.rsplit([' ', '/']).next() == Some(file.file_name()),
            None => test.split('.').any(|word| word == module),
        }
    }

    fn fast_path<'t>(&'t self, _: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        let has_launcher = !is_direct(&context.commands.test.script);
        Ok(Forks::new(self, context, has_launcher)?.map(|forks| Box::new(forks) as _))
    }

    fn type_checker(&self, folders: &Folders) -> Option<TypeChecker> {
        super::typing::type_checker(&self.project, &self.environment.interpreter, folders)
    }

    fn syntax_check(&self, file: &Path) -> Option<Script> {
        let arguments = ["-I", "-S", "-B", "-c", helper_text("python/check_syntax.py")].map(OsString::from);
        Some(Script::program(&self.environment.interpreter.executable, arguments.into_iter().chain([file.into()])))
    }

    /// Valid code, so that only running it fails, and not a linter or a build that merely reads it.
    fn broken(&self, _: &[u8]) -> Vec<u8> {
        b"import os\n\nos._exit(70)\n".to_vec()
    }
}
