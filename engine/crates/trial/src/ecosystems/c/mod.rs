//! CMake with ctest, and make. Flags reach the compiler through stand-ins on PATH, so that no build need know of them.

mod switched;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use xeric_base::RepoPath;
use xeric_coverage::Report;

use super::{
    Coverage, Ecosystem, Measuring, Place, Project, Reading, Runner, Shortened, ask, current, files_under, prepend,
    text_of,
};
use crate::Trial;
use crate::platform;
use crate::process::{Environment, Finished, Script};
use crate::suite::Suite;
use crate::worker::Worker;

const STAND_IN: &str = include_str!("../../../helpers/shell/cc.sh");
const COMPILERS: [&str; 6] = ["cc", "c++", "gcc", "g++", "clang", "clang++"];
const BUILD_FOLDER: &str = ".xeric-build";
const MEASURED_FOLDER: &str = ".xeric-coverage";

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "c",
    languages: &["c", "cpp"],
    markers: &["CMakeLists.txt", "Makefile", "makefile", "GNUmakefile"],
    home: |root, file| {
        let top = |has: fn(&Path) -> bool| file.folders().filter(|folder| has(&folder.under(root))).last();
        let nearest = |has: fn(&Path) -> bool| file.folders().find(|folder| has(&folder.under(root)));
        (top(has_ctest))
            .or_else(|| nearest(|folder| Makefile::of(folder).test_goal().is_some()))
            .or_else(|| top(|folder| folder.join("CMakeLists.txt").is_file()))
            .or_else(|| nearest(|folder| !Makefile::of(folder).0.is_empty()))
    },
    kinship: None,
    conditional: Some(("#", "\n#error xeric\n")),
    open: |project| {
        let makefile = Makefile::of(&project.path());
        let is_cmake = has_ctest(&project.path())
            || makefile.test_goal().is_none() && project.path().join("CMakeLists.txt").is_file();
        Ok(Box::new(C { project, makefile: (!is_cmake).then_some(makefile) }))
    },
};

fn has_ctest(folder: &Path) -> bool {
    let text = text_of(&folder.join("CMakeLists.txt")).to_lowercase();
    text.contains("enable_testing") || text.contains("ctest")
}

struct Makefile(String);

impl Makefile {
    fn of(folder: &Path) -> Self {
        let mut texts = ["GNUmakefile", "makefile", "Makefile"].iter().map(|name| text_of(&folder.join(name)));
        Self(texts.find(|text| !text.is_empty()).unwrap_or_default())
    }

    /// What a goal needs, if there is such a goal.
    fn needs(&self, goal: &str) -> Option<&str> {
        let rules =
            self.0.lines().filter(|line| !line.starts_with(['\t', '#'])).filter_map(|line| line.split_once(':'));
        let mut rules = rules.filter(|(goals, needs)| !goals.contains('=') && !needs.starts_with('='));
        rules.find(|(goals, _)| goals.split_whitespace().any(|own| own == goal)).map(|(_, needs)| needs)
    }

    fn test_goal(&self) -> Option<&'static str> {
        ["test", "check", "tests"].into_iter().find(|goal| self.needs(goal).is_some())
    }

    /// `all`, unless it tests too: a failing test would then pass for a failing build.
    fn build_goal(&self) -> Option<&'static str> {
        let is_plain = |needs: &str| !needs.split_whitespace().any(|need| ["test", "check", "tests"].contains(&need));
        self.needs("all").is_some_and(is_plain).then_some("all")
    }
}

struct C {
    project: Project,
    /// Without one, it is CMake.
    makefile: Option<Makefile>,
}

fn cmake_build(folder: &str) -> Script {
    Script::Shell(format!("cmake -S . -B {folder} -DBUILD_TESTING=ON && cmake --build {folder}"))
}

fn ctest(folder: &str) -> Script {
    Script::program("ctest", ["--test-dir", folder, "--stop-on-failure", "--output-on-failure"])
}

