//! pytest and unittest. Coverage comes from a tracer of our own, so that a project needs nothing installed for it.

mod warm;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use xeric_base::RepoPath;
use xeric_change::is_installed_packages;
use xeric_coverage::FileCoverage;

use super::dependents::{Kinship, declared_name, mentions};
use super::{
    Coverage, Ecosystem, Measuring, Place, Project, Reading, Runner, Shortened, add_flags, ask, prepend, read_report,
    text_of,
};
use crate::Trial;
use crate::process::{Environment, Finished, Script};
use crate::suite::Suite;
use crate::worker::Worker;
use crate::{copy, platform};

const PROBE: &str = include_str!("../../../helpers/python/probe.py");
const TRACER: &str = include_str!("../../../helpers/python/sitecustomize.py");
const SURVEY: &str = include_str!("../../../helpers/python/xeric_survey.py");
const CHECK_SYNTAX: &str = include_str!("../../../helpers/python/check_syntax.py");
const SETTINGS_FILES: [&str; 7] =
    ["pyproject.toml", "setup.py", "setup.cfg", "tox.ini", "pytest.ini", ".pytest.ini", "pytest.toml"];

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "python",
    languages: &["python"],
    markers: &SETTINGS_FILES,
    // A package of a monorepo may keep its tests further up.
    home: |root, file| {
        let is_project = |folder: &PathBuf| {
            SETTINGS_FILES.iter().any(|name| folder.join(name).is_file()) && test_files(folder).next().is_some()
        };
        Some(file.folders().find(|folder| is_project(&folder.under(root))).unwrap_or_default())
    },
    kinship: Some(Kinship {
        name: |folder| declared_name(&settings_in(folder)),
        uses: |folder, name| mentions(&settings_in(folder), name) && test_files(folder).next().is_some(),
    }),
    conditional: None,
    open: |project| Ok(Box::new(Python::open(project)?)),
};

/// What `probe.py` finds out.
#[derive(Deserialize)]
struct Interpreter {
    executable: PathBuf,
    has_pytest: bool,
    has_pytest_cov: bool,
    has_xdist: bool,
    search_path: Vec<PathBuf>,
    /// Those of the packages asked about that it can import already, from wherever.
    installed: Vec<String>,
}

struct Python {
    project: Project,
    interpreter: Interpreter,
    /// The folders of the tree that modules are imported from, in order.
    import_roots: Vec<RepoPath>,
}

fn settings_in(folder: &Path) -> String {
    SETTINGS_FILES.map(|name| text_of(&folder.join(name))).join("\n")
}

fn test_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_own = |entry: &walkdir::DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_installed_packages(entry.path()))
    };
    let is_test = |name: &str| name.starts_with("test") && name.ends_with(".py") || name.ends_with("_test.py");
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_own).flatten();
    entries.filter(move |entry| entry.file_name().to_str().is_some_and(is_test)).map(walkdir::DirEntry::into_path)
}

/// The active virtual environment's, then the project's own, then the one on PATH.
fn find_interpreter(project: &Project) -> Option<PathBuf> {
    let folders = std::iter::once(project.folder.clone()).chain(project.folder.folders());
    let own = folders.flat_map(|folder| [".venv", "venv", "env"].map(|name| folder.under(&project.root).join(name)));
    let environments = std::env::var_os("VIRTUAL_ENV").map(PathBuf::from).into_iter().chain(own);
    let mut interpreters = environments.map(|folder| folder.join(platform::VENV_PYTHON));
    interpreters
        .find(|path| path.is_file())
        .or_else(|| ["python3", "python"].iter().find_map(|name| which::which(name).ok()))
}

/// The outermost package that holds a file, or else the file.
fn top_module(root: &Path, file: &RepoPath) -> RepoPath {
    let is_package = |folder: &RepoPath| *folder != RepoPath::ROOT && folder.under(root).join("__init__.py").is_file();
    file.folders().take_while(is_package).last().unwrap_or_else(|| file.clone())
}

fn module_name(path: &str) -> String {
    path.trim_end_matches(".py").trim_end_matches("/__init__").replace('/', ".")
}

