//! Runs the tests of a Maven or Gradle build in a copy.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use xeric_base::RepoPath;

use super::jacoco::{self, Jacoco};
use super::tool::{BuildTool, jdk_tool};
use super::warm::Warm;
use super::{forks, reports};
use crate::error::{TrialError, at};
use crate::exec::{Environment, Outcome, Script};
use crate::runner::{
    Context, Coverage, Detected, Hook, Launch, Mode, Offer, Project, Reading, Results, Runner, RunnerName, TestName,
    TestResult, TestStatus, Worker, helper_path, test_search,
};
use crate::runners::files::text_of;
use crate::workspace::Folders;

/// Checks of style and of coverage, which a mutant would fail without any test noticing it.
const SKIPPED: [&str; 8] = ["jacoco", "checkstyle", "spotless.check", "spotless.apply", "fmt", "pmd", "rat", "ktlint"];
/// Before the name of a Maven module that is set aside because it does not build.
const MODULE: &str = "module ";

pub struct Jvm {
    project: Project,
    tool: BuildTool,
    /// Known from the baseline on.
    has_run_testng: AtomicBool,
}

/// A failure of Maven's that is not the tests'.
fn failed_module(line: &str) -> Option<&str> {
    let (goal, rest) = line.split_once("Failed to execute goal ")?.1.split_once("on project ")?;
    let is_test = ["surefire", "failsafe", "scalatest", "exec-maven"].iter().any(|tests| goal.contains(tests));
    (!is_test).then(|| rest.split(':').next().unwrap_or(rest))
}

/// The classes that Surefire says were running when their JVM ended.
fn crashed_classes(output: &str) -> Vec<&str> {
    let lines = Vec::from_iter(output.lines().map(|line| line.trim_start_matches("[ERROR]").trim()));
    let mut classes = Vec::from_iter(lines.windows(2).filter(|pair| pair[0] == "Crashed tests:").map(|pair| pair[1]));
    classes.dedup();
    classes
}

impl Jvm {
    pub fn open(project: Project) -> Result<Self, String> {
        Ok(Self { tool: BuildTool::find(&project)?, project, has_run_testng: AtomicBool::new(false) })
    }

    fn jacoco<'a>(&'a self, worker: &'a Worker<'_>) -> Jacoco<'a> {
        Jacoco { project: &self.project, tool: &self.tool, folders: worker.folders() }
    }

    /// Whether a module of this name may hold mutants.
    fn has_mutants(&self, module: &str) -> bool {
        self.project.files.iter().any(|file| {
            let mut manifests = file.folders().map(|folder| text_of(&folder.under(&self.project.root).join("pom.xml")));
            let own = manifests.find(|text| !text.is_empty()).unwrap_or_default();
            let own = own.split_once("</parent>").map_or(&*own, |(_, rest)| rest);
            own.split_once("<artifactId>").is_none_or(|(_, rest)| rest.starts_with(&format!("{module}<")))
        })
    }

    /// Tests that are set aside still run, and their failures are ignored. Only a class that ends its JVM is left out.
    fn attach_to_maven(
        &self,
        hook: &Hook<'_>,
        launch: &mut Launch,
        stops_early: bool,
    ) -> Result<Vec<String>, TrialError> {
        let flag = if stops_early { "-Dsurefire.skipAfterFailureCount=1" } else { "-Dmaven.test.failure.ignore=true" };
        // To stop early, Surefire calls a method that TestNG no longer has.
        if !(stops_early && self.has_run_testng.load(Ordering::Relaxed)) {
            launch.environment.add_flags("MAVEN_OPTS", flag);
        }
        let wholes = hook.set_aside.iter().filter(|test| test.name.is_empty()).map(|test| test.container.as_str());
        let (modules, mut classes): (Vec<&str>, Vec<&str>) = wholes.partition(|name| name.starts_with(MODULE));
        classes.extend(hook.narrowing.iter().flat_map(|narrowing| &narrowing.other_containers).map(String::as_str));
        let mut arguments = Vec::from_iter(hook.mode.is_baseline().then(|| "--fail-at-end".to_owned()));
        if !classes.is_empty() {
            // The first line is Surefire's own default, which the file replaces.
            let lines = String::from_iter(classes.iter().map(|class| format!("{}.*\n", class.replace('.', "/"))));
            let file = hook.folder.join("excluded");
            std::fs::write(&file, format!("**/*$*\n{lines}")).map_err(at(&file))?;
            arguments.push(format!("-Dsurefire.excludesFile={}", file.display()));
        }
        if !modules.is_empty() {
            let excluded = Vec::from_iter(modules.iter().map(|module| module.replace(MODULE, "!:")));
            arguments.extend(["--projects".to_owned(), excluded.join(",")]);
        }
        Ok(arguments)
    }
}

