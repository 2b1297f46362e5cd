//! Maven and Gradle. Coverage comes from JaCoCo's agent, put into every JVM, so that no build need know of it.

mod constants;
mod forks;
mod warm;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::{
    Coverage, Ecosystem, Measuring, Place, Project, Reading, Runner, Shortened, add_flags, ask, read_report, text_of,
};
use crate::Trial;
use crate::process::{Environment, Finished, Script};
use crate::suite::Suite;
use crate::worker::Worker;

const INIT_SCRIPT: &str = include_str!("../../../helpers/gradle/init.gradle");
const INIT_SCRIPT_NAME: &str = ".xeric-init.gradle";
const FETCH_SCRIPT: &str = include_str!("../../../helpers/gradle/fetch.gradle");
const JACOCO_VERSION: &str = "0.8.14";
const MARKERS: [&str; 5] = ["pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
/// Checks of style and of coverage, which a mutant would fail without any test noticing it.
const SKIPPED: [&str; 8] = ["jacoco", "checkstyle", "spotless.check", "spotless.apply", "fmt", "pmd", "rat", "ktlint"];

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "jvm",
    languages: &["java", "kotlin"],
    markers: &MARKERS,
    // The whole build, since the test that notices a mutant may be in any module.
    home: |root, file| {
        let has = |folder: &RepoPath, names: &[&str]| names.iter().any(|name| folder.under(root).join(name).is_file());
        let module = file.folders().find(|folder| has(folder, &MARKERS))?;
        if has(&module, &MARKERS[..1]) {
            let gathers = |folder: &RepoPath| text_of(&folder.under(root).join("pom.xml")).contains("<module>");
            Some(module.folders().filter(gathers).last().unwrap_or(module))
        } else {
            Some(file.folders().find(|folder| has(folder, &MARKERS[3..])).unwrap_or(module))
        }
    },
    kinship: None,
    conditional: None,
    open: |project| {
        let is_maven = project.path().join("pom.xml").is_file();
        let (name, wrapper) = if is_maven { ("mvn", "mvnw") } else { ("gradle", "gradlew") };
        let has_wrapper = which::which(project.path().join(wrapper)).is_ok();
        let tool = if has_wrapper { Some(Path::new(".").join(wrapper)) } else { which::which(name).ok() };
        Ok(Box::new(Jvm { tool: tool.ok_or(format!("`{name}` is not on PATH"))?, is_maven, project }))
    },
};

struct Jvm {
    project: Project,
    /// The project's own wrapper, by its path from the project's folder, or else the installed tool.
    tool: PathBuf,
    is_maven: bool,
}

fn jdk_tool(name: &str) -> PathBuf {
    let of_home = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin").join(name));
    of_home.or_else(|| which::which(name).ok()).unwrap_or(name.into())
}

impl Jvm {
    /// One of JaCoCo's jars. The project's own tool fetches it once, and so through the user's mirrors.
    fn jacoco(&self, place: &Place<'_>, name: &str, classifier: &str) -> Result<PathBuf, String> {
        let file = format!("org.jacoco.{name}-{JACOCO_VERSION}-{classifier}.jar");
        let jar = place.cache.join(&file);
        if jar.is_file() {
            return Ok(jar);
        }
        let (folder, artifact) = (place.own.join("fetch"), format!("org.jacoco:org.jacoco.{name}:{JACOCO_VERSION}"));
        let arguments = match self.is_maven {
            true => {
                format!("--batch-mode dependency:copy -Dartifact={artifact}:jar:{classifier} -DoutputDirectory=jars")
            }
            false => format!("--no-daemon fetch -Partifact={artifact}:{classifier}"),
        };
        let prepared = [place.cache, &folder].iter().try_for_each(std::fs::create_dir_all).and_then(|()| {
            std::fs::write(folder.join("settings.gradle"), "")
                .and(std::fs::write(folder.join("build.gradle"), FETCH_SCRIPT))
        });
        prepared.map_err(|error| error.to_string())?;
        let tool = self.project.folder.under(place.copy).join(&self.tool);
        ask(&tool, arguments.split(' '), &folder)
            .map_err(|_| format!("{} could not fetch {artifact}", self.tool.display()))?;
        std::fs::rename(folder.join("jars").join(file), &jar).map_err(|error| error.to_string())?;
        Ok(jar)
    }

    /// The classes that the agent is to count, so that it does not slow the build tool and the compiler.
    fn includes(&self) -> String {
        let of = |file: &RepoPath| {
            let text = text_of(&file.under(&self.project.root));
            let package = text.lines().find_map(|line| line.trim().strip_prefix("package "));
            let name = package.and_then(|name| name.split([';', ' ']).find(|word| !word.is_empty()));
            name.map_or("*".to_owned(), |name| format!("{}.*", name.replace('`', "")))
        };
        Vec::from_iter(self.project.files.iter().map(of).collect::<BTreeSet<_>>()).join(":")
    }

    /// The folders of compiled classes of the module that a file is in.
    fn classes(place: &Place<'_>, file: &RepoPath) -> Vec<PathBuf> {
        const USUAL: [&str; 5] = [
            "target/classes",
            "build/classes/java/main",
            "build/classes/kotlin/main",
            "build/classes/kotlin/jvm/main",
            "build/classes/main",
        ];
        let of = |folder: RepoPath| {
            USUAL.iter().map(|usual| folder.under(place.copy).join(usual)).filter(|path| path.is_dir()).collect()
        };
        file.folders().map(of).find(|found: &Vec<PathBuf>| !found.is_empty()).unwrap_or_default()
    }
}