impl Python {
    fn open(project: Project) -> Result<Self, String> {
        let program = find_interpreter(&project).ok_or("neither `python3` nor `python` is on PATH")?;
        let Project { root, folder, files, .. } = &project;
        let tops: BTreeSet<RepoPath> = files.iter().map(|file| top_module(root, file)).collect();
        let names = tops.iter().map(|top| module_name(top.file_name()));
        let answer =
            ask(&program, ["-B", "-c", PROBE].map(str::to_owned).into_iter().chain(names), &folder.under(root))?;
        let answer = answer.lines().last().unwrap_or_default();
        let interpreter: Interpreter =
            serde_json::from_str(answer).map_err(|_| format!("{} is not Python 3", program.display()))?;

        // The copy must win over an editable install or an installed wheel. But a folder that is not meant for
        // imports must not be added, since its files could hide standard modules.
        let is_installed = |top: &&RepoPath| interpreter.installed.contains(&module_name(top.file_name()));
        let of_installed = tops.iter().filter(is_installed).filter_map(RepoPath::parent);
        let layouts = ["src", "lib"].iter().filter_map(|name| folder.join(name).ok());
        // The files may be those of a package that this one uses.
        let of_others = tops.iter().filter(|top| top.relative_to(folder).is_none()).filter_map(RepoPath::parent);
        let of_layout = layouts
            .filter(|layout| !tops.contains(layout) && files.iter().any(|file| file.relative_to(layout).is_some()));
        let on_path = interpreter.search_path.iter().filter(|path| !path.ancestors().any(is_installed_packages));
        let on_path = on_path.filter_map(|path| RepoPath::within(root, path).ok());
        let mut import_roots = Vec::new();
        for next in on_path.chain(of_installed).chain(of_layout).chain([folder.clone()]).chain(of_others) {
            if !import_roots.contains(&next) {
                import_roots.push(next);
            }
        }
        Ok(Self { project, interpreter, import_roots })
    }

    fn settings_mention(&self, word: &str) -> bool {
        settings_in(&self.project.path()).contains(word)
    }

    /// unittest does not look into a folder that is not a package.
    fn unittest(&self, tests: &[PathBuf]) -> Script {
        let mut arguments: Vec<OsString> = ["-m", "unittest", "discover", "--failfast"].map(Into::into).into();
        let folder = self.project.path();
        let is_found = |test: &PathBuf| {
            test.ancestors().skip(1).take_while(|up| *up != folder).all(|up| up.join("__init__.py").is_file())
        };
        let shallowest = tests.iter().min_by_key(|test| test.components().count());
        if let Some(start) = shallowest
            .filter(|_| !tests.iter().any(is_found))
            .and_then(|test| test.parent()?.strip_prefix(&folder).ok())
        {
            arguments.extend(["-s".into(), Path::new(".").join(start).into()]);
        }
        if tests.iter().all(|test| test.to_string_lossy().ends_with("_test.py")) {
            arguments.extend(["-p".into(), "*_test.py".into()]);
        }
        Script::program(&self.interpreter.executable, arguments)
    }
}

impl Runner for Python {
    fn project(&self) -> &Project {
        &self.project
    }

    fn test_command(&self) -> Result<Script, String> {
        let tests: Vec<PathBuf> = test_files(&self.project.path()).collect();
        let pytest_finds = |test: &PathBuf| {
            let name = test.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("test_") || name.ends_with("_test.py")
        };
        let suits_pytest = tests.iter().any(pytest_finds) || self.settings_mention("pytest");
        let apart = || which::which("pytest").ok().filter(|_| self.settings_mention("pytest"));
        if suits_pytest && self.interpreter.has_pytest {
            Ok(Script::program(&self.interpreter.executable, ["-m", "pytest", "-x", "-q"]))
        } else if let Some(pytest) = apart() {
            Ok(Script::program(pytest, ["-x", "-q"]))
        } else if tests.is_empty() {
            Err(format!("there is no test_*.py or *_test.py under {}", self.project.path().display()))
        } else {
            Ok(self.unittest(&tests))
        }
    }

    /// The cache may hold the bytecode of an earlier run's mutant.
    fn prepare(&self, place: &Place<'_>) -> std::io::Result<()> {
        let mirrored: PathBuf =
            place.copy.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
        copy::remove(&place.cache.join("bytecode").join(mirrored))
    }

    fn environment(&self, place: &Place<'_>, environment: &mut Environment) {
        // Bytecode goes outside the copy, where it outlives a reset, and outside the user's virtual environment.
        environment.push(("PYTHONPYCACHEPREFIX".into(), place.cache.join("bytecode").into()));
        environment.push(("PYTHONDONTWRITEBYTECODE".into(), OsString::new()));
        prepend(environment, "PYTHONPATH", self.import_roots.iter().map(|folder| folder.under(place.copy)));
        // A coverage threshold is not a test, and a second tracer would displace ours.
        let is_in_command = self.project.given.as_ref().is_some_and(|command| command.contains("--cov"));
        if is_in_command || self.interpreter.has_pytest_cov && self.settings_mention("--cov") {
            add_flags(environment, "PYTEST_ADDOPTS", "--no-cov");
        }
    }

