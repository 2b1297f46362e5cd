//! Java's shortcut: a JVM that stays alive runs the chosen JUnit tests, each time on the project's classes loaded anew.
//! Mutants are behind a switch where they can be. For the others, that JVM compiles the one file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::constants;
use super::forks::{self, Fork};
use crate::ecosystems::{files_under, text_of};
use crate::error::at;
use crate::process::Script;
use crate::quick::schema::{Dialect, Schema, Unit};
use crate::quick::{Order, Purpose, Ran, Reach, Session, Shortcut, Test, give_up, served, units};
use crate::server::Server;
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{Trial, TrialError, copy};

macro_rules! source {
    ($name:literal) => {
        (concat!($name, ".java"), include_str!(concat!("../../../helpers/java/xeric/", $name, ".java")))
    };
}

const SOURCES: [(&str, &str); 6] =
    [source!("Compiler"), source!("Engine"), source!("Loader"), source!("Survey"), source!("Switch"), source!("Warm")];
const DIALECT: Dialect = Dialect { switch: "xeric.Switch.at", unit, preamble: "" };
/// Classes live for one run, so it does not pay to verify them or to optimise them far.
const FLAGS: [&str; 5] = [
    "-ea",
    "-XX:TieredStopAtLevel=1",
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
];

fn is_java(path: &RepoPath) -> bool {
    path.as_str().ends_with(".java")
}

/// Mockito 1 keeps the classes that it has mocked by name, so it must be loaded anew with them.
fn remembers_classes(jar: &Path) -> bool {
    let name = jar.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with("mockito-core-1.") || name.starts_with("mockito-all-1.")
}

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    (is_java(trial.path) && !constants::is_in_one(trial.node)).then_some(())?;
    let statements =
        || units::statements(trial).filter(|(statement, _)| statement.kind() != "explicit_constructor_invocation");
    units::truth(trial).map(|node| (node.range(), &units::TERNARY)).or_else(|| Some(statements()?.1))
}

struct Machines<'t> {
    suite: &'t Suite,
    /// Each with the name of its engine, and our own jar for it.
    forks: Vec<(Fork, &'static str, PathBuf)>,
    /// What the coverage run left.
    out: PathBuf,
}

pub struct Warm<'t> {
    machines: Machines<'t>,
    trials: &'t [&'t Trial<'t>],
    schema: Schema<'t>,
    /// Each test class, with its fork.
    classes: Vec<(usize, String)>,
}

fn joined(paths: impl IntoIterator<Item = PathBuf>) -> OsString {
    std::env::join_paths(paths).unwrap_or_default()
}

impl Machines<'_> {
    fn start(&self, worker: &Worker<'_>, number: usize) -> Result<Server, TrialError> {
        let ((fork, engine, jar), copy) = (&self.forks[number], worker.place().copy);
        let own = fork
            .arguments
            .iter()
            .map(|argument| argument.replace(&*worker.place().first_copy.to_string_lossy(), &copy.to_string_lossy()));
        let collector = (!fork.arguments.iter().any(|argument| argument.ends_with("GC"))).then_some("-XX:+UseSerialGC");
        let flags = FLAGS
            .into_iter()
            .chain(collector)
            .map(str::to_owned)
            .chain(own)
            .chain(["xeric.Warm", engine].map(str::to_owned));
        let path = [self.out.join("woven")].into_iter().chain(fork.own.iter().map(|entry| copy.join(entry)));
        let path = path.chain(fork.libraries.iter().filter(|jar| remembers_classes(jar)).cloned());
        let script =
            Script::program(fork.home.join("bin/java"), flags.map(OsString::from).chain(path.map(OsString::from)));
        let libraries =
            ("CLASSPATH".into(), joined([jar, &fork.resources(&self.out)].into_iter().chain(&fork.libraries).cloned()));
        let mut server = worker.serve(
            &Step { folder: fork.folder.clone(), script },
            &[worker.environment(self.suite), vec![libraries]].concat(),
        )?;
        served::ask(&mut server, worker, &["ready"]).map(|_| server)
    }

    fn install(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        let (built, copy) = (self.out.join("built"), worker.place().copy.to_owned());
        files_under(&built)
            .try_for_each(|file| copy::with_time(&file, &copy.join(file.strip_prefix(&built).unwrap_or(&file))))
            .map_err(at(&copy))?;
        worker.adopt_all(true);
        Ok(())
    }

    /// Compiles these versions of some files into a folder. Returns the first error, if there is one.
    fn compile(
        &self,
        server: &mut Server,
        worker: &Worker<'_>,
        files: &[(&RepoPath, &[u8])],
        classes: &Path,
    ) -> Result<Option<String>, TrialError> {
        let folder = worker.new_folder("sources")?;
        let write = |(path, text): &(&RepoPath, &[u8])| {
            let file = path.under(&folder);
            std::fs::create_dir_all(file.with_file_name(""))
                .and_then(|()| std::fs::write(&file, text))
                .map_err(at(&file))?;
            Ok(file.to_string_lossy().into_owned())
        };
        let sources = files.iter().map(write).collect::<Result<Vec<_>, TrialError>>()?;
        copy::remove(classes).and_then(|()| std::fs::create_dir_all(classes)).map_err(at(classes))?;
        let own = self.forks.iter().flat_map(|(fork, ..)| &fork.own).map(|entry| self.out.join("built").join(entry));
        let path =
            joined(own.chain(self.forks.iter().flat_map(|(fork, _, jar)| fork.libraries.iter().chain([jar])).cloned()));
        let start = ["compile".into(), classes.to_string_lossy(), path.to_string_lossy()];
        let answer = served::ask(
            server,
            worker,
            &Vec::from_iter(start.iter().map(|field| &**field).chain(sources.iter().map(String::as_str))),
        )?;
        Ok(answer.strip_prefix("unviable").map(|error| error.trim().to_owned()))
    }
}

