//! Finds the Python that a project's tests run on: its virtual environment, and the tool that manages that.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use xeric_change::is_installed_packages;

use super::layout::{module_name, top_modules};
use crate::exec::query;
use crate::platform;
use crate::runner::{Project, helper_text};
use crate::runners::files::text_of;

/// A tool that runs a command in the project's environment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manager {
    Uv,
    Poetry,
    Pdm,
}

impl Manager {
    pub fn name(self) -> &'static str {
        match self {
            Self::Uv => "uv",
            Self::Poetry => "poetry",
            Self::Pdm => "pdm",
        }
    }

    /// By the lock file in a folder.
    fn of(folder: &Path) -> Option<Self> {
        let locked = [Self::Uv, Self::Poetry, Self::Pdm]
            .into_iter()
            .find(|own| folder.join(format!("{}.lock", own.name())).is_file());
        locked.or_else(|| text_of(&folder.join("pyproject.toml")).contains("[tool.poetry").then_some(Self::Poetry))
    }

    pub fn is_installed(self) -> bool {
        which::which(self.name()).is_ok()
    }

    /// Where it keeps the environment of the project in a folder, if not in the usual place.
    fn environment(self, folder: &Path) -> Option<PathBuf> {
        match self {
            Self::Uv => Some(folder.join(std::env::var_os("UV_PROJECT_ENVIRONMENT")?)),
            Self::Poetry if self.is_installed() => {
                Some(query("poetry", ["env", "info", "--path"], folder).ok()?.trim().into())
            }
            Self::Poetry => None,
            Self::Pdm => Some(Path::new(text_of(&folder.join(".pdm-python")).trim()).ancestors().nth(2)?.into()),
        }
    }
}

/// What `probe.py` finds out.
#[derive(Deserialize)]
pub struct Interpreter {
    pub executable: PathBuf,
    pub has_pytest: bool,
    pub has_pytest_django: bool,
    pub search_path: Vec<PathBuf>,
    /// Those of the packages asked about that it can import already, from wherever.
    pub installed: Vec<String>,
}

pub struct PythonEnvironment {
    pub interpreter: Interpreter,
    /// The virtual environment.
    pub folder: Option<PathBuf>,
    /// The user has activated that.
    pub is_active: bool,
    /// With the folder of its lock file.
    pub manager: Option<(Manager, PathBuf)>,
}

impl PythonEnvironment {
    /// The active virtual environment, then the project's own, then the Python on `PATH`.
    pub fn find(project: &Project) -> Result<Self, String> {
        let upwards = std::iter::once(project.folder.clone()).chain(project.folder.folders());
        let folders = Vec::from_iter(upwards.map(|folder| folder.under(&project.root)));
        let manager = folders.iter().find_map(|folder| Some((Manager::of(folder)?, folder.clone())));

        let has_python = |folder: &PathBuf| folder.is_absolute() && folder.join(platform::VENV_PYTHON).is_file();
        let active = std::env::var_os("VIRTUAL_ENV").map(PathBuf::from).filter(has_python);
        let of_manager = |wanted: fn(Manager) -> bool| {
            let (manager, folder) = manager.as_ref().filter(|(manager, _)| wanted(*manager))?;
            manager.environment(folder).filter(has_python)
        };
        let mut usual = folders.iter().flat_map(|folder| [".venv", "venv", "env"].map(|name| folder.join(name)));
        // Poetry is asked last, since it takes a second to answer.
        let folder = (active.clone())
            .or_else(|| of_manager(|manager| manager != Manager::Poetry))
            .or_else(|| usual.find(has_python))
            .or_else(|| of_manager(|manager| manager == Manager::Poetry));

        let on_path = || ["python3", "python"].iter().find_map(|name| which::which(name).ok());
        let program = folder.as_ref().map(|folder| folder.join(platform::VENV_PYTHON)).or_else(on_path);
        let program = program.ok_or("neither `python3` nor `python` is on PATH")?;
        let names = Vec::from_iter(top_modules(project).iter().map(|top| module_name(top.file_name())));
        let arguments =
            ["-B", "-c", helper_text("python/probe.py")].into_iter().chain(names.iter().map(String::as_str));
        let answer = query(&program, arguments, &project.path())?;
        let interpreter = serde_json::from_str(answer.lines().last().unwrap_or_default())
            .map_err(|_| format!("{} is not Python 3", program.display()))?;
        let folder = folder.filter(|folder| is_installed_packages(folder));
        Ok(Self { interpreter, folder, is_active: active.is_some(), manager })
    }

    /// The manager, if the tests are to be started through it. Only uv makes an environment that is missing.
    pub fn launcher(&self) -> Option<Manager> {
        let (manager, _) = self.manager.as_ref()?;
        let has_environment = self.folder.is_some() || *manager == Manager::Uv;
        (!self.is_active && has_environment && manager.is_installed()).then_some(*manager)
    }
}
