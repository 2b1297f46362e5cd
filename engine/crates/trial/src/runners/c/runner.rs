//! Runs the tests of a C or C++ project in a copy. Its fast path builds each copy once with the mutants behind a switch, and
//! then only tests it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use xeric_base::RepoPath;
use xeric_coverage::Report;

use super::ctest::{self, HARNESS};
use super::makefile::Makefile;
use crate::error::{TrialError, at};
use crate::exec::{Environment, Outcome, Script, query};
use crate::platform;
use crate::runner::programs::{Build, Program, Programs};
use crate::runner::schemata::{Dialect, Loom};
use crate::runner::{
    Context, Coverage, Detected, Hook, Launch, Mode, Offer, Project, Reading, Results, Runner, RunnerName, Step,
    TestName, TestResult, Worker, attach, helper_text,
};
use crate::runners::files::{resolve, text_of};
use crate::workspace::{Folders, files_under};

/// See [`Runner::conditional_code`].
pub const CONDITIONAL_CODE: (&str, &str) = ("#", "\n#error xeric\n");

const DIALECT: Dialect<'_> = Dialect { switch: "xeric_at", preamble: include_str!("../../../helpers/c/switch.h") };

const COMPILERS: [&str; 6] = ["cc", "c++", "gcc", "g++", "clang", "clang++"];
const BUILD_FOLDER: &str = ".xeric-build";
const MEASURED_FOLDER: &str = ".xeric-coverage";
/// The container of every test, and the name of the one program that runs them.
const TESTS: &str = "tests";

pub struct C {
    project: Project,
    /// Without one, it is CMake.
    makefile: Option<Makefile>,
}

fn cmake_build(folder: &str) -> Script {
    Script::Shell(format!("cmake -S . -B {folder} -DBUILD_TESTING=ON && cmake --build {folder}"))
}

fn set_compiler_flags(folders: &Folders, environment: &mut Environment, flags: &str) {
    if !environment.names().any(|name| name == "_XERIC_CC_PATH") {
        environment.set("_XERIC_CC_PATH", environment.get("PATH").unwrap_or_default());
        environment.prepend_folders("PATH", [folders.own.join("compilers")]);
    }
    environment.set("_XERIC_CC_FLAGS", flags);
}

/// gcov's text for one object. GCC's and LLVM's tools each read only their own compiler's notes.
fn gcov(notes: &Path, folder: &Path) -> Result<Report, String> {
    let with = |program: &str, first: Option<&str>| {
        let arguments = first.into_iter().chain(["--stdout"]).map(OsString::from).chain([notes.into()]);
        Report::parse(query(program, arguments, folder)?.as_bytes(), "gcov's report").map_err(|error| error.to_string())
    };
    with("gcov", None).or_else(|why| with("llvm-cov", Some("gcov")).map_err(|_| why))
}

impl C {
    pub fn open(project: Project) -> Self {
        let (folder, makefile) = (project.path(), Makefile::of(&project.path()));
        let is_cmake = match project.runner {
            Some(runner) => runner == RunnerName::Ctest,
            None => {
                ctest::is_enabled_in(&folder)
                    || makefile.test_goal().is_none() && folder.join("CMakeLists.txt").is_file()
            }
        };
        Self { project, makefile: (!is_cmake).then_some(makefile) }
    }

    fn ctest(&self, folder: &str) -> Detected {
        Detected::new(
            RunnerName::Ctest,
            Script::program("ctest", ["--test-dir", folder, "--output-on-failure"]),
            &self.project,
        )
    }

    /// The user's own objects have no counters, so a detected build starts afresh.
    fn measure(&self, worker: &Worker<'_>, launch: &mut Launch) {
        set_compiler_flags(worker.folders(), &mut launch.environment, "-w -O0 --coverage");
        let step = |script| Step { folder: self.project.folder.clone(), script };
        match &self.makefile {
            _ if self.project.given.is_some() => {}
            None => {
                (launch.build, launch.test) =
                    (Some(step(cmake_build(MEASURED_FOLDER))), step(self.ctest(MEASURED_FOLDER).test))
            }
            Some(makefile) if makefile.needs("clean").is_some() => {
                let then = makefile.build_goal().map(|goal| format!(" && make {goal}")).unwrap_or_default();
                launch.build = Some(step(Script::Shell(format!("make clean{then}"))));
            }
            Some(_) => {}
        }
    }
}

