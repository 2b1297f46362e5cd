//! The Go mutants that cannot go behind the switch, such as those of constants. Each is a plain edit, for which a test
//! program is linked only when its turn comes, and only once.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::PathBuf;

use super::Go;
use crate::lab::BUILD_TIME_FLOOR;
use crate::process::{Finished, Script};
use crate::quick::programs::Programs;
use crate::quick::{Order, Purpose, Ran, Reach, Session, Shortcut, Test};
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{Trial, TrialError};

pub struct Rebuilt<'t> {
    go: &'t Go,
    suite: &'t Suite,
    trials: &'t [&'t Trial<'t>],
    programs: Programs<'t>,
    /// For each mutant that is taken this way, the program of its own package.
    homes: Vec<Option<usize>>,
}

impl<'t> Rebuilt<'t> {
    /// A file that is not known to be in a test program is left to the plain command, which finds out.
    pub fn new(
        go: &'t Go,
        worker: &Worker<'_>,
        suite: &'t Suite,
        trials: &'t [&'t Trial<'t>],
        programs: Programs<'t>,
    ) -> Self {
        let excluded = std::cell::LazyCell::new(|| go.excluded(&worker.place()));
        let home = |(mutant, trial): (usize, &&Trial<'_>)| {
            let folder = trial.path.parent().unwrap_or_default();
            let home = programs.folders().position(|own| *own == folder)?;
            (matches!(programs.reach(mutant), Reach::Unknown) && !excluded.contains(trial.path)).then_some(home)
        };
        let homes = trials.iter().enumerate().map(home).collect();
        Self { go, suite, trials, programs, homes }
    }

    fn build(&self, worker: &Worker<'_>, step: &Step) -> Result<Finished, TrialError> {
        worker.run(step, &worker.environment(self.suite), Some(BUILD_TIME_FLOOR), None)
    }
}

impl Shortcut for Rebuilt<'_> {
    fn parts(&self) -> usize {
        self.programs.parts()
    }

    fn reach(&self, mutant: usize) -> Reach {
        if self.homes[mutant].is_some() { Reach::All } else { self.programs.reach(mutant) }
    }

    fn first_group(&self, mutant: usize) -> Option<usize> {
        self.homes[mutant]
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        self.programs.install(worker)?;
        Ok(Box::new(Builds { all: self, is_woven: true, built: None, linked: BTreeSet::new() }))
    }
}

struct Builds<'s> {
    all: &'s Rebuilt<'s>,
    /// The copy has the woven code. It must match the program that runs, since a test may build from it.
    is_woven: bool,
    /// The last mutant that was built, and the programs that have been linked with it.
    built: Option<usize>,
    linked: BTreeSet<usize>,
}

impl Builds<'_> {
    /// A program with the plain edit, or else what became of that.
    fn program(
        &mut self,
        worker: &mut Worker<'_>,
        mutant: usize,
        group: usize,
    ) -> Result<Result<PathBuf, Ran>, TrialError> {
        if std::mem::take(&mut self.is_woven) {
            worker.start_over()?;
        }
        worker.put(self.all.trials[mutant])?;
        if self.built != Some(mutant) {
            let finished = self.all.suite.build.as_ref().map(|build| self.all.build(worker, build)).transpose()?;
            if let Some(finished) = finished.filter(|finished| !finished.passed()) {
                let is_refused = finished.exit_code().is_some() && !finished.blames_machine();
                return Ok(Err(if is_refused { Ran::Unviable(finished.output) } else { Ran::Unable }));
            }
            (self.built, self.linked) = (Some(mutant), BTreeSet::new());
        }
        let program = worker.place().own.join(format!("edited-{group}.test"));
        if let Some(folder) = self.all.programs.folders().nth(group).filter(|_| !self.linked.contains(&group)) {
            let arguments = ["test", "-c", "-ldflags=-s -w", "-o"].map(OsStr::new).into_iter();
            let script = Script::program(&self.all.go.go, arguments.chain([program.as_os_str()]));
            if !self.all.build(worker, &Step { folder: folder.clone(), script })?.passed() {
                return Ok(Err(Ran::Unable));
            }
            self.linked.insert(group);
        }
        Ok(Ok(program))
    }
}

impl Session for Builds<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        (&self.all.programs).survey(worker, part)
    }

    fn run(&mut self, worker: &mut Worker<'_>, order: &Order<'_>) -> Result<Ran, TrialError> {
        let Some(mutant) = order.mutant.filter(|mutant| self.all.homes[*mutant].is_some()) else {
            if !std::mem::replace(&mut self.is_woven, true) {
                self.all.programs.install(worker)?;
            }
            return self.all.programs.obey(worker, order, None);
        };
        match self.program(worker, mutant, order.tests[0].group)? {
            Ok(program) => self.all.programs.obey(worker, order, Some(&program)),
            Err(ran) => Ok(ran),
        }
    }
}