impl Runner for Jvm {
    fn project(&self) -> &Project {
        &self.project
    }

    fn test_command(&self) -> Result<Script, String> {
        Ok(match self.is_maven {
            true => Script::program(&self.tool, ["--batch-mode", "test"]),
            // A daemon would outlive the run, and would carry one mutant's classes into the next.
            false => Script::program(&self.tool, ["--no-daemon", "--init-script", INIT_SCRIPT_NAME, "test"]),
        })
    }

    fn kept(&self) -> Vec<PathBuf> {
        vec![Path::new(self.project.folder.as_str()).join(INIT_SCRIPT_NAME)]
    }

    fn prepare(&self, place: &Place<'_>) -> std::io::Result<()> {
        let script = self.project.folder.under(place.copy).join(INIT_SCRIPT_NAME);
        if self.is_maven { Ok(()) } else { std::fs::write(script, INIT_SCRIPT) }
    }

    /// As properties of the JVM, which Maven takes for its own, so that a given command gets them too.
    fn environment(&self, _: &Place<'_>, environment: &mut Environment) {
        let skips = SKIPPED.map(|name| format!("-D{name}.skip=true")).join(" ");
        add_flags(environment, "MAVEN_OPTS", &format!("{skips} -Dsurefire.skipAfterFailureCount=1"));
        // Maven is over before its optimiser pays, and that takes a core from another worker. The tests' JVMs keep theirs.
        if !super::current(environment, "MAVEN_OPTS").is_some_and(|flags| flags.to_string_lossy().contains("Tiered")) {
            add_flags(environment, "MAVEN_OPTS", "-XX:TieredStopAtLevel=1");
        }
    }

    fn read(&self, finished: &Finished) -> Reading {
        let lines = || finished.output.lines();
        let is_of_another_step = |line: &str| match line.split_once("Failed to execute goal ") {
            Some((_, goal)) => !["surefire", "failsafe", "scalatest", "exec-maven"]
                .iter()
                .any(|tests| goal.split(' ').next().is_some_and(|goal| goal.contains(tests))),
            None => line.starts_with("Execution failed for task") && line.contains(":compile"),
        };
        let says_none = |line: &str| {
            ["No tests to run.", "Tests are skipped.", ":test NO-SOURCE"].iter().any(|end| line.ends_with(end))
        };
        let says_some = |line: &str| line.contains("Tests run: ") || line.trim_end().ends_with(":test");
        if !finished.passed() && lines().any(is_of_another_step) {
            Reading::DidNotBuild
        } else if finished.passed() && finished.is_whole() && lines().any(says_none) && !lines().any(says_some) {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        Ok(format!("JaCoCo {JACOCO_VERSION}"))
    }

    fn measure(&self, place: &Place<'_>, out: &Path, run: &mut Measuring) -> Result<(), String> {
        if super::current(&run.environment, "JAVA_TOOL_OPTIONS")
            .is_some_and(|options| options.to_string_lossy().contains("jacoco"))
        {
            return Err("a JVM takes only one JaCoCo agent, and it has one already".to_owned());
        }
        self.jacoco(place, "cli", "nodeps")?;
        let (agent, counts) = (self.jacoco(place, "agent", "runtime")?, out.join("counts"));
        let option =
            format!("'-javaagent:{}=destfile={},includes={}'", agent.display(), counts.display(), self.includes());
        add_flags(&mut run.environment, "JAVA_TOOL_OPTIONS", &option);
        Ok(())
    }

    fn coverage(&self, place: &Place<'_>, out: &Path) -> Result<Coverage, String> {
        let java = jdk_tool("java");
        let modules: BTreeSet<Vec<PathBuf>> =
            self.project.files.iter().map(|file| Self::classes(place, file)).collect();
        let mut coverage = Coverage::new();
        // Module by module, since two may have a class of one name.
        for folders in modules {
            if folders.is_empty() {
                return Err("its classes are in neither target/classes nor build/classes".to_owned());
            }
            let start = ["-jar".into(), self.jacoco(place, "cli", "nodeps")?.into_os_string()];
            let report = ["report", "counts", "--xml", "report.xml"].map(OsString::from);
            let classes = folders.iter().flat_map(|folder| ["--classfiles".into(), folder.into()]);
            ask(&java, start.into_iter().chain(report).chain(classes), out)?;
            let files: Vec<&RepoPath> =
                self.project.files.iter().filter(|file| Self::classes(place, file) == folders).collect();
            coverage
                .extend(read_report(&out.join("report.xml"))?.resolve(&xeric_coverage::Layout::new(place.copy, files)));
        }
        Ok(coverage)
    }

    fn installed(&self) -> Vec<PathBuf> {
        vec![jdk_tool("java"), self.project.path().join(&self.tool)]
    }

    fn observe(&self, place: &Place<'_>, out: &Path, run: &mut Measuring) {
        forks::agent_option(place, out)
            .iter()
            .for_each(|option| add_flags(&mut run.environment, "JAVA_TOOL_OPTIONS", option));
    }

    fn keep_observed(&self, place: &Place<'_>, out: &Path) -> std::io::Result<()> {
        if out.join("started").exists() { forks::keep(place.copy, out) } else { Ok(()) }
    }

    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t> {
        let out = worker.out(suite, 0);
        Ok(warm::Warm::new(worker, suite, trials, out)?.map(|warm| Box::new(warm) as _))
    }
}
