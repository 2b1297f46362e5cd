//! One copy of the tree, and the commands that run in it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use xeric_base::{RepoPath, Status};

use crate::copy::{Blueprint, TreeCopy};
use crate::ecosystems::{Coverage, Measuring, Place, Reading, Runner, unparsable};
use crate::error::{TrialError, at};
use crate::process::{self, Ending, Environment, Finished, Interrupt, Script, Setting};
use crate::scratch::Scratch;
use crate::suite::{SourceFile, Step, Suite};
use crate::{Verdict, copy};

/// What a mutant of one suite may use.
#[derive(Debug, Clone, Copy, Default)]
pub struct Allowance {
    pub build_time: Option<Duration>,
    pub test_time: Option<Duration>,
    pub memory: Option<u64>,
}

/// An unmutated run that passed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Baseline {
    pub build_time: Duration,
    pub test_time: Duration,
    pub peak_memory: u64,
}

pub struct Worker<'a> {
    /// Its own folder, which holds the copy. The path also marks its processes.
    folder: PathBuf,
    cache: PathBuf,
    copy: TreeCopy<'a>,
    interrupt: &'a Interrupt,
}

impl<'a> Worker<'a> {
    pub fn new(
        number: usize,
        root: &Path,
        scratch: &Scratch,
        blueprint: &'a Blueprint,
        interrupt: &'a Interrupt,
    ) -> Self {
        let folder = scratch.work().join(number.to_string());
        // Some builds and tests go by the name of the project's folder.
        let copy = TreeCopy::new(folder.join("tree").join(root.file_name().unwrap_or("root".as_ref())), blueprint);
        Self { folder, cache: scratch.cache(), copy, interrupt }
    }