impl Runner for C {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        let Some(makefile) = &self.makefile else {
            which::which("ctest").map_err(|_| "`ctest` is not on PATH")?;
            let has_make = self.project.runner.is_none() && Makefile::of(&self.project.path()).test_goal().is_some();
            let guess = has_make.then(|| {
                "the project could also be tested by make; to take that, set `runner: make` in xeric.yaml".to_owned()
            });
            return Ok(Detected { build: Some(cmake_build(BUILD_FOLDER)), guess, ..self.ctest(BUILD_FOLDER) });
        };
        let test = Script::program("make", [makefile.test_goal().ok_or("its Makefile has no goal `test` or `check`")?]);
        let build = makefile.build_goal().map(|goal| Script::program("make", [goal]));
        Ok(Detected { build, ..Detected::new(RunnerName::Make, test, &self.project) })
    }

    fn programs(&self) -> &'static [&'static str] {
        &["ctest", "make"]
    }

    fn installed(&self) -> Vec<PathBuf> {
        COMPILERS.iter().flat_map(which::which).collect()
    }

    fn kept(&self) -> Vec<PathBuf> {
        vec![Path::new(self.project.folder.as_str()).join(BUILD_FOLDER)]
    }

    fn prepare(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        let folder = worker.folders().own.join("compilers");
        let mut present = COMPILERS.iter().filter(|name| which::which(name).is_ok());
        present
            .try_for_each(|name| platform::write_script(&folder.join(name), helper_text("shell/cc.sh")))
            .map_err(at(&folder))
    }

    /// A mutant that leaves a variable unused is still worth testing, whatever `-Werror` says.
    fn environment(&self, folders: &Folders, environment: &mut Environment) {
        if self.project.given.is_none() {
            set_compiler_flags(folders, environment, "-w");
        }
    }

    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        if hook.mode.wants_coverage() {
            launch.lacks_coverage = self.coverage_tool().err();
            if launch.lacks_coverage.is_none() {
                self.measure(worker, launch);
            }
        }
        if let Mode::Capture { .. } = hook.mode {
            set_compiler_flags(worker.folders(), &mut launch.environment, "-w");
        }
        let mut arguments = ctest::leave_out(&Vec::from_iter(hook.set_aside.iter().map(|test| test.name.as_str())));
        arguments.extend_from_slice(hook.arguments);
        if !hook.mode.is_baseline() && launch.test.script.ends_in_call_of(&["ctest"]) {
            arguments.push("--stop-on-failure".to_owned());
        }
        launch.add_arguments(&["ctest"], &arguments)
    }

    fn results(&self, _: &Worker<'_>, _: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let result =
            |(name, status, seconds)| TestResult { seconds, ..TestResult::new(TestName::new(TESTS, name), status) };
        let tests: Vec<TestResult> = (HARNESS.read)(&outcome.output).tests.into_iter().map(result).collect();
        Ok(Results { runner: (!tests.is_empty()).then_some(RunnerName::Ctest), tests, invocations: Vec::new() })
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        // With a column, which the failures that test libraries print do not have.
        static ERROR: LazyLock<Option<Regex>> = LazyLock::new(|| {
            Regex::new(
                r"(?m)^\S[^:\n]*:[0-9]+:[0-9]+: (fatal )?error: |ld returned 1 exit status|linker command failed",
            )
            .ok()
        });
        let may_compile = self.makefile.is_some() || self.project.given.is_some();
        if outcome.output.contains("No tests were found!!!") {
            Reading::RanNoTests
        } else if may_compile
            && !outcome.passed()
            && ERROR.as_ref().is_some_and(|error| error.is_match(&outcome.output))
        {
            Reading::DidNotBuild
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        let tool = ["gcov", "llvm-cov"].into_iter().find(|tool| which::which(tool).is_ok());
        tool.map(str::to_owned)
            .ok_or_else(|| "neither gcov nor llvm-cov is on PATH; install your compiler's".to_owned())
    }

    fn coverage(&self, _: &Worker<'_>, hook: &Hook<'_>, _: &Results) -> Result<Coverage, String> {
        let folder = self.project.folder.under(&hook.copy);
        let with = |extension: &'static str| {
            files_under(&folder).filter(move |file| file.extension().is_some_and(|own| own == extension))
        };
        if with("gcda").next().is_none() {
            return Err("the tests ran nothing that was compiled afresh by cc, gcc or clang from PATH".to_owned());
        }
        let names_ours = |notes: &PathBuf| {
            let text = text_of(notes);
            self.project.files.iter().map(RepoPath::file_name).any(|name| text.contains(name))
        };
        let reports: Result<Vec<Report>, String> =
            with("gcno").filter(names_ours).map(|notes| gcov(&notes, &folder)).collect();
        Ok(resolve(&self.project, &hook.copy, &folder, &reports?))
    }

    fn fast_path<'t>(&'t self, worker: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        let Context { commands, baseline, .. } = context.clone();
        let is_ctest = commands.test.script.ends_in_call_of(&["ctest"]) && commands.build.is_some();
        let build: Build<'t> = Box::new(move |worker, schema, _| {
            schema.write_to(worker)?;
            let (_, launch) = attach(self, commands, worker, Mode::Capture { runners: 0 }, &baseline.set_aside, None)?;
            let mut building = launch.environment.clone();
            building.set("MAKEFLAGS", "--keep-going");
            // Any other test command may be what builds the tests.
            for step in launch.build.iter().chain((!is_ctest).then_some(&launch.test)) {
                let outcome = worker.run(&step.command(worker.root(), &building))?;
                if !outcome.passed() {
                    return Ok(Err(outcome
                        .output
                        .split_inclusive('\n')
                        .filter(|line| line.contains("error"))
                        .collect()));
                }
            }
            worker.workspace.adopt_all(false);
            Ok(Ok(vec![Program {
                name: TESTS.to_owned(),
                command: launch.test.command(worker.root(), &launch.environment),
                arguments: Vec::new(),
                harness: is_ctest.then_some(&HARNESS),
                isolates_tests: false,
            }]))
        });
        let loom = Loom::new(&DIALECT, &*self.project.schemata, &context.trials, &self.project.files);
        Ok(Ok(Box::new(Programs::new(worker, context, loom, build, &BTreeSet::new())?)))
    }

    fn conditional_code(&self, _: &RepoPath) -> Option<(&'static str, &'static str)> {
        Some(CONDITIONAL_CODE)
    }
}
