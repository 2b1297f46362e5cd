//! The fast path of compiled languages: test programs that are built with a [`Schema`], and run with variables that set its
//! switch. `_XERIC_SITE` and `_XERIC_VARIANT` turn a mutant on.
//!
//! A program may hold the path of the copy that it was built in. Unless it is known not to, each worker builds its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::parts::{Attribution, Part, parts_of};
use super::program::{Build, Built, Program};
use super::reach_log::{ReachLog, reached_outside};
use super::session::{ProgramSession, new_log};
use crate::error::{TrialError, fast_path_failed};
use crate::runner::fast_path::{FastPath, Purpose, Reach, Session, Site};
use crate::runner::interface::Context;
use crate::runner::results::TestStatus;
use crate::runner::schemata::{Loom, Schema};
use crate::runner::worker::Worker;

/// What a baseline of woven code has left.
pub struct OfBaseline {
    pub schema: Schema,
    pub programs: Vec<Program>,
    /// By the names of the programs. Those without one are surveyed.
    pub attributions: BTreeMap<String, Attribution>,
    /// The same programs, if they can run in any copy and outlast later builds.
    pub portable: Option<Vec<Program>>,
    /// Puts the woven code into a clean copy, since a test may build from it.
    pub write: Write,
}

pub struct Programs<'t> {
    context: Context<'t>,
    schema: Schema,
    build: Build<'t>,
    /// The name and the folder of each group's program, the latter from the root.
    groups: Vec<(String, PathBuf)>,
    parts: Vec<Part>,
    /// The sites that ran outside the test programs, as those of a macro or a code generator do.
    built_with: BTreeSet<Site>,
    build_time: Duration,
    /// The first worker's programs, until its session takes them.
    first: Mutex<Option<Vec<Program>>>,
    portable: Option<(Vec<Program>, Write)>,
}