    fn place(&self) -> Place<'_> {
        Place { copy: self.copy.root(), cache: &self.cache, own: &self.folder }
    }

    pub fn prepare(&mut self, suite: &Suite) -> Result<(), TrialError> {
        // A tool that we do not know may count whole seconds, as ASDF does, and take a mutant for as old as what the
        // command before it built. Those that we know would build a file from the future twice.
        self.copy.lead = Duration::from_secs(suite.runners.is_empty().into());
        self.copy.keep(suite.runners.iter().flat_map(|runner| runner.kept()));
        self.copy.reset(self.interrupt)?;
        suite.runners.iter().try_for_each(|runner| runner.prepare(&self.place())).map_err(at(&self.cache))
    }

    fn environment(&self, suite: &Suite) -> Environment {
        let mut environment = Environment::new();
        suite.runners.iter().for_each(|runner| runner.environment(&self.place(), &mut environment));
        environment
    }

    fn run(
        &self,
        step: &Step,
        environment: &Environment,
        time: Option<Duration>,
        memory: Option<u64>,
    ) -> Result<Finished, TrialError> {
        let (folder, mark) = (&step.folder.under(self.copy.root()), &self.folder.to_string_lossy());
        process::run(&step.script, &Setting { folder, environment, mark, time, memory, interrupt: self.interrupt })
    }

    /// Runs the very commands that mutants will get, on a clean copy.
    pub fn baseline(&mut self, suite: &Suite) -> Result<Baseline, TrialError> {
        self.unmutated(suite, &Measuring { environment: self.environment(suite), ..Measuring::default() })
    }

    fn unmutated(&mut self, suite: &Suite, run: &Measuring) -> Result<Baseline, TrialError> {
        self.copy.reset(self.interrupt)?;
        let must_pass = |step: &Step, environment: &Environment| {
            let finished = self.run(step, environment, None, None)?;
            let ending = match (finished.ending, read(suite, &finished)) {
                (_, Reading::RanNoTests) => "runs no tests".to_owned(),
                _ if finished.passed() => return Ok(finished),
                (Ending::Exited(status), _) => format!("fails ({status})"),
                _ => "fails".to_owned(),
            };
            let folder = if step.folder == RepoPath::ROOT { "the project".to_owned() } else { step.folder.to_string() };
            Err(TrialError::Baseline {
                command: step.script.to_string(),
                folder,
                ending,
                output: finished.last_lines(40).to_owned(),
            })
        };
        let step = |script: &Option<Script>| Some(Step { folder: suite.test.folder.clone(), script: script.clone()? });
        let build_environment = if run.is_compiled_in { &run.environment } else { &self.environment(suite) };
        let build = step(&run.build).or(suite.build.clone());
        let built = build.map(|build| must_pass(&build, build_environment)).transpose()?;
        let tested = must_pass(step(&run.test).as_ref().unwrap_or(&suite.test), &run.environment)?;
        Ok(Baseline {
            build_time: built.map(|built| built.time).unwrap_or_default(),
            test_time: tested.time,
            peak_memory: tested.peak_memory,
        })
    }

    /// Runs the tests under coverage. Each runner gives its files' coverage, or why it has none.
    pub fn measure(&mut self, suite: &Suite) -> Result<Vec<Result<Coverage, String>>, TrialError> {
        let mut run = Measuring { environment: self.environment(suite), ..Measuring::default() };
        let mut outs = Vec::new();
        for (number, runner) in suite.runners.iter().enumerate() {
            let out = self.folder.join(format!("coverage-{number}"));
            copy::remove(&out).and_then(|()| std::fs::create_dir_all(&out)).map_err(at(&out))?;
            outs.push(runner.coverage_tool().and_then(|_| runner.measure(&self.place(), &out, &mut run)).map(|()| out));
        }
        if outs.iter().any(Result::is_ok) {
            self.unmutated(suite, &run)?;
        }
        Ok(suite.runners.iter().zip(outs).map(|(runner, out)| runner.coverage(&self.place(), &out?)).collect())
    }

    /// Builds and tests with one file replaced. The first step that does not pass ends it: `true` for the build.
    fn attempt(
        &mut self,
        suite: &Suite,
        path: &RepoPath,
        content: &[u8],
        allowance: Allowance,
    ) -> Result<(bool, Finished), TrialError> {
        self.copy.reset(self.interrupt)?;
        self.copy.put(Path::new(path.as_str()), content)?;
        let environment = self.environment(suite);
        if let Some(build) = &suite.build {
            let built = self.run(build, &environment, allowance.build_time, None)?;
            if !built.passed() {
                return Ok((true, built));
            }
        }
        Ok((false, self.run(&suite.test, &environment, allowance.test_time, allowance.memory)?))
    }

    pub fn judge(
        &mut self,
        suite: &Suite,
        path: &RepoPath,
        content: &[u8],
        allowance: Allowance,
    ) -> Result<Verdict, TrialError> {
        let (is_build, finished) = self.attempt(suite, path, content, allowance)?;
        let because = |status, reason: &str| Verdict { status, reason: Some(reason.to_owned()) };
        let first_error = || {
            let mut lines = finished.output.lines().map(str::trim);
            let is_error = |line: &&str| line.to_ascii_lowercase().contains("error");
            let mut of_the_file = lines.clone().filter(|line| line.contains(path.file_name()));
            let line = (of_the_file.clone().find(is_error))
                .or_else(|| lines.clone().find(|line| line.starts_with("error")))
                .or_else(|| of_the_file.next())
                .or_else(|| lines.find(|line| !line.is_empty()));
            because(Status::Unviable, &line.unwrap_or("it does not build").chars().take(300).collect::<String>())
        };
        Ok(match (finished.ending, read(suite, &finished)) {
            (Ending::OutOfTime, _) if is_build => because(Status::Error, "the build did not end in time"),
            (Ending::OutOfTime, _) => Verdict::plain(Status::Timeout),
            (Ending::OutOfMemory, _) => because(
                Status::Killed,
                &format!("the tests passed the limit of {} MiB of memory", allowance.memory.unwrap_or(0) >> 20),
            ),
            (_, Reading::DidNotBuild) => first_error(),
            _ if is_build => first_error(),
            (_, Reading::RanNoTests) => because(Status::Error, "no test ran"),
            _ if finished.passed() => Verdict::plain(Status::Survived),
            _ if self.is_invalid(suite, path, content)? => because(Status::Unviable, "it is not valid syntax"),
            _ => Verdict::plain(Status::Killed),
        })
    }

    /// Asked only of a mutant that failed. The file is written again, since the tests may have removed it.
    fn is_invalid(&self, suite: &Suite, path: &RepoPath, content: &[u8]) -> Result<bool, TrialError> {
        let file = self.folder.join(path.file_name());
        let Some(script) = runner_of(suite, path).and_then(|runner| runner.syntax_check(&file)) else {
            return Ok(false);
        };
        let is_valid = |content: &[u8]| {
            std::fs::write(&file, content).map_err(at(&file))?;
            Ok(self.run_aside(&script)?.passed())
        };
        // The interpreter that we found may be older than the one that a given command uses.
        let original = suite.file(path).map_or(content, |file| &file.source);
        Ok(!is_valid(content)? && is_valid(original)?)
    }

    fn run_aside(&self, script: &Script) -> Result<Finished, TrialError> {
        let (folder, mark, environment) = (&self.folder, &self.folder.to_string_lossy(), &Environment::new());
        process::run(
            script,
            &Setting { folder, environment, mark, time: None, memory: None, interrupt: self.interrupt },
        )
    }

    /// Whether breaking a file makes the suite fail. If not, its mutants survive whatever the tests check.
    pub fn loads(&mut self, suite: &Suite, file: &SourceFile, allowance: Allowance) -> Result<bool, TrialError> {
        let broken =
            runner_of(suite, &file.path).map_or_else(|| unparsable(&file.source), |runner| runner.broken(&file.source));
        Ok(!self.attempt(suite, &file.path, &broken, allowance)?.1.passed())
    }
}

fn runner_of<'s>(suite: &'s Suite, path: &RepoPath) -> Option<&'s dyn Runner> {
    suite.runners.iter().map(|runner| &**runner).find(|runner| runner.project().files.contains(path))
}

fn read(suite: &Suite, finished: &Finished) -> Reading {
    suite
        .runners
        .iter()
        .map(|runner| runner.read(finished))
        .find(|reading| *reading != Reading::Plain)
        .unwrap_or(Reading::Plain)
}
