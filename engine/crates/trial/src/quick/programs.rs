//! The shortcut of compiled languages: test programs that are built once with a [`Schema`], and run with variables that set
//! its switch. `_XERIC_SITE` and `_XERIC_VARIANT` turn a mutant on; `_XERIC_REACHED` names a file for the sites that run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use xeric_base::RepoPath;

use super::schema::Schema;
use super::{Order, Purpose, Ran, Reach, Session, Shortcut, Test, give_up};
use crate::error::{TrialError, at};
use crate::process::{Ending, Environment, Finished, Script};
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{copy, platform};

const CAPTURE: &str = include_str!("../../helpers/shell/capture.sh");
/// How long a survey may spend on starting one program again and again. Past that, its tests are surveyed several at a time.
const STARTING_TIME: Duration = Duration::from_secs(5);
/// Parts the names of tests that count as one.
const AND: char = '\n';

/// How the tests of a program are listed and chosen.
pub struct Harness {
    pub list: &'static [&'static str],
    /// `None` if the program has not understood the question.
    pub names: fn(&str) -> Option<Vec<String>>,
    pub choose: fn(&[&str]) -> Vec<String>,
    /// The name in a line of output that tells of a failure.
    pub failure: fn(&str) -> Option<&str>,
}

pub struct Program {
    pub step: Step,
    /// Beyond the suite's. It speaks of the first worker's copy.
    pub environment: Environment,
    /// Without one, the program is one test.
    pub harness: Option<&'static Harness>,
    /// Failing is what it is meant to do.
    pub must_fail: bool,
}

/// Makes a worker's clean copy ready for the programs.
pub type Install<'t> = Box<dyn Fn(&mut Worker<'_>, &Schema<'_>) -> Result<(), TrialError> + Sync + 't>;

pub struct Programs<'t> {
    suite: &'t Suite,
    schema: Schema<'t>,
    install: Install<'t>,
    programs: Vec<Program>,
    /// Each with its program, and the time that starting that takes.
    parts: Vec<(usize, String, Duration)>,
}

/// Stands in for the test programs that a build tool would run, and keeps them.
pub struct Capture(PathBuf);

impl Capture {
    pub fn new(worker: &Worker<'_>) -> Result<Self, TrialError> {
        let folder = worker.new_folder("programs")?;
        platform::write_script(&folder.join("capture"), CAPTURE).map_err(at(&folder))?;
        Ok(Self(folder))
    }

    pub fn script(&self) -> PathBuf {
        self.0.join("capture")
    }

    /// Each program with the path that it was to be run by, and those of its variables that `is_needed`.
    pub fn programs(&self, copy: &Path, is_needed: fn(&str) -> bool) -> Vec<(String, Program)> {
        let read = |folder: PathBuf| {
            let fields = |name| {
                std::fs::read_to_string(folder.join(name))
                    .ok()
                    .map(|text| Vec::from_iter(text.split_terminator('\0').map(str::to_owned)))
            };
            let (command, variables, kept) = (fields("command")?, fields("variables")?, folder.join("program"));
            let [current, path, arguments @ ..] = &command[..] else { return None };
            let program = if Path::new(path).exists() { Path::new(current).join(path) } else { kept };
            let variables =
                variables.iter().filter_map(|entry| entry.split_once('=')).filter(|(name, _)| is_needed(name));
            let value = |value: &str| if value == path { program.clone().into() } else { OsString::from(value) };
            let environment = variables.map(|(name, old)| (name.to_owned().into(), value(old))).collect();
            let step = Step {
                folder: RepoPath::within(copy, current.as_ref()).ok()?,
                script: Script::program(&program, arguments),
            };
            Some((path.clone(), Program { step, environment, harness: None, must_fail: false }))
        };
        let mut programs: Vec<_> =
            self.0.read_dir().into_iter().flatten().flatten().filter_map(|entry| read(entry.path())).collect();
        programs.sort_by(|(a, _), (b, _)| a.cmp(b));
        programs
    }
}