fn add_compiler_flags(place: &Place<'_>, environment: &mut Environment, flags: &str) {
    if current(environment, "_XERIC_CC_PATH").is_none() {
        environment.push(("_XERIC_CC_PATH".into(), current(environment, "PATH").unwrap_or_default()));
        prepend(environment, "PATH", [place.own.join("compilers")]);
    }
    environment.push(("_XERIC_CC_FLAGS".into(), flags.into()));
}

/// gcov's text for one object. GCC's and LLVM's tools each read only their own compiler's notes.
fn gcov(notes: &Path, folder: &Path) -> Result<Report, String> {
    let with = |program: &str, first: Option<&str>| {
        let arguments = first.into_iter().chain(["--stdout"]).map(OsString::from).chain([notes.into()]);
        Report::parse(ask(program.as_ref(), arguments, folder)?.as_bytes(), "gcov's report")
            .map_err(|error| error.to_string())
    };
    with("gcov", None).or_else(|why| with("llvm-cov", Some("gcov")).map_err(|_| why))
}

impl Runner for C {
    fn project(&self) -> &Project {
        &self.project
    }

    fn test_command(&self) -> Result<Script, String> {
        match &self.makefile {
            None => which::which("ctest").map(|_| ctest(BUILD_FOLDER)).map_err(|_| "`ctest` is not on PATH".to_owned()),
            Some(makefile) => {
                Ok(Script::program("make", [makefile.test_goal().ok_or("its Makefile has no goal `test` or `check`")?]))
            }
        }
    }

    fn build_command(&self) -> Option<Script> {
        match &self.makefile {
            None => Some(cmake_build(BUILD_FOLDER)),
            Some(makefile) => Some(Script::program("make", [makefile.build_goal()?])),
        }
    }

    fn kept(&self) -> Vec<PathBuf> {
        vec![Path::new(self.project.folder.as_str()).join(BUILD_FOLDER)]
    }

    fn prepare(&self, place: &Place<'_>) -> std::io::Result<()> {
        let mut present = COMPILERS.iter().filter(|name| which::which(name).is_ok());
        present.try_for_each(|name| platform::write_script(&place.own.join("compilers").join(name), STAND_IN))
    }

    /// A mutant that leaves a variable unused is still worth testing, whatever `-Werror` says.
    fn environment(&self, place: &Place<'_>, environment: &mut Environment) {
        if self.project.given.is_none() {
            add_compiler_flags(place, environment, "-w");
        }
    }

    fn read(&self, finished: &Finished) -> Reading {
        // With a column, which the failures that test libraries print do not have.
        static ERROR: LazyLock<Option<Regex>> = LazyLock::new(|| {
            Regex::new(
                r"(?m)^\S[^:\n]*:[0-9]+:[0-9]+: (fatal )?error: |ld returned 1 exit status|linker command failed",
            )
            .ok()
        });
        let may_compile = self.makefile.is_some() || self.project.given.is_some();
        if finished.output.contains("No tests were found!!!") {
            Reading::RanNoTests
        } else if may_compile
            && !finished.passed()
            && ERROR.as_ref().is_some_and(|error| error.is_match(&finished.output))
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

    fn measure(&self, place: &Place<'_>, _: &Path, run: &mut Measuring) -> Result<(), String> {
        add_compiler_flags(place, &mut run.environment, "-w -O0 --coverage");
        run.is_compiled_in = true;
        match &self.makefile {
            _ if self.project.given.is_some() => {}
            None => (run.build, run.test) = (Some(cmake_build(MEASURED_FOLDER)), Some(ctest(MEASURED_FOLDER))),
            // The user's own objects have no counters.
            Some(makefile) if makefile.needs("clean").is_some() => {
                let then = makefile.build_goal().map(|goal| format!(" && make {goal}")).unwrap_or_default();
                run.build = Some(Script::Shell(format!("make clean{then}")));
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn coverage(&self, place: &Place<'_>, _: &Path) -> Result<Coverage, String> {
        let folder = self.project.folder.under(place.copy);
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
        Ok(self.project.resolve(place, &reports?))
    }

    fn installed(&self) -> Vec<PathBuf> {
        COMPILERS.iter().flat_map(which::which).collect()
    }

    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t> {
        Ok(Some(Box::new(switched::shortcut(self, worker, suite, trials)?)))
    }
}
