//! The fast path of compiled languages: test programs that are built with a [`Schema`], and run with variables that set its
//! switch. `_XERIC_SITE` and `_XERIC_VARIANT` turn a mutant on. `_XERIC_REACHED` names a file for the sites that run: all of
//! them, or with a mutant on, only its own.
//!
//! Each worker builds the programs for itself, since a program may hold the path of the copy that it was built in.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde_json::json;

use super::harness::Harness;
use super::recorded::Recorded;
use crate::error::{TrialError, at, fast_path_failed};
use crate::exec::{Command, Ending, Environment, Outcome};
use crate::runner::attach::attach;
use crate::runner::fast_path::{
    FastPath, Purpose, Reach, Session, Site, Standing, Test, TestOutcome, TestRequest, TestRun,
};
use crate::runner::hook::Mode;
use crate::runner::interface::{Context, Runner};
use crate::runner::results::TestStatus;
use crate::runner::schemata::Schema;
use crate::runner::worker::Worker;
use crate::workspace::remove;

/// How long a survey may spend on starting one program again and again. Past that, its tests are surveyed several at a time.
const STARTING_TIME: Duration = Duration::from_secs(5);

/// A test program in one worker's copy.
pub struct Program {
    /// The same in every worker. It is the container of its tests in the baseline.
    pub name: String,
    /// Its arguments are for the harness to give.
    pub command: Command,
    /// Those that it has under the project's command.
    pub arguments: Vec<String>,
    /// Without one, the program is one test.
    pub harness: Option<&'static Harness>,
    /// The runner gives each test a process of its own, so they may not share one.
    pub isolates_tests: bool,
}

impl Program {
    pub fn of(recorded: &Recorded, harness: Option<&'static Harness>) -> Self {
        let (name, arguments) = (recorded.name.clone(), recorded.arguments.clone());
        Self { name, command: recorded.command(Vec::new()), arguments, harness, isolates_tests: false }
    }
}

/// The programs of a build, or the compiler's errors, each on a line that begins with `path:line:`.
pub type Built = Result<Vec<Program>, String>;
/// Builds the woven code in a worker's clean copy. The switch notes in the given file what the build itself runs.
pub type Build<'t> = Box<dyn Fn(&mut Worker<'_>, &Schema<'_>, &Path) -> Result<Built, TrialError> + Sync + 't>;

/// Runs the project's own commands with some more variables, and records the test programs instead of running them.
pub fn capture(
    runner: &dyn Runner,
    worker: &mut Worker<'_>,
    context: &Context<'_>,
    adjust: impl FnOnce(&mut Environment),
) -> Result<(Outcome, Vec<Recorded>), TrialError> {
    let mode = Mode::Capture { runners: 0 };
    let (hook, mut launch) = attach(runner, context.commands, worker, mode, &context.baseline.set_aside)?;
    adjust(&mut launch.environment);
    let run = |step: &crate::runner::launch::Step| worker.run(&step.command(worker.root(), &launch.environment));
    let outcome = match launch.build.as_ref().map(run).transpose()? {
        Some(built) if !built.passed() => built,
        _ => run(&launch.test)?,
    };
    worker.workspace.adopt_all(false);
    Ok((outcome, Recorded::read_all(&hook.folder)))
}

/// Some tests of one program that are surveyed together, and then count as one.
struct Part {
    group: usize,
    /// None for the whole program.
    names: Vec<String>,
    /// In the baseline, if that is known.
    time: Option<Duration>,
    /// What it takes to start the program.
    overhead: Duration,
}

pub struct Programs<'t> {
    context: Context<'t>,
    schema: Schema<'t>,
    build: Build<'t>,
    /// The name and the folder of each group's program, the latter from the root.
    groups: Vec<(String, PathBuf)>,
    parts: Vec<Part>,
    /// The sites that the build ran, as it does those of a macro or a code generator.
    built_with: BTreeSet<Site>,
    build_time: Duration,
    /// The first worker's programs, until its session takes them.
    first: Mutex<Option<Vec<Program>>>,
}

fn read_sites(file: &Path) -> BTreeSet<Site> {
    std::fs::read_to_string(file).unwrap_or_default().split_whitespace().flat_map(str::parse).collect()
}

fn sites_file(worker: &Worker<'_>) -> Result<PathBuf, TrialError> {
    let file = worker.folders().own.join("reached");
    remove(&file).map_err(at(&file)).map(|()| file)
}

/// Sorted by name, so that every worker has them in the same order.
fn build_in(build: &Build<'_>, worker: &mut Worker<'_>, schema: &Schema<'_>) -> Result<Built, TrialError> {
    worker.workspace.start_over()?;
    let mut built = build(worker, schema, &sites_file(worker)?)?;
    built.iter_mut().for_each(|programs| programs.sort_by(|a, b| a.name.cmp(&b.name)));
    Ok(built)
}