impl Program {
    fn step(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Step {
        let mut step = self.step.clone();
        if let Script::Program(_, own) = &mut step.script {
            own.extend(arguments.into_iter().map(Into::into));
        }
        step
    }
}

impl<'t> Programs<'t> {
    /// Lists the tests, on the worker that built the programs.
    pub fn new(
        worker: &Worker<'_>,
        suite: &'t Suite,
        schema: Schema<'t>,
        programs: Vec<Program>,
        install: Install<'t>,
    ) -> Result<Self, TrialError> {
        let mut all = Self { suite, schema, install, programs, parts: Vec::new() };
        for number in 0..all.programs.len() {
            let program = &all.programs[number];
            let listed = program.harness.map(|harness| {
                let finished =
                    worker.run(&program.step(harness.list), &all.environment(worker, program), None, None)?;
                Ok::<_, TrialError>(
                    (harness.names)(&finished.output).filter(|_| finished.is_whole()).zip(Some(finished.time)),
                )
            });
            let Some((names, time)) = listed.transpose()?.flatten() else {
                all.programs[number].harness = None;
                all.parts.push((number, String::new(), Duration::ZERO));
                continue;
            };
            let together = (time * names.len() as u32).div_duration_f64(STARTING_TIME) as usize + 1;
            all.parts.extend(names.chunks(together).map(|names| (number, names.join(&AND.to_string()), time)));
        }
        if all.parts.is_empty() { Err(give_up("no test program was found", "")) } else { Ok(all) }
    }

    fn environment(&self, worker: &Worker<'_>, program: &Program) -> Environment {
        let mut environment = worker.environment(self.suite);
        environment.extend(program.environment.iter().map(|(name, value)| {
            match Path::new(value).strip_prefix(worker.place().first_copy) {
                Ok(rest) if name.contains("MANIFEST") => (name.clone(), worker.place().copy.join(rest).into()),
                _ => (name.clone(), value.clone()),
            }
        }));
        environment
    }

    fn start(
        &self,
        worker: &Worker<'_>,
        (group, instead): (usize, Option<&Path>),
        names: &[&str],
        more: Environment,
        order: Option<&Order<'_>>,
    ) -> Result<(bool, Finished), TrialError> {
        let program = &self.programs[group];
        let mut step = program.step(program.harness.map(|harness| (harness.choose)(names)).unwrap_or_default());
        if let (Script::Program(path, _), Some(instead)) = (&mut step.script, instead) {
            *path = instead.into();
        }
        let environment = [self.environment(worker, program), more].concat();
        let finished =
            worker.run(&step, &environment, order.map(|order| order.time), order.and_then(|order| order.memory))?;
        Ok((finished.passed() != program.must_fail, finished))
    }

    /// Where each program runs, by group.
    pub fn folders(&self) -> impl Iterator<Item = &RepoPath> {
        self.programs.iter().map(|program| &program.step.folder)
    }

    pub fn install(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        (self.install)(worker, &self.schema)
    }

    /// Carries out an order. Another build of its program may be run `instead`.
    pub fn obey(&self, worker: &Worker<'_>, order: &Order<'_>, instead: Option<&Path>) -> Result<Ran, TrialError> {
        let switch = order.mutant.and_then(|mutant| self.schema.switch(mutant)).into_iter();
        let more = switch.flat_map(|(site, variant)| [("_XERIC_SITE", site as usize), ("_XERIC_VARIANT", variant)]);
        let more = more.map(|(name, number)| (name.into(), number.to_string().into())).collect();
        let (group, names) =
            (order.tests[0].group, Vec::from_iter(order.tests.iter().flat_map(|test| test.name.split(AND))));
        let (passed, finished) = self.start(worker, (group, instead), &names, more, Some(order))?;
        let mut failures = self.programs[group]
            .harness
            .into_iter()
            .flat_map(|harness| finished.output.lines().filter_map(harness.failure));
        let failed =
            failures.find_map(|name| order.tests.iter().position(|test| test.name.split(AND).any(|own| own == name)));
        Ok(match finished.ending {
            Ending::OutOfMemory => Ran::OutOfMemory,
            Ending::OutOfTime if failed.is_none() => Ran::OutOfTime(None),
            _ if passed => Ran::Passed,
            _ if finished.blames_machine() => Ran::Unable,
            _ => Ran::Failed(failed),
        })
    }
}

impl Shortcut for Programs<'_> {
    fn parts(&self) -> usize {
        self.parts.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        self.schema.reach(mutant)
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        self.install(worker)?;
        Ok(Box::new(self))
    }
}

impl Session for &Programs<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let ((group, name, starting), log) = (&self.parts[part], worker.place().own.join("reached"));
        copy::remove(&log).map_err(at(&log))?;
        let more = vec![("_XERIC_REACHED".into(), log.clone().into())];
        let (is_sound, finished) = self.start(worker, (*group, None), &Vec::from_iter(name.split(AND)), more, None)?;
        let sites = std::fs::read_to_string(&log).unwrap_or_default().split_whitespace().flat_map(str::parse).collect();
        Ok(vec![Test {
            name: name.clone(),
            group: *group,
            time: finished.time.saturating_sub(*starting),
            overhead: *starting,
            is_sound,
            sites,
        }])
    }

    fn run(&mut self, worker: &mut Worker<'_>, order: &Order<'_>) -> Result<Ran, TrialError> {
        self.obey(worker, order, None)
    }
}