impl<'t> Warm<'t> {
    /// `None` where there is no Java, or no JUnit.
    pub fn new(
        worker: &mut Worker<'_>,
        suite: &'t Suite,
        trials: &'t [&'t Trial<'t>],
        out: PathBuf,
    ) -> Result<Option<Self>, TrialError> {
        let found = forks::read(worker.place().copy, &out)
            .filter(|found| !found.is_empty() && found.iter().all(|fork| !fork.classes.is_empty()));
        let Some(found) = found.filter(|_| trials.iter().any(|trial| is_java(trial.path))) else { return Ok(None) };
        let classes = found
            .iter()
            .enumerate()
            .flat_map(|(number, fork)| fork.classes.iter().map(move |class| (number, class.clone())))
            .collect();
        let with_engine = |fork: Fork| {
            let junit = || {
                fork.libraries.iter().filter(|jar| {
                    ["junit", "opentest4j"]
                        .iter()
                        .any(|word| jar.file_name().is_some_and(|name| name.to_string_lossy().starts_with(word)))
                })
            };
            let engine = if junit().any(|jar| jar.to_string_lossy().contains("platform-launcher")) {
                source!("Junit5")
            } else {
                source!("Junit4")
            };
            let flags = ["-classpath".into(), joined(junit().cloned())];
            let jar = forks::compiled(
                &worker.place(),
                &fork.home.join("bin/javac"),
                &[&SOURCES[..], &[engine]].concat(),
                &flags,
            );
            Ok((
                fork,
                engine.0.trim_end_matches(".java"),
                jar.map_err(|error| give_up("it needs JUnit and a JDK from 11 on", &error))?,
            ))
        };
        let forks = found.into_iter().map(with_engine).collect::<Result<_, TrialError>>()?;
        let machines = Machines { suite, forks, out };

        let (mut server, woven) = (machines.start(worker, 0)?, machines.out.join("woven"));
        let schema = Schema::new(&DIALECT, trials).built(|schema| {
            let files = Vec::from_iter(
                schema.files.iter().filter(|file| is_java(file.path)).map(|file| (file.path, &*file.text)),
            );
            Ok(machines.compile(&mut server, worker, &files, &woven)?.map(|_| text_of(&woven.join("errors"))))
        })?;
        Ok(Some(Self { machines, trials, schema, classes }))
    }
}

impl Shortcut for Warm<'_> {
    fn parts(&self) -> usize {
        self.classes.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        match (self.schema.reach(mutant), self.trials[mutant]) {
            (Reach::Unknown, trial) if is_java(trial.path) && !constants::leaves_its_file(trial.node) => Reach::All,
            (reach, _) => reach,
        }
    }

    fn shares_state(&self) -> bool {
        true
    }

    fn can_confirm(&self) -> bool {
        true
    }

    fn can_combine(&self) -> bool {
        true
    }

    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        self.machines.install(worker)?;
        Ok(Box::new(Runs {
            warm: self,
            purpose,
            servers: self.machines.forks.iter().map(|_| None).collect(),
            compiled: Vec::new(),
        }))
    }
}

struct Runs<'s> {
    warm: &'s Warm<'s>,
    purpose: Purpose,
    /// For each fork.
    servers: Vec<Option<Server>>,
    /// The mutants that were last compiled as plain edits.
    compiled: Vec<usize>,
}

impl Runs<'_> {
    fn server(&mut self, worker: &Worker<'_>, fork: usize) -> Result<&mut Server, TrialError> {
        let server = self.servers[fork].take().map_or_else(|| self.warm.machines.start(worker, fork), Ok)?;
        Ok(self.servers[fork].insert(server))
    }
}

impl Session for Runs<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let (fork, class) = &self.warm.classes[part];
        served::survey(self.server(worker, *fork)?, worker, class, *fork)
    }

    fn run(&mut self, worker: &mut Worker<'_>, order: &Order<'_>) -> Result<Ran, TrialError> {
        let (warm, fork) = (self.warm, order.tests[0].group);
        let mutant = match order.mutant.map(|mutant| (mutant, warm.schema.switch(mutant))) {
            None => String::new(),
            Some((_, Some((site, variant)))) if self.purpose == Purpose::Judging => format!("{site} {variant}"),
            Some((mutant, _)) => {
                let (mutants, classes) = ([&[mutant], order.along].concat(), worker.place().own.join("mutant"));
                if std::mem::take(&mut self.compiled) != mutants {
                    let files = Trial::together(mutants.iter().map(|mutant| warm.trials[*mutant]));
                    let files = Vec::from_iter(files.iter().map(|(path, content)| (*path, &content[..])));
                    if let Some(error) = warm.machines.compile(self.server(worker, fork)?, worker, &files, &classes)? {
                        return Ok(Ran::Unviable(error));
                    }
                }
                self.compiled = mutants;
                format!("@{}", classes.display())
            }
        };
        self.server(worker, fork)?;
        served::run(&mut self.servers[fork], worker, &mutant, order)
    }
}
