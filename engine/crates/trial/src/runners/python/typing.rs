//! Finds the type checker that a Python project is set up for: one that has settings there, and is installed.

use std::ffi::OsString;
use std::path::Path;

use super::environment::Interpreter;
use crate::exec::{Command, Script};
use crate::runner::{Project, TypeChecker, environment_of};
use crate::runners::files::{text_of, toml_of};
use crate::workspace::Folders;

/// The settings of mypy that say what it checks.
const TARGETS: [&str; 3] = ["files", "packages", "modules"];

pub fn type_checker(project: &Project, interpreter: &Interpreter, folders: &Folders) -> Option<TypeChecker> {
    let files = || project.files.iter().map(|file| file.under(&folders.copy).into_os_string());
    let python = interpreter.executable.as_os_str();
    // One in the project's environment sees its packages. One on `PATH` is told where they are.
    let program = |name: &str| {
        let is_a_module = interpreter.search_path.iter().any(|folder| folder.join(name).join("__main__.py").is_file());
        let on_path = || Some(Script::program(which::which(name).ok()?, Vec::<OsString>::new()));
        is_a_module.then(|| Script::program(python, ["-B", "-m", name])).or_else(on_path)
    };
    std::iter::once(project.folder.clone()).chain(project.folder.folders()).find_map(|folder| {
        let original = &folder.under(&project.root);
        let mypy = mypy_names_its_targets(original).zip(program("mypy")).map(|(names_targets, mut script)| {
            script.extend(["--no-pretty", "--no-color-output", "--show-error-codes", "--cache-dir"]);
            script.extend([folders.lasting.join("mypy").as_os_str(), "--python-executable".as_ref(), python]);
            script.extend(files().filter(|_| !names_targets));
            ("mypy", script)
        });
        let pyright = || {
            let mut script = program("pyright").filter(|_| has_pyright_settings(original))?;
            script.extend(["--pythonpath".as_ref(), python]);
            Some(("pyright", script))
        };
        let (name, script) = mypy.or_else(pyright)?;
        // The tests' `PYTHONPATH` would have the project's own code taken for an installed package.
        let mut environment = environment_of(None, folders);
        environment.set("PYRIGHT_PYTHON_IGNORE_WARNINGS", "1");
        Some(TypeChecker { name, command: Command::new(script, folder.under(&folders.copy), environment) })
    })
}

fn settings_in_pyproject(folder: &Path, tool: &str) -> Option<toml::Value> {
    toml_of(&folder.join("pyproject.toml")).get("tool")?.get(tool).cloned()
}

fn has_pyright_settings(folder: &Path) -> bool {
    folder.join("pyrightconfig.json").is_file() || settings_in_pyproject(folder, "pyright").is_some()
}

/// `None` if mypy has no settings in this folder.
fn mypy_names_its_targets(folder: &Path) -> Option<bool> {
    let in_ini = |name: &str| {
        let text = text_of(&folder.join(name));
        let section = text.split_once("[mypy]")?.1.split("\n[").next()?;
        Some(section.lines().filter_map(|line| line.split_once('=')).any(|(key, _)| TARGETS.contains(&key.trim())))
    };
    let in_pyproject =
        || settings_in_pyproject(folder, "mypy").map(|settings| TARGETS.iter().any(|key| settings.get(key).is_some()));
    in_ini("mypy.ini").or_else(|| in_ini(".mypy.ini")).or_else(in_pyproject).or_else(|| in_ini("setup.cfg"))
}
