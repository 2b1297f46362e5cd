//! Starts the JVMs of the fast path as the build tool started its own, and compiles in them.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;
use xeric_base::RepoPath;

use super::forks::{self, Fork};
use crate::error::{TrialError, at, fast_path_failed};
use crate::exec::{Command, Script};
use crate::runner::{Baseline, CommandLimits, Driver, Runner, TestResult, TestStatus, Worker, environment_of};
use crate::workspace::{copy_with_time, files_under, remove};

const CLASSES: [&str; 8] = ["Compiler", "Engine", "Json", "Loader", "Run", "Survey", "Switch", "Warm"];
/// Classes live for one run, so it does not pay to verify them or to optimise them far.
const FLAGS: [&str; 5] = [
    "-ea",
    "-XX:TieredStopAtLevel=1",
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
];

/// The tests of one module, and the JVM that runs them.
pub struct Machine {
    pub fork: Fork,
    /// For each test class, how many cases passed in the baseline, and the names of their methods.
    pub classes: BTreeMap<String, (usize, BTreeSet<String>)>,
    /// Our class for its test framework, and our jar with that.
    engine: &'static str,
    jar: PathBuf,
}

pub struct Machines<'t> {
    runner: &'t dyn Runner,
    baseline: Arc<Baseline>,
    pub all: Vec<Machine>,
}

/// Mockito 1 keeps the classes that it has mocked by name, so it must be loaded anew with them.
fn remembers_classes(jar: &Path) -> bool {
    let name = jar.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with("mockito-core-1.") || name.starts_with("mockito-all-1.")
}

fn joined(paths: impl IntoIterator<Item = PathBuf>) -> OsString {
    std::env::join_paths(paths).unwrap_or_default()
}

impl Machine {
    fn new(worker: &Worker<'_>, fork: Fork, passed: &[&TestResult]) -> Result<Self, TrialError> {
        let mut classes: BTreeMap<String, (usize, BTreeSet<String>)> = BTreeMap::new();
        for result in passed.iter().filter(|result| result.invocation == fork.folder.as_str()) {
            let (count, names) = classes.entry(result.test.container.clone()).or_default();
            *count += 1;
            names.insert(result.test.name.clone());
        }
        let name_of = |jar: &PathBuf| jar.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_framework =
            |jar: &&PathBuf| ["junit", "opentest4j", "testng"].iter().any(|start| name_of(jar).starts_with(start));
        let frameworks = Vec::from_iter(fork.libraries.iter().filter(is_framework).cloned());
        let engine = match frameworks.iter().any(|jar| name_of(jar).contains("platform-launcher")) {
            true => "Junit5",
            false if fork.has_run_testng => "Testng",
            false => "Junit4",
        };
        let (javac, flags) = (fork.home.join("bin/javac"), ["-classpath".into(), joined(frameworks)]);
        let jar = forks::helper_jar(worker.folders(), &javac, &[&CLASSES[..], &[engine]].concat(), &flags)
            .map_err(|error| fast_path_failed("it needs JUnit or TestNG, and a JDK from 11 on", &error))?;
        Ok(Self { fork, classes, engine, jar })
    }
}

#[derive(Deserialize)]
struct Compiled {
    errors: Vec<String>,
}

impl<'t> Machines<'t> {
    /// Or why the baseline's tests cannot run in a JVM of ours.
    pub fn new(
        runner: &'t dyn Runner,
        worker: &Worker<'_>,
        baseline: Arc<Baseline>,
    ) -> Result<Result<Self, String>, TrialError> {
        let Some(found) = forks::read(worker.root(), &baseline.folder) else {
            return Ok(Err("a JVM of the build has ended before it said how it was started".to_owned()));
        };
        let is_set_aside = |result: &&TestResult| baseline.set_aside.iter().any(|test| test.is_same(&result.test));
        let passed =
            Vec::from_iter(baseline.results.with_status(TestStatus::Passed).filter(|result| !is_set_aside(result)));
        if passed.is_empty() {
            return Ok(Err("the build has written no JUnit XML where Maven and Gradle usually do".to_owned()));
        }
        if let Some(lost) =
            passed.iter().find(|result| !found.iter().any(|fork| result.invocation == fork.folder.as_str()))
        {
            return Ok(Err(format!("{} does not run in a JVM of its own in its module's folder", lost.test.container)));
        }
        let mut all =
            found.into_iter().map(|fork| Machine::new(worker, fork, &passed)).collect::<Result<Vec<_>, _>>()?;
        all.retain(|machine| !machine.classes.is_empty());
        Ok(Ok(Self { runner, baseline, all }))
    }