impl Runner for Jvm {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        let test = match self.tool.name {
            RunnerName::Maven => Script::program(&self.tool.program, ["--batch-mode", "test"]),
            _ => Script::program(&self.tool.program, ["test"]),
        };
        let guess = "the project could also be tested by Gradle; to take that, set `runner: gradle` in xeric.yaml";
        Ok(Detected {
            guess: self.tool.has_rival.then(|| guess.to_owned()),
            ..Detected::new(self.tool.name, test, &self.project)
        })
    }

    fn programs(&self) -> &'static [&'static str] {
        if self.tool.name == RunnerName::Maven { &["mvn", "mvnw"] } else { &["gradle", "gradlew"] }
    }

    fn installed(&self) -> Vec<PathBuf> {
        vec![jdk_tool("java"), self.project.path().join(&self.tool.program)]
    }

    /// As properties of the JVM, which the build tools take for their own, so that a given command gets them too.
    /// The JVM itself is not tuned: with only its quick compiler, javac runs out of stack on some projects that build.
    fn environment(&self, _: &Folders, environment: &mut Environment) {
        environment.add_flags("MAVEN_OPTS", &SKIPPED.map(|name| format!("-D{name}.skip=true")).join(" "));
        // A daemon would outlive the run, and would carry one mutant's classes into the next. And with a cached
        // configuration, our init script would not be heard.
        environment.add_flags("GRADLE_OPTS", "-Dorg.gradle.daemon=false -Dorg.gradle.configuration-cache=false");
    }

    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        if hook.mode.wants_coverage() {
            launch.lacks_coverage = self.jacoco(worker).attach(hook, &mut launch.environment).err();
        }
        if hook.mode.wants_fast_path() {
            match forks::agent_option(worker.folders(), &hook.folder) {
                Ok(option) => launch.environment.add_flags("JAVA_TOOL_OPTIONS", &option),
                Err(why) => tracing::debug!("no agent: {why}"),
            }
        }
        if matches!(hook.mode, Mode::Capture { .. }) {
            launch.environment.add_flags("MAVEN_OPTS", "-DskipTests=true");
            launch.environment.set("_XERIC_ONLY_BUILDS", "true");
        }
        let stops_early = hook.mode == Mode::Mutant && hook.set_aside.is_empty();
        let mut arguments = if self.tool.name == RunnerName::Maven {
            self.attach_to_maven(hook, launch, stops_early)?
        } else {
            launch.environment.set("_XERIC_STOPS_EARLY", stops_early.to_string());
            vec!["--init-script".to_owned(), helper_path(worker.folders(), "gradle/init.gradle").display().to_string()]
        };
        arguments.extend_from_slice(hook.arguments);
        launch.add_arguments(self.programs(), &arguments)
    }

    fn results(&self, _: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let orders = hook.folder.join("hook.json");
        let started = orders.metadata().and_then(|meta| meta.modified()).map_err(at(&orders))?;
        let mut tests = reports::read(&hook.copy, started);
        let runner = (!tests.is_empty()).then_some(self.tool.name);
        let names_testng = ["TestNGProvider", "Running TestSuite"].iter().any(|sign| outcome.output.contains(sign));
        self.has_run_testng.fetch_or(names_testng, Ordering::Relaxed);
        let failed = |container: String| TestResult::new(TestName::new(container, ""), TestStatus::Failed);
        tests.extend(crashed_classes(&outcome.output).into_iter().map(|class| failed(class.to_owned())));
        let modules = Vec::from_iter(outcome.output.lines().filter_map(failed_module));
        if hook.mode.is_baseline() && !outcome.passed() && !modules.iter().any(|module| self.has_mutants(module)) {
            tests.extend(modules.into_iter().map(|module| failed(format!("{MODULE}{module}"))));
        }
        Ok(Results { runner, tests, invocations: Vec::new() })
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        let lines = || outcome.output.lines();
        let is_of_another_step = |line: &str| {
            failed_module(line).is_some() || line.starts_with("Execution failed for task") && line.contains(":compile")
        };
        let says_none = |line: &str| {
            ["No tests to run.", "Tests are skipped.", ":test NO-SOURCE"].iter().any(|end| line.ends_with(end))
        };
        let says_some = |line: &str| line.contains("Tests run: ") || line.trim_end().ends_with(":test");
        if !outcome.passed() && lines().any(is_of_another_step) {
            Reading::DidNotBuild
        } else if outcome.passed() && outcome.is_whole() && lines().any(says_none) && !lines().any(says_some) {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        Ok(format!("JaCoCo {}", jacoco::VERSION))
    }

    fn coverage(&self, worker: &Worker<'_>, hook: &Hook<'_>, _: &Results) -> Result<Coverage, String> {
        self.jacoco(worker).read(hook)
    }

    fn find_test(&self, source: &str, test: &str) -> Option<usize> {
        let method = test.split_once(" > ")?.1.split(['(', '[']).next()?;
        test_search::after_keyword(source, 0, "void|fun", method)
    }

    fn may_hold(&self, file: &RepoPath, test: &str) -> bool {
        let Some((name, "java" | "kt")) = file.file_name().rsplit_once('.') else { return false };
        test.split(" > ").next().is_some_and(|class| class.split(['.', '$']).any(|word| word == name))
    }

    fn save_for_fast_path(&self, _: &Worker<'_>, hook: &Hook<'_>) -> std::io::Result<()> {
        forks::save_classes(&hook.copy, &hook.folder)
    }

    fn fast_path<'t>(&'t self, worker: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        Ok(Warm::new(self, worker, context)?.map(|warm| Box::new(warm) as _))
    }
}
