//! One copy of the tree, and the commands that run in it.

mod mutated;
mod unmutated;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use mutated::Allowance;
pub use unmutated::{Baseline, Measured};

use crate::Trial;
use crate::blueprint::Blueprint;
use crate::copy::{self, TreeCopy};
use crate::ecosystems::Place;
use crate::error::{TrialError, at};
use crate::platform::Mark;
use crate::process::{self, Environment, Finished, Interrupt, Setting};
use crate::quick::schema::Schema;
use crate::scratch::Scratch;
use crate::server::{Answer, Server};
use crate::suite::{Step, Suite};

/// How much of its output is kept of a command that has a mutant, and of any other.
const SHORT_TAIL: usize = 64 << 10;
const LONG_TAIL: usize = 4 << 20;

pub struct Worker<'a> {
    /// Its own folder, which holds the copy.
    folder: PathBuf,
    first_copy: PathBuf,
    cache: PathBuf,
    /// Where it keeps folders of its copy for the next run, and each that it has with its place there.
    lasting: (PathBuf, Vec<(PathBuf, PathBuf)>),
    blueprint: &'a Blueprint,
    copy: TreeCopy<'a>,
    mark: Mark,
    interrupt: &'a Interrupt,
}

impl<'a> Worker<'a> {
    pub fn new(number: usize, scratch: &Scratch, blueprint: &'a Blueprint, interrupt: &'a Interrupt) -> Self {
        let folder = |number: usize| scratch.work().join(number.to_string());
        // Some builds and tests go by the name of the project's folder.
        let root = |number| folder(number).join("tree").join(blueprint.root.file_name().unwrap_or("root".as_ref()));
        Self {
            folder: folder(number),
            first_copy: root(0),
            cache: scratch.cache(),
            lasting: (scratch.lasting().join(number.to_string()), Vec::new()),
            blueprint,
            copy: TreeCopy::new(root(number), blueprint),
            mark: scratch.mark(number),
            interrupt,
        }
    }

    pub fn place(&self) -> Place<'_> {
        Place { copy: self.copy.root(), first_copy: &self.first_copy, cache: &self.cache, own: &self.folder }
    }

    pub fn prepare(&mut self, suite: &Suite) -> Result<(), TrialError> {
        // A tool that we do not know may count whole seconds, as ASDF does, and take a mutant for as old as what the
        // command before it built. Those that we know would build a file from the future twice.
        self.copy.lead = Duration::from_secs(suite.runners.is_empty().into());
        // Such a tool may also keep what it built outside the copy.
        suite.files.iter().for_each(|file| self.copy.renew(file.path.as_str().as_ref()));
        self.copy.keep(suite.runners.iter().flat_map(|runner| runner.kept()));
        self.start_over()?;
        for path in suite.runners.iter().filter_map(|runner| runner.lasting()) {
            let pair = (
                self.copy.root().join(&path),
                self.lasting.0.join(&blake3::hash(path.as_os_str().as_encoded_bytes()).to_hex()[..16]),
            );
            if !self.lasting.1.contains(&pair) {
                // Without it, the build starts over.
                let _ = std::fs::rename(&pair.1, &pair.0);
                self.lasting.1.push(pair);
            }
        }
        suite.runners.iter().try_for_each(|runner| runner.prepare(&self.place())).map_err(at(&self.cache))
    }

    pub fn environment(&self, suite: &Suite) -> Environment {
        let mut environment = Environment::new();
        suite.runners.iter().for_each(|runner| runner.environment(&self.place(), &mut environment));
        environment
    }

    fn setting<'s>(&'s self, folder: &'s Path, environment: &'s Environment) -> Setting<'s> {
        Setting {
            folder,
            environment,
            mark: &self.mark,
            time: None,
            memory: None,
            interrupt: self.interrupt,
            tail: LONG_TAIL,
        }
    }

    pub fn run(
        &self,
        step: &Step,
        environment: &Environment,
        time: Option<Duration>,
        memory: Option<u64>,
    ) -> Result<Finished, TrialError> {
        let (folder, tail) = (step.folder.under(self.copy.root()), if time.is_some() { SHORT_TAIL } else { LONG_TAIL });
        process::run(&step.script, &Setting { time, memory, tail, ..self.setting(&folder, environment) })
    }

    pub fn serve(&self, step: &Step, environment: &Environment) -> Result<Server, TrialError> {
        Server::start(
            &step.script,
            &Setting { mark: &self.mark.another(), ..self.setting(&step.folder.under(self.copy.root()), environment) },
        )
    }

    pub fn ask(
        &self,
        server: &mut Server,
        request: &[&str],
        time: Option<Duration>,
        memory: Option<u64>,
    ) -> Result<Answer, TrialError> {
        server.ask(request, &Setting { time, memory, ..self.setting(&self.folder, &Environment::new()) })
    }

    /// An empty folder of its own, outside the copy.
    pub fn new_folder(&self, name: impl AsRef<Path>) -> Result<PathBuf, TrialError> {
        let folder = self.folder.join(name);
        copy::remove(&folder).and_then(|()| std::fs::create_dir_all(&folder)).map_err(at(&folder))?;
        Ok(folder)
    }

    /// See [`TreeCopy::reset`].
    pub fn reset(&mut self) -> Result<bool, TrialError> {
        self.copy.reset(self.interrupt)
    }

    pub fn start_over(&mut self) -> Result<(), TrialError> {
        self.copy.start_over(self.interrupt)
    }

    /// The plain edit, until the next reset.
    pub fn put(&mut self, trial: &Trial<'_>) -> Result<(), TrialError> {
        self.copy.put(trial.path.as_str().as_ref(), &trial.edit.apply(trial.source()))
    }

    /// These three last until it starts over.
    pub fn lay(&mut self, schema: &Schema<'_>) -> Result<(), TrialError> {
        schema.files.iter().try_for_each(|file| {
            let path = file.path.as_str().as_ref();
            self.copy.put(path, &file.text).map(|()| self.copy.adopt(path, true))
        })
    }

    pub fn add(&mut self, path: &Path, text: &str) -> Result<(), TrialError> {
        let file = self.copy.root().join(path);
        copy::remove(&file).and_then(|()| std::fs::write(&file, text)).map_err(at(&file))?;
        self.copy.adopt(path, true);
        Ok(())
    }

    pub fn adopt_all(&mut self, is_fixed: bool) {
        self.copy.adopt_all(is_fixed);
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        for (inside, kept) in &self.lasting.1 {
            let _ = std::fs::create_dir_all(&self.lasting.0).and_then(|()| std::fs::rename(inside, kept));
        }
    }
}