    fn syntax_check(&self, file: &Path) -> Option<Script> {
        let arguments = ["-I", "-S", "-B", "-c", CHECK_SYNTAX].map(OsString::from).into_iter().chain([file.into()]);
        Some(Script::program(&self.interpreter.executable, arguments))
    }

    /// Valid code, so that only running it fails, and not a linter or a build that merely reads it.
    fn broken(&self, _: &[u8]) -> Vec<u8> {
        b"import os\n\nos._exit(70)\n".to_vec()
    }

    fn read(&self, finished: &Finished) -> Reading {
        let says = |start: &str| {
            finished.last_lines(4).lines().any(|line| line.trim_start_matches(['=', ' ']).starts_with(start))
        };
        let summary = finished.last_lines(1);
        let is_pytest_empty = match finished.exit_code() {
            Some(5) => says("no tests ran") || summary.contains("deselected"),
            Some(0) => {
                summary.contains(" skipped")
                    && summary.contains(" in ")
                    && !summary.contains("passed")
                    && !summary.contains("failed")
            }
            _ => false,
        };
        let lines = || finished.output.lines();
        let all_pass = lines().any(|line| line.starts_with("OK") || line.contains(" passed"))
            && !lines().any(|line| line.starts_with("FAILED") || line.starts_with("ERROR") || line.contains(" failed"));
        // unittest counts no test when a class's set-up fails.
        if is_pytest_empty || says("Ran 0 tests") && !says("FAILED") {
            Reading::RanNoTests
        } else if says("Coverage failure: ") && all_pass && self.project.checks_coverage_last() {
            Reading::LacksOnlyCoverage
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        Ok("xeric's own tracer".to_owned())
    }

    fn measure(&self, place: &Place<'_>, out: &Path, run: &mut Measuring) -> Result<(), String> {
        let Project { root, files, .. } = &self.project;
        let watched = files.iter().map(|file| {
            let modules = self.import_roots.iter().filter_map(|folder| file.relative_to(folder)).map(module_name);
            serde_json::json!({ "copy": file.under(place.copy), "original": file.under(root), "modules": modules.collect::<Vec<_>>() })
        });
        let write = |name: &str, text: &str| std::fs::write(out.join(name), text).map_err(|error| error.to_string());
        write("sitecustomize.py", TRACER)?;
        write("watched.json", &serde_json::Value::from_iter(watched).to_string())?;
        prepend(&mut run.environment, "PYTHONPATH", [out.to_owned()]);
        Ok(())
    }

    fn coverage(&self, place: &Place<'_>, out: &Path) -> Result<Coverage, String> {
        let report = read_report(&out.join("lines.lcov"))
            .map_err(|_| "the test command does not run Python with our PYTHONPATH")?;
        if out.join("displaced").exists() {
            return Err("the tests use a tracer of their own, such as coverage.py".to_owned());
        }
        let elsewhere = std::fs::read_to_string(out.join("elsewhere")).unwrap_or_default();
        let of = |file: &RepoPath| {
            let path = file.under(place.copy).to_string_lossy().into_owned();
            // Only under our own command is silence proof. Another may start Python in a way that we do not see.
            let never = || self.project.given.is_none().then(FileCoverage::never_run);
            report.get(&path).cloned().or_else(never).filter(|_| !elsewhere.lines().any(|line| line == path))
        };
        Ok(self.project.files.iter().filter_map(|file| Some((file.clone(), of(file)?))).collect())
    }

    fn installed(&self) -> Vec<PathBuf> {
        self.interpreter.search_path.iter().chain([&self.interpreter.executable]).cloned().collect()
    }

    fn observe(&self, _: &Place<'_>, out: &Path, run: &mut Measuring) {
        if let Ok(Script::Program(program, mut arguments)) = self.test_command()
            && arguments.iter().any(|argument| argument == "pytest")
            && std::fs::write(out.join("xeric_survey.py"), SURVEY).is_ok()
        {
            arguments.extend(["-p".into(), "xeric_survey".into()]);
            run.test = Some(Script::Program(program, arguments));
        }
    }

    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t> {
        Ok(warm::Warm::new(self, suite, trials, worker.out(suite, 0))?.map(|warm| Box::new(warm) as _))
    }
}
