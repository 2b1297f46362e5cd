//! Runs chosen tests in the programs of one worker.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::parts::{Part, Seen};
use super::program::Program;
use super::reach_log::{self, Entry, ReachLog};
use crate::error::TrialError;
use crate::exec::{Command, Ending, Outcome, Script};
use crate::runner::fast_path::{Session, Standing, Test, TestOutcome, TestRequest, TestRun};
use crate::runner::interface::Context;
use crate::runner::results::TestStatus;
use crate::runner::schemata::Schema;
use crate::runner::worker::Worker;

/// The worker's log for the switch, empty.
pub(super) fn new_log(worker: &Worker<'_>) -> Result<PathBuf, TrialError> {
    let file = worker.folders().own.join("reached");
    reach_log::clear(&file).map(|()| file)
}

/// The programs of one worker.
pub struct ProgramSession<'s> {
    context: &'s Context<'s>,
    schema: &'s Schema,
    parts: &'s [Part],
    programs: Vec<Program>,
    /// For each group that has been surveyed whole: what it reaches and how long it takes, if it passes.
    whole: BTreeMap<usize, Option<Seen>>,
}

impl<'s> ProgramSession<'s> {
    pub(super) fn new(context: &'s Context<'s>, schema: &'s Schema, parts: &'s [Part], programs: Vec<Program>) -> Self {
        Self { context, schema, parts, programs, whole: BTreeMap::new() }
    }

    /// Runs some tests of a program, or with no names all of them. Returns the last outcome, and what the switch has noted.
    fn start(
        &self,
        worker: &Worker<'_>,
        group: usize,
        names: &[&str],
        adjust: impl Fn(Command) -> Command,
    ) -> Result<(Outcome, ReachLog), TrialError> {
        let (program, file) = (&self.programs[group], new_log(worker)?);
        let run = |names: Option<&[&str]>| {
            let mut command = adjust(program.command_for(names));
            command.environment.set("_XERIC_REACHED", &file);
            worker.run(&command)
        };
        let mut processes = names.chunks(if program.isolates_tests { 1 } else { names.len().max(1) });
        let mut outcome = run(processes.next())?;
        while let Some(names) = processes.next().filter(|_| outcome.passed()) {
            let next = run(Some(names))?;
            outcome = Outcome { time: outcome.time + next.time, ..next };
        }
        Ok((outcome, ReachLog::read(&file)))
    }

    /// Runs the tests of a request, in another build of their program if one is given.
    pub fn run_in(
        &self,
        worker: &Worker<'_>,
        request: &TestRequest<'_>,
        other_build: Option<&Path>,
    ) -> Result<TestRun, TrialError> {
        let parts = request.tests.iter().filter_map(|test| self.parts.get(test.selector.as_u64()? as usize));
        let (parts, group) = (Vec::from_iter(parts), request.tests[0].group);
        let program = &self.programs[group];
        let mut names = Vec::from_iter(parts.iter().flat_map(|part| &part.names).map(String::as_str));
        // The names of all its tests might not fit on a command line.
        let has_all = parts.len() == self.parts.iter().filter(|part| part.group == group).count();
        if has_all && !program.isolates_tests || parts.iter().any(|part| part.names.is_empty()) {
            names.clear();
        }
        let switch = request.mutants.first().and_then(|mutant| self.schema.switch(*mutant));
        let (outcome, log) = self.start(worker, group, &names, |mut command| {
            if let Some((site, variant)) = switch {
                command.environment.set("_XERIC_SITE", site.to_string());
                command.environment.set("_XERIC_VARIANT", variant.to_string());
                command.environment.set("_XERIC_HITS", request.hit_limit.min(i32::MAX as u64).to_string());
            }
            if let (Script::Program(path, _), Some(other)) = (&mut command.script, other_build) {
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
            _ if failed.is_none() && log.entries.contains(&Entry::Endless) => TestOutcome::Endless(None),
            Ending::OutOfTime if failed.is_none() => TestOutcome::OutOfTime(None),
            _ if outcome.passed() => {
                TestOutcome::Passed { took_effect: other_build.is_some() || !log.entries.is_empty() }
            }
            _ if outcome.blames_machine() => TestOutcome::Unable,
            _ => TestOutcome::Failed(failed),
        };
        Ok(TestRun { outcome: ending, output: outcome.output, time: outcome.time, was_idle: outcome.was_idle })
    }

    /// Runs a part without a mutant: by itself, and if that fails with all of its program.
    fn run_for_survey(&mut self, worker: &mut Worker<'_>, part: &Part) -> Result<(Standing, Seen), TrialError> {
        let (Part { group, names, time, overhead, .. }, context) = (part, self.context);
        let seen = |(outcome, log): &(Outcome, ReachLog)| Seen {
            counts: log.total(),
            time: outcome.time.saturating_sub(*overhead),
        };
        let limit = context.survey_limit(time.unwrap_or(context.baseline.test_time));
        let alone = Vec::from_iter(names.iter().map(String::as_str));
        let alone = self.start(worker, *group, &alone, |command| command.within(limit, None))?;
        if alone.0.passed() {
            return Ok((Standing::Passes, seen(&alone)));
        }
        if !names.is_empty() && !self.programs[*group].isolates_tests && !self.whole.contains_key(group) {
            worker.workspace.reset()?;
            let limit = context.survey_limit(context.baseline.test_time);
            let whole = self.start(worker, *group, &[], |command| command.within(limit, None))?;
            self.whole.insert(*group, whole.0.passed().then(|| seen(&whole)));
        }
        if let Some(Some(whole)) = self.whole.get(group) {
            return Ok((Standing::NeedsGroup, whole.clone()));
        }
        let program = &self.programs[*group].name;
        tracing::debug!("{program} fails on the fast path, without a mutant:\n{}", alone.0.last_lines(20));
        Ok((Standing::Broken, seen(&alone)))
    }
}

impl Session for ProgramSession<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, number: usize) -> Result<Vec<Test>, TrialError> {
        let part = &self.parts[number];
        let (standing, Seen { counts, time }) = match &part.seen {
            Some(seen) => (Standing::Passes, seen.clone()),
            None => self.run_for_survey(worker, part)?,
        };
        let program = &self.programs[part.group].name;
        Ok(vec![Test {
            name: part.names.first().map_or(program.clone(), |name| format!("{program} > {name}")),
            selector: json!(number),
            group: part.group,
            time,
            overhead: part.overhead,
            standing,
            hits: counts.values().copied().max().unwrap_or(0),
            sites: counts.into_keys().collect(),
        }])
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        self.run_in(worker, request, None)
    }
}