    /// The classes that are compiled with the mutants behind the switch.
    pub fn woven_classes(&self) -> PathBuf {
        self.baseline.folder.join("woven")
    }

    pub fn start(&self, worker: &Worker<'_>, number: usize) -> Result<Driver, TrialError> {
        let (Machine { fork, classes, engine, jar }, folders) = (&self.all[number], worker.folders());
        let tests = folders.own.join(format!("java-tests-{number}.json"));
        let names = BTreeMap::from_iter(classes.iter().map(|(class, (_, names))| (class, names)));
        std::fs::write(&tests, json!(names).to_string()).map_err(at(&tests))?;

        let mut script = Script::program(fork.home.join("bin/java"), FLAGS);
        if !fork.arguments.iter().any(|argument| argument.ends_with("GC")) {
            script.extend(["-XX:+UseSerialGC"]);
        }
        let [first, own] = [&folders.first, &folders.own].map(|folder| folder.join("").to_string_lossy().into_owned());
        script.extend(fork.arguments.iter().map(|argument| argument.replace(&first, &own)));
        script.extend(["xeric.Warm", engine]);
        script.extend([tests, self.woven_classes()]);
        script.extend(fork.own.iter().map(|entry| folders.copy.join(entry)));
        script.extend(fork.libraries.iter().filter(|jar| remembers_classes(jar)));

        let mut environment = environment_of(Some(self.runner), folders);
        let resources = fork.resources(&self.baseline.folder);
        environment.set("CLASSPATH", joined([jar, &resources].into_iter().chain(&fork.libraries).cloned()));
        let command = Command::new(script, fork.folder.under(&folders.copy), environment);
        Driver::start(worker, &command.within(CommandLimits::LEAST_BUILD_TIME, None))
    }

    /// Takes the classes that a build has just left in a worker's copy in the place of the baseline's.
    pub fn adopt_build(&self, worker: &Worker<'_>) -> Result<(), TrialError> {
        forks::save_classes(worker.root(), &self.baseline.folder).map_err(at(&self.baseline.folder))
    }

    /// Puts what the baseline built into a worker's copy.
    pub fn install(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        worker.workspace.start_over()?;
        let (built, copy) = (self.baseline.folder.join("built"), worker.root().to_owned());
        let install = |file: PathBuf| copy_with_time(&file, &copy.join(file.strip_prefix(&built).unwrap_or(&file)));
        files_under(&built).try_for_each(install).map_err(at(&copy))?;
        worker.workspace.adopt_all(true);
        Ok(())
    }

    /// Compiles these versions of some files into a folder. Returns the errors, if there are any.
    pub fn compile(
        &self,
        driver: &mut Driver,
        worker: &Worker<'_>,
        files: &[(&RepoPath, &[u8])],
        classes: &Path,
    ) -> Result<Option<String>, TrialError> {
        let folder = worker.workspace.new_folder("sources")?;
        let write = |(path, text): &(&RepoPath, &[u8])| {
            let file = path.under(&folder);
            std::fs::create_dir_all(file.with_file_name(""))
                .and_then(|()| std::fs::write(&file, text))
                .map_err(at(&file))?;
            Ok(file)
        };
        let sources = files.iter().map(write).collect::<Result<Vec<_>, TrialError>>()?;
        remove(classes).and_then(|()| std::fs::create_dir_all(classes)).map_err(at(classes))?;
        if sources.is_empty() {
            return Ok(None);
        }
        let own = self
            .all
            .iter()
            .flat_map(|machine| &machine.fork.own)
            .map(|entry| self.baseline.folder.join("built").join(entry));
        let libraries =
            self.all.iter().flat_map(|machine| machine.fork.libraries.iter().chain([&machine.jar])).cloned();
        let path = joined(own.chain(libraries));
        let request = json!({"do": "compile", "folder": classes, "path": path.to_string_lossy(), "sources": sources});
        let Compiled { errors } = driver.ask(&request, CommandLimits::LEAST_BUILD_TIME)?;
        let from_root = |error: &String| error.replace(&*folder.join("").to_string_lossy(), "") + "\n";
        Ok((!errors.is_empty()).then(|| errors.iter().map(from_root).collect()))
    }
}