impl<'t> Programs<'t> {
    /// Builds on the first worker, without the mutants that the compiler refuses. `left_out` names the baseline's programs
    /// that `build` need not give.
    pub fn new(
        worker: &mut Worker<'_>,
        context: Context<'t>,
        schema: Schema<'t>,
        build: Build<'t>,
        left_out: &BTreeSet<String>,
    ) -> Result<Self, TrialError> {
        let (mut programs, mut build_time) = (Vec::new(), Duration::ZERO);
        let schema = schema.built(|schema| {
            let (started, built) = (Instant::now(), build_in(&build, worker, schema)?);
            build_time = started.elapsed();
            Ok(built.map(|built| programs = built).err())
        })?;
        let built_with = read_sites(&worker.folders().own.join("reached"));

        let mut passed: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for result in context.baseline.results.with_status(TestStatus::Passed) {
            passed.entry(&result.test.container).or_default().push(result);
        }
        passed.retain(|name, _| !left_out.contains(*name));
        if let Some(lost) = passed.keys().find(|name| !programs.iter().any(|program| program.name == **name)) {
            return Err(fast_path_failed(&format!("{lost} was not built with the mutants behind a switch"), ""));
        }
        let mut parts = Vec::new();
        for (group, program) in programs.iter().enumerate() {
            let mut tests = passed.get(&*program.name).cloned().unwrap_or_default();
            let mut seen = BTreeSet::new();
            tests.retain(|result| !result.test.name.is_empty() && seen.insert(&result.test.name));
            if program.harness.is_none() || tests.is_empty() {
                // With no test to name, its set-up may still check something.
                parts.push(Part { group, names: Vec::new(), time: None, overhead: Duration::ZERO });
                continue;
            }
            let limit = context.survey_limit(context.baseline.test_time);
            let overhead = worker.run(&command_for(program, Some(&[])).within(limit, None))?.time;
            let together = (overhead * tests.len() as u32).div_duration_f64(STARTING_TIME) as usize + 1;
            let has_times = tests.iter().any(|result| result.seconds > 0.0);
            parts.extend(tests.chunks(together).map(|tests| Part {
                group,
                names: tests.iter().map(|result| result.test.name.clone()).collect(),
                time: has_times.then(|| tests.iter().map(|result| result.time()).sum::<Duration>() + overhead),
                overhead,
            }));
        }
        let place = |program: &Program| program.command.folder.strip_prefix(worker.root()).map(PathBuf::from);
        let groups =
            programs.iter().map(|program| (program.name.clone(), place(program).unwrap_or_default())).collect();
        Ok(Self { context, schema, build, groups, parts, built_with, build_time, first: Mutex::new(Some(programs)) })
    }

    /// Where each group's program runs, from the root.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.groups.iter().map(|(_, folder)| &**folder)
    }

    pub fn schema(&self) -> &Schema<'t> {
        &self.schema
    }

    pub fn session(&self, worker: &mut Worker<'_>) -> Result<ProgramSession<'_>, TrialError> {
        let is_first = worker.folders().own == worker.folders().first;
        let ready = self.first.lock().unwrap_or_else(PoisonError::into_inner).take_if(|_| is_first);
        let programs = match ready {
            Some(programs) => programs,
            None => build_in(&self.build, worker, &self.schema)?
                .map_err(|errors| fast_path_failed("the code builds in one copy and not in another", &errors))?,
        };
        if !programs.iter().map(|program| &program.name).eq(self.groups.iter().map(|(name, _)| name)) {
            return Err(fast_path_failed("the command does not build the same test programs each time", ""));
        }
        Ok(ProgramSession { all: self, programs, whole: BTreeMap::new() })
    }
}

fn command_for(program: &Program, names: Option<&[&str]>) -> Command {
    let mut command = program.command.clone();
    command.script.extend(match program.harness {
        Some(harness) => (harness.choose)(&program.arguments, names),
        None => program.arguments.clone(),
    });
    command
}

impl FastPath for Programs<'_> {
    fn description(&self) -> String {
        "the test programs are built once, with the mutants behind a switch".to_owned()
    }

    fn parts(&self) -> usize {
        self.parts.len()
    }

    fn opening_time(&self) -> Duration {
        self.build_time
    }

    fn survey_time(&self) -> Duration {
        let named = || self.parts.iter().filter(|part| !part.names.is_empty());
        let starts: Duration = named().map(|part| part.overhead).sum();
        named().map(|part| part.time).sum::<Option<Duration>>().unwrap_or(self.context.baseline.test_time + starts)
    }

    fn reach(&self, mutant: usize) -> Reach {
        self.schema.reach(mutant)
    }

    fn runs_outside_tests(&self, mutant: usize) -> bool {
        self.schema.switch(mutant).is_some_and(|(site, _)| self.built_with.contains(&site))
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        Ok(Box::new(self.session(worker)?))
    }
}

/// The programs of one worker.
pub struct ProgramSession<'s> {
    all: &'s Programs<'s>,
    programs: Vec<Program>,
    /// For each group that has been surveyed whole: what it reaches and how long it takes, if it passes.
    whole: BTreeMap<usize, Option<(BTreeSet<Site>, Duration)>>,
}

