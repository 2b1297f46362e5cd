//! Runs a Rust package's tests in a copy, with the hook and with coverage.

use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::coverage::{self, llvm_tool};
use super::harness::{DOCTESTS, HARNESS, doctests, listed};
use super::wrapper::Wrapper;
use super::{switched, target};
use crate::error::{TrialError, at};
use crate::exec::{Environment, Outcome, Script, query, quote};
use crate::platform;
use crate::runner::programs::{Recorded, hook_script, results_of};
use crate::runner::{
    Commands, Context, Coverage, Detected, Hook, Launch, Narrowing, Offer, Project, Reading, Results, Runner,
    RunnerName, TestName, TestResult, Weaver, Worker, test_search,
};
use crate::runners::files::{text_of, toml_of};
use crate::workspace::{Folders, copy_with_time};

/// See [`Runner::conditional_code`].
pub const CONDITIONAL_CODE: (&str, &str) = ("cfg", "{ compile_error!(\"xeric\") }");

pub struct Cargo {
    project: Project,
    cargo: PathBuf,
    workspace: RepoPath,
    /// The variable that names the runner of this machine's programs, unless the project has a runner of its own.
    runner_variable: Option<String>,
    /// What `rustc -vV` prints.
    about_compiler: String,
}

impl Cargo {
    pub fn open(project: Project) -> Result<Self, String> {
        let cargo = which::which("cargo").map_err(|_| "`cargo` is not on PATH")?;
        let manifest = query(&cargo, ["locate-project", "--workspace", "--message-format=plain"], &project.path())?;
        let workspace =
            Path::new(manifest.trim()).parent().and_then(|folder| RepoPath::within(&project.root, folder).ok());

        let about = query("rustc", ["-vV"], &project.path())?;
        let host = about.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default();
        let variable = format!("CARGO_TARGET_{}_RUNNER", host.to_uppercase().replace(['-', '.'], "_"));
        let names_runner = |folder: &Path| {
            let settings = toml_of(&folder.join(".cargo/config.toml"));
            let mut targets = settings.get("target").and_then(toml::Value::as_table).into_iter().flatten();
            targets.any(|(target, own)| {
                (target == host || ["cfg(all())", "cfg(unix)"].contains(&&**target)) && own.get("runner").is_some()
            })
        };
        let has_runner = std::env::var_os(&variable).is_some() || project.path().ancestors().any(names_runner);
        let runner_variable = (!has_runner && platform::HAS_FAST_PATHS).then_some(variable);
        Ok(Self {
            workspace: workspace.unwrap_or(project.folder.clone()),
            project,
            cargo,
            runner_variable,
            about_compiler: about,
        })
    }

    /// In a detected command, builds and runs no doctests, and only the targets of these files if they are targets themselves.
    fn narrow(&self, narrowing: &Narrowing, launch: &mut Launch) {
        let target = |file: &RepoPath| {
            let name = file.relative_to(&self.project.folder)?.strip_prefix("tests/")?.strip_suffix(".rs")?;
            (!name.contains('/')).then(|| format!("--test={name}"))
        };
        let targets =
            narrowing.files.iter().map(target).collect::<Option<Vec<_>>>().unwrap_or(vec!["--tests".to_owned()]);
        for step in launch.build.iter_mut().chain([&mut launch.test]).filter(|_| self.project.test_args.is_empty()) {
            if let Script::Program(_, arguments) = &mut step.script {
                arguments.extend(targets.iter().map(Into::into));
            }
        }
    }

    fn target(&self, copy: &Path) -> PathBuf {
        self.workspace.under(copy).join("target")
    }

    /// nextest runs no doctests, so a project that uses it runs those apart.
    fn nextest(&self) -> Detected {
        let arguments = String::from_iter(self.project.test_args.iter().map(|word| format!(" {}", quote(word))));
        let manifest = text_of(&self.project.path().join("Cargo.toml"));
        let has_library = self.project.path().join("src/lib.rs").is_file() || manifest.contains("[lib]");
        let doctests = if has_library && !manifest.contains("doctest = false") { " && cargo test --doc" } else { "" };
        Detected {
            folder: self.project.folder.clone(),
            runner: Some(RunnerName::Nextest),
            build: None,
            test: Script::Shell(format!("cargo nextest run --no-tests=pass{arguments}{doctests}")),
            has_test_args: true,
            guess: None,
        }
    }
}

