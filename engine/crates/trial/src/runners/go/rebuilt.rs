//! The Go mutants that cannot go behind the switch, such as those of constants. Each is a plain edit, for which a test
//! program is linked only when its turn comes, and only once.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use xeric_base::RepoPath;

use crate::error::TrialError;
use crate::exec::{Command, Script};
use crate::runner::programs::{ProgramSession, Programs};
use crate::runner::{
    CommandLimits, Context, FastPath, Purpose, Reach, Runner, Session, Test, TestOutcome, TestRequest, TestRun, Trial,
    Worker, environment_of,
};

pub struct Rebuilt<'t> {
    runner: &'t dyn Runner,
    context: Context<'t>,
    programs: Programs<'t>,
    /// Links the test program of the current folder, once it is told where to.
    link: Script,
    /// For each mutant that is taken this way, the program of its own package.
    homes: Vec<Option<usize>>,
}

impl<'t> Rebuilt<'t> {
    /// A file that is `excluded` from the build, or in no test program, is left to the whole command, which finds out.
    pub fn new(
        runner: &'t dyn Runner,
        context: Context<'t>,
        programs: Programs<'t>,
        link: Script,
        excluded: &[RepoPath],
    ) -> Self {
        let home = |(mutant, trial): (usize, &&Trial<'_>)| {
            let folder = trial.path.parent().unwrap_or_default();
            let home = programs.folders().position(|own| own == Path::new(folder.as_str()))?;
            let is_built = runner.project().files.contains(trial.path) && !excluded.contains(trial.path);
            (programs.reach(mutant) == Reach::Unknown && is_built).then_some(home)
        };
        let homes = context.trials.iter().enumerate().map(home).collect();
        Self { runner, context, programs, link, homes }
    }
}

impl FastPath for Rebuilt<'_> {
    fn description(&self) -> String {
        self.programs.description()
    }

    fn parts(&self) -> usize {
        self.programs.parts()
    }

    fn opening_time(&self) -> Duration {
        self.programs.opening_time()
    }

    fn survey_time(&self) -> Duration {
        self.programs.survey_time()
    }

    fn reach(&self, mutant: usize) -> Reach {
        if self.homes[mutant].is_some() { Reach::All } else { self.programs.reach(mutant) }
    }

    fn is_refused(&self, mutant: usize) -> bool {
        self.programs.is_refused(mutant)
    }

    fn runs_outside_tests(&self, mutant: usize) -> bool {
        self.programs.runs_outside_tests(mutant)
    }

    fn first_group(&self, mutant: usize) -> Option<usize> {
        self.homes[mutant]
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        let switched = self.programs.session(worker)?;
        Ok(Box::new(Builds { all: self, switched, is_woven: true, built: None, linked: BTreeSet::new() }))
    }
}

struct Builds<'s> {
    all: &'s Rebuilt<'s>,
    switched: ProgramSession<'s>,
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
    ) -> Result<Result<PathBuf, TestRun>, TrialError> {
        if std::mem::take(&mut self.is_woven) {
            worker.workspace.start_over()?;
        }
        worker.put(self.all.context.trials[mutant])?;
        let environment = environment_of(Some(self.all.runner), worker.folders());
        let build = |command: Command| worker.run(&command.within(CommandLimits::LEAST_BUILD_TIME, None));
        let has_all_packages = self.all.context.baseline.set_aside.iter().all(|test| !test.name.is_empty());
        if self.built != Some(mutant) {
            // All packages first, since the mutant is unviable if any of them refuses it.
            if let Some(step) = self.all.context.commands.build.as_ref().filter(|_| has_all_packages) {
                let outcome = build(step.command(worker.root(), &environment))?;
                if !outcome.passed() {
                    let is_refused = outcome.exit_code().is_some() && !outcome.blames_machine();
                    let ending = if is_refused { TestOutcome::Unviable } else { TestOutcome::Unable };
                    return Ok(Err(TestRun::not_started(ending, outcome.output)));
                }
            }
            (self.built, self.linked) = (Some(mutant), BTreeSet::new());
        }
        let program = worker.folders().own.join(format!("edited-{group}.test"));
        if let Some(folder) = self.all.programs.folders().nth(group)
            && !self.linked.contains(&group)
        {
            let mut link = self.all.link.clone();
            link.extend([Path::new("-o"), &program]);
            let outcome = build(Command::new(link, worker.root().join(folder), environment))?;
            if !outcome.passed() {
                return Ok(Err(TestRun::not_started(TestOutcome::Unable, outcome.output)));
            }
            self.linked.insert(group);
        }
        Ok(Ok(program))
    }
}

impl Session for Builds<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        self.switched.survey(worker, part)
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let Some(&mutant) = request.mutants.first().filter(|mutant| self.all.homes[**mutant].is_some()) else {
            if !request.mutants.is_empty() && !std::mem::replace(&mut self.is_woven, true) {
                super::weaving::write(worker, self.all.programs.schema())?;
            }
            return self.switched.run(worker, request);
        };
        match self.program(worker, mutant, request.tests[0].group)? {
            Ok(program) => self.switched.run_in(worker, request, Some(&program)),
            Err(run) => Ok(run),
        }
    }
}