impl ProgramSession<'_> {
    /// Runs some tests of a program, or with no names all of them. Returns the last outcome, and the sites that were noted.
    fn start(
        &self,
        worker: &Worker<'_>,
        group: usize,
        names: &[&str],
        adjust: impl Fn(Command) -> Command,
    ) -> Result<(Outcome, BTreeSet<Site>), TrialError> {
        let (program, file) = (&self.programs[group], sites_file(worker)?);
        let run = |names: Option<&[&str]>| {
            let mut command = adjust(command_for(program, names));
            command.environment.set("_XERIC_REACHED", &file);
            worker.run(&command)
        };
        let mut processes = names.chunks(if program.isolates_tests { 1 } else { names.len().max(1) });
        let mut outcome = run(processes.next())?;
        while let Some(names) = processes.next().filter(|_| outcome.passed()) {
            let next = run(Some(names))?;
            outcome = Outcome { time: outcome.time + next.time, ..next };
        }
        Ok((outcome, read_sites(&file)))
    }

    /// Runs the tests of a request, in another build of their program if one is given.
    pub fn run_in(
        &self,
        worker: &Worker<'_>,
        request: &TestRequest<'_>,
        other_build: Option<&Path>,
    ) -> Result<TestRun, TrialError> {
        let parts = request.tests.iter().filter_map(|test| self.all.parts.get(test.selector.as_u64()? as usize));
        let (parts, group) = (Vec::from_iter(parts), request.tests[0].group);
        let program = &self.programs[group];
        let mut names = Vec::from_iter(parts.iter().flat_map(|part| &part.names).map(String::as_str));
        if !program.isolates_tests && parts.len() == self.all.parts.iter().filter(|part| part.group == group).count() {
            // The names of all its tests might not fit on a command line.
            names.clear();
        }
        let switch = request.mutants.first().and_then(|mutant| self.all.schema.switch(*mutant));
        let (outcome, sites) = self.start(worker, group, &names, |mut command| {
            if let Some((site, variant)) = switch {
                command.environment.set("_XERIC_SITE", site.to_string());
                command.environment.set("_XERIC_VARIANT", variant.to_string());
            }
            if let (crate::exec::Script::Program(path, _), Some(other)) = (&mut command.script, other_build) {
                *path = other.into();
            }
            command.within(request.time_limit, request.memory_limit)
        })?;

        let printed = program.harness.map(|harness| (harness.read)(&outcome.output)).unwrap_or_default();
        let is_in = |part: &&Part, failure: &str| {
            part.names
                .iter()
                .any(|name| failure.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/')))
        };
        let failed =
            printed.with_status(TestStatus::Failed).find_map(|name| parts.iter().position(|part| is_in(part, name)));
        let ending = match outcome.ending {
            Ending::OutOfMemory => TestOutcome::OutOfMemory,
            Ending::OutOfTime if failed.is_none() => TestOutcome::OutOfTime(None),
            _ if outcome.passed() => TestOutcome::Passed { took_effect: other_build.is_some() || !sites.is_empty() },
            _ if outcome.blames_machine() => TestOutcome::Unable,
            _ => TestOutcome::Failed(failed),
        };
        Ok(TestRun { outcome: ending, output: outcome.output, time: outcome.time, was_idle: outcome.was_idle })
    }
}

impl Session for ProgramSession<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, number: usize) -> Result<Vec<Test>, TrialError> {
        let (Part { group, names, time, overhead }, context) = (&self.all.parts[number], &self.all.context);
        let limit = context.survey_limit(time.unwrap_or(context.baseline.test_time));
        let alone = Vec::from_iter(names.iter().map(String::as_str));
        let (outcome, mut sites) = self.start(worker, *group, &alone, |command| command.within(limit, None))?;
        let mut standing = if outcome.passed() { Standing::Passes } else { Standing::Broken };
        let mut time = outcome.time;
        if standing == Standing::Broken && !names.is_empty() && !self.programs[*group].isolates_tests {
            if !self.whole.contains_key(group) {
                worker.workspace.reset()?;
                let limit = context.survey_limit(context.baseline.test_time);
                let (outcome, sites) = self.start(worker, *group, &[], |command| command.within(limit, None))?;
                self.whole.insert(*group, outcome.passed().then_some((sites, outcome.time)));
            }
            if let Some(Some(whole)) = self.whole.get(group) {
                (standing, (sites, time)) = (Standing::NeedsGroup, whole.clone());
            }
        }
        let program = &self.programs[*group].name;
        if standing == Standing::Broken {
            tracing::debug!("{program} fails on the fast path, without a mutant:\n{}", outcome.last_lines(20));
        }
        Ok(vec![Test {
            name: names.first().map_or(program.clone(), |name| format!("{program} > {name}")),
            selector: json!(number),
            group: *group,
            time: time.saturating_sub(*overhead),
            overhead: *overhead,
            standing,
            sites: sites.into_iter().collect(),
        }])
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        self.run_in(worker, request, None)
    }
}