impl Runner for Cargo {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        let is_set_up = self.workspace.under(&self.project.root).join(".config/nextest.toml").is_file();
        let is_installed = which::which("cargo-nextest").is_ok();
        let guess = match self.project.runner {
            Some(RunnerName::Nextest) if is_installed => return Ok(self.nextest()),
            Some(RunnerName::Nextest) => return Err("`cargo-nextest` is not on PATH".to_owned()),
            None if is_set_up && is_installed => {
                let guess = "nextest is taken for its .config/nextest.toml; for `cargo test`, set `runner: cargo` in xeric.yaml";
                return Ok(Detected { guess: Some(guess.to_owned()), ..self.nextest() });
            }
            None if is_set_up => {
                Some("the project has settings for nextest; install cargo-nextest to take that".to_owned())
            }
            _ => None,
        };
        let mut build = Script::program(&self.cargo, ["test", "--no-run"]);
        build.extend(&self.project.test_args);
        // Cargo cannot build doctests without running them.
        let build = (!self.project.test_args.iter().any(|word| word == "--doc")).then_some(build);
        Ok(Detected {
            build,
            guess,
            ..Detected::new(RunnerName::Cargo, Script::program(&self.cargo, ["test"]), &self.project)
        })
    }

    fn programs(&self) -> &'static [&'static str] {
        &["cargo"]
    }

    fn installed(&self) -> Vec<PathBuf> {
        let root = query("rustc", ["--print", "sysroot"], &self.project.path()).unwrap_or_default();
        vec![Path::new(root.trim()).join("bin")]
    }

    fn kept(&self) -> Vec<PathBuf> {
        ["target", "Cargo.lock"].map(|name| Path::new(self.workspace.as_str()).join(name)).into()
    }

    fn prepare(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        let folders = worker.folders().clone();
        let (workspace, own) = (self.workspace.under(&folders.copy), self.target(&folders.copy));
        if worker.workspace.keep_between_runs(&own) {
            // A library may commit none, and it is what tells the dependencies from the project's own crates.
            let (lock, first_lock) =
                (workspace.join("Cargo.lock"), folders.of_first_worker(&workspace.join("Cargo.lock")));
            if first_lock.exists() && !lock.exists() {
                copy_with_time(&first_lock, &lock).map_err(at(&lock))?;
            }
            let users = self
                .workspace
                .under(&folders.original)
                .join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()));
            target::prepare(&own, &workspace, &[&folders.of_first_worker(&own), &users]).map_err(at(&own))?;
        }
        Wrapper::write_all(&folders)
    }

    /// A target folder that the user shares between projects must not get mutants. And a mutant that leaves a variable
    /// unused is still worth testing, whatever `deny(warnings)` says.
    fn environment(&self, folders: &Folders, environment: &mut Environment) {
        environment.set("CARGO_TARGET_DIR", self.target(&folders.copy));
        environment.set("CARGO_BUILD_BUILD_DIR", self.target(&folders.copy));
        if self.project.given.is_none() {
            Wrapper::Plain.set(folders, environment);
        }
    }

    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        if let Some(variable) = &self.runner_variable {
            let script =
                hook_script(worker, hook, launch, |names| names.iter().map(|name| (*name).to_owned()).collect())?;
            // Cargo splits the variable at spaces, so a path with one is found on `PATH` instead.
            if script.to_string_lossy().contains(char::is_whitespace) {
                launch.environment.prepend_folders("PATH", script.parent().map(PathBuf::from));
                launch.environment.set(variable, script.file_name().unwrap_or_default());
            } else {
                launch.environment.set(variable, script);
            }
        }
        for test in hook.set_aside.iter().filter(|test| test.container == DOCTESTS) {
            launch.environment.add_flags("RUSTDOCFLAGS", &format!("--test-args=--skip={}", test.name));
        }
        if hook.mode.has_woven_code() {
            switched::add_switch(self, &self.about_compiler, worker.folders(), &mut launch.environment)?;
        }
        if let Some(narrowing) = hook.narrowing {
            self.narrow(narrowing, launch);
        }
        if hook.mode.wants_coverage() {
            launch.lacks_coverage = self.coverage_tool().err();
            if launch.lacks_coverage.is_none() && Wrapper::Measured.set(worker.folders(), &mut launch.environment) {
                launch.environment.set("LLVM_PROFILE_FILE", hook.folder.join("profiles/%8m.profraw"));
                launch.environment.add_flags("RUSTDOCFLAGS", "-C instrument-coverage");
            }
        }
        launch.add_arguments(self.programs(), hook.arguments)
    }

    fn results(&self, worker: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let mut results = Results::default();
        for recorded in Recorded::read_all(&hook.folder) {
            let is_nextest = recorded.variables.contains_key("NEXTEST");
            results.runner.get_or_insert(if is_nextest { RunnerName::Nextest } else { RunnerName::Cargo });
            if recorded.name != DOCTESTS {
                let list = || {
                    let command = recorded.command([&recorded.arguments[..], &["--list".to_owned()]].concat());
                    Ok(listed(&worker.run(&command.within(outcome.time * 2, None))?.output))
                };
                results.tests.extend(results_of(worker, &recorded, &HARNESS, outcome, list)?);
            }
        }
        let doctest = |(name, status)| TestResult::new(TestName::new(DOCTESTS, name), status);
        results.tests.extend(doctests(&outcome.output).map(doctest));
        Ok(results)
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        let results = || outcome.output.lines().filter(|line| line.starts_with("test result: "));
        let has_no_tests = results().all(|line| line.contains("ok. 0 passed")) && outcome.is_whole();
        let nextest_summary = outcome.output.lines().find(|line| line.trim_start().starts_with("Summary ["));
        if !outcome.passed() && outcome.last_lines(4).contains("error: could not compile") && results().next().is_none()
        {
            Reading::DidNotBuild
        } else if outcome.passed()
            && has_no_tests
            && nextest_summary.map_or(results().next().is_some(), |summary| summary.contains(" 0 tests run"))
        {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        llvm_tool(&self.project, "llvm-cov")
            .and(llvm_tool(&self.project, "llvm-profdata"))
            .map(|_| "llvm-cov".to_owned())
    }

    fn coverage(&self, worker: &Worker<'_>, hook: &Hook<'_>, _: &Results) -> Result<Coverage, String> {
        coverage::read(&self.project, hook, Wrapper::measured_outputs(worker.folders()))
    }

    fn fast_path<'t>(&'t self, worker: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        Ok(match (&self.runner_variable, context.baseline.results.runner) {
            (None, _) => Err("the project has a cargo runner of its own".to_owned()),
            (_, None) => Err("the command runs no test program through cargo for this machine's target".to_owned()),
            _ => Ok(Box::new(switched::fast_path(self, &self.about_compiler, worker, context)?)),
        })
    }

    /// Before 1.89, cargo does not give doctests to the hook.
    fn weaver(&self, commands: &Commands) -> Option<&dyn Weaver> {
        let minor = self.about_compiler.split('.').nth(1).and_then(|minor| minor.parse::<u32>().ok());
        let is_detected =
            commands.build.iter().chain([&commands.test]).all(|step| matches!(step.script, Script::Program(..)));
        (is_detected && self.project.given.is_none() && self.runner_variable.is_some() && minor >= Some(89))
            .then_some(&switched::RustWeaver)
    }

    /// A file is a test program, or a module of one.
    fn find_test(&self, source: &str, test: &str) -> Option<usize> {
        test_search::after_keyword(source, 0, "fn", test.split_once(" > ")?.1.rsplit("::").next()?)
    }

    fn may_hold(&self, file: &RepoPath, test: &str) -> bool {
        let Some(name) = file.file_name().strip_suffix(".rs").map(|name| name.replace('-', "_")) else { return false };
        test.split([' ', ':', '/']).any(|word| word == name)
    }

    fn conditional_code(&self, _: &RepoPath) -> Option<(&'static str, &'static str)> {
        Some(CONDITIONAL_CODE)
    }
}