type Write = fn(&mut Worker<'_>, &Schema) -> Result<(), TrialError>;

/// So that every worker has them in the same order.
fn sorted(mut programs: Vec<Program>) -> Vec<Program> {
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    programs
}

fn build_in(build: &Build<'_>, worker: &mut Worker<'_>, schema: &Schema) -> Result<Built, TrialError> {
    worker.has_build_of = None;
    worker.workspace.start_over()?;
    Ok(build(worker, schema, &new_log(worker)?)?.map(sorted))
}

fn build_again(build: &Build<'_>, worker: &mut Worker<'_>, schema: &Schema) -> Result<Vec<Program>, TrialError> {
    build_in(build, worker, schema)?
        .map_err(|errors| fast_path_failed("the code does not build a second time", &errors))
}

impl<'t> Programs<'t> {
    /// Builds on the first worker, without the mutants that the compiler refuses. `left_out` names the baseline's programs
    /// that `build` need not give.
    pub fn new(
        worker: &mut Worker<'_>,
        context: Context<'t>,
        loom: Loom<'t>,
        build: Build<'t>,
        left_out: &BTreeSet<String>,
    ) -> Result<Self, TrialError> {
        let (mut programs, mut build_time) = (Vec::new(), Duration::ZERO);
        let schema = loom.built(|schema| {
            let (started, built) = (Instant::now(), build_in(&build, worker, schema)?);
            build_time = started.elapsed();
            Ok(built.map(|built| programs = built).err())
        })?;
        let built_with = ReachLog::read(&worker.folders().own.join("reached")).sites();

        let passed = context.baseline.results.with_status(TestStatus::Passed).map(|result| &result.test.container);
        let wanted = BTreeSet::from_iter(passed.filter(|name| !left_out.contains(*name)));
        if let Some(lost) = wanted.into_iter().find(|name| !programs.iter().any(|program| program.name == **name)) {
            return Err(fast_path_failed(&format!("{lost} was not built with the mutants behind a switch"), ""));
        }
        Ok(Self { built_with, build_time, ..Self::of(worker, context, schema, build, programs, &BTreeMap::new())? })
    }

    /// Takes over the programs of the baseline. `build` must give the same ones.
    pub fn of_baseline(
        worker: &mut Worker<'_>,
        context: Context<'t>,
        OfBaseline { schema, programs, attributions, portable, write }: OfBaseline,
        build: Build<'t>,
    ) -> Result<Self, TrialError> {
        let (baseline, portable) = (&context.baseline, portable.map(sorted));
        let is_in_place = worker.has_build_of.as_ref() == Some(&baseline.folder);
        let programs = match is_in_place.then(|| sorted(programs)).or_else(|| portable.clone()) {
            Some(programs) => write(worker, &schema).map(|()| programs)?,
            None => build_again(&build, worker, &schema)?,
        };
        // Go's command builds as it tests, and a third is a fair guess at the share of that.
        let build_time = baseline.build_time.max((baseline.build_time + baseline.test_time) / 3);
        Ok(Self {
            built_with: reached_outside(&baseline.folder),
            build_time: if portable.is_some() { Duration::ZERO } else { build_time },
            portable: portable.map(|programs| (programs, write)),
            ..Self::of(worker, context, schema, build, programs, &attributions)?
        })
    }

    fn of(
        worker: &Worker<'_>,
        context: Context<'t>,
        schema: Schema,
        build: Build<'t>,
        programs: Vec<Program>,
        attributions: &BTreeMap<String, Attribution>,
    ) -> Result<Self, TrialError> {
        let mut parts = Vec::new();
        for (group, program) in programs.iter().enumerate() {
            parts.extend(parts_of(worker, &context, (group, program), attributions.get(&program.name))?);
        }
        let place = |program: &Program| program.command.folder.strip_prefix(worker.root()).map(PathBuf::from);
        let groups =
            programs.iter().map(|program| (program.name.clone(), place(program).unwrap_or_default())).collect();
        let (built_with, build_time, first) = (BTreeSet::new(), Duration::ZERO, Mutex::new(Some(programs)));
        Ok(Self { context, schema, build, groups, parts, built_with, build_time, first, portable: None })
    }

    /// Where each group's program runs, from the root.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.groups.iter().map(|(_, folder)| &**folder)
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    pub fn session(&self, worker: &mut Worker<'_>) -> Result<ProgramSession<'_>, TrialError> {
        let is_first = worker.folders().own == worker.folders().first;
        let ready = self.first.lock().unwrap_or_else(PoisonError::into_inner).take_if(|_| is_first);
        let programs = match (ready, &self.portable) {
            (Some(programs), _) => programs,
            (None, Some((programs, write))) => {
                worker.workspace.start_over()?;
                write(worker, &self.schema)?;
                programs.iter().map(|program| program.moved_to(worker.folders())).collect()
            }
            (None, None) => build_again(&self.build, worker, &self.schema)?,
        };
        if !programs.iter().map(|program| &program.name).eq(self.groups.iter().map(|(name, _)| name)) {
            return Err(fast_path_failed("the command does not build the same test programs each time", ""));
        }
        Ok(ProgramSession::new(&self.context, &self.schema, &self.parts, programs))
    }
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
        let named = || self.parts.iter().filter(|part| !part.names.is_empty() && part.seen.is_none());
        let starts: Duration = named().map(|part| part.overhead).sum();
        named().map(|part| part.time).sum::<Option<Duration>>().unwrap_or(self.context.baseline.test_time + starts)
    }

    fn reach(&self, mutant: usize) -> Reach {
        self.schema.reach(mutant)
    }

    fn is_refused(&self, mutant: usize) -> bool {
        self.schema.is_refused(mutant)
    }

    fn runs_outside_tests(&self, mutant: usize) -> bool {
        self.schema.switch(mutant).is_some_and(|(site, _)| self.built_with.contains(&site))
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        Ok(Box::new(self.session(worker)?))
    }
}
