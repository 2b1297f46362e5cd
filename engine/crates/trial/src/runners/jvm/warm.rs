//! The fast path of Java and Kotlin: a JVM that stays alive runs the chosen tests, each time on the project's classes loaded
//! anew. Mutants are behind a switch where they can be. For Java's others, that JVM compiles the one file.

use serde_json::{Value, json};
use xeric_base::RepoPath;
use xeric_base::schemata::Placement;

use super::kotlin;
use super::machines::Machines;
use crate::error::TrialError;
use crate::runner::schemata::{Dialect, Loom, Schema, placements};
use crate::runner::{
    Context, Driver, Edits, FastPath, Purpose, Reach, Runner, Session, Test, TestOutcome, TestRequest, TestRun, Trial,
    Worker,
};

const DIALECT: Dialect<'_> = Dialect { switch: "xeric.Switch.at", preamble: "" };

fn is_java(path: &RepoPath) -> bool {
    path.as_str().ends_with(".java")
}

pub struct Warm<'t> {
    machines: Machines<'t>,
    context: Context<'t>,
    schema: Schema,
    placements: Vec<Placement>,
    /// Each test class, with its machine and the number of its cases.
    classes: Vec<(usize, String, usize)>,
}

impl<'t> Warm<'t> {
    pub fn new(
        runner: &'t dyn Runner,
        worker: &mut Worker<'_>,
        context: Context<'t>,
    ) -> Result<Result<Self, String>, TrialError> {
        let (has_java, weaves_kotlin) = (
            context.trials.iter().any(|trial| is_java(trial.path)),
            kotlin::is_worth_weaving(runner.project(), &context.trials),
        );
        if !has_java && !weaves_kotlin {
            return Ok(Err("too few of these mutants can be put behind a switch to spare a build".to_owned()));
        }
        let machines = match Machines::new(runner, worker, context.baseline.clone())? {
            Ok(machines) => machines,
            Err(why) => return Ok(Err(why)),
        };
        let mut classes = Vec::new();
        for (number, machine) in machines.all.iter().enumerate() {
            classes.extend(machine.classes.iter().map(|(class, (count, _))| (number, class.clone(), *count)));
        }
        let kotlin = weaves_kotlin.then(|| kotlin::build(runner, worker, &context)).transpose()?;
        if kotlin.is_some() {
            machines.adopt_build(worker)?;
        }
        machines.install(worker)?;
        let mut driver = machines.start(worker, 0)?;
        let (schemata, files) = (&*runner.project().schemata, runner.project().files.iter());
        let files = Vec::from_iter(files.filter(|path| is_java(path)).cloned());
        let placements = placements(schemata, &context.trials, &files);
        let loom = Loom::new(&DIALECT, schemata, &context.trials, &files);
        let schema = loom.after(kotlin.as_ref()).built(|schema| {
            let files = Vec::from_iter(schema.files.iter().map(|file| (&file.path, &*file.text)));
            machines.compile(&mut driver, worker, &files, &machines.woven_classes())
        })?;
        Ok(Ok(Self { machines, context, schema, placements, classes }))
    }
}

impl FastPath for Warm<'_> {
    fn description(&self) -> String {
        "a JVM stays alive, and loads the project's classes anew for each run".to_owned()
    }

    fn parts(&self) -> usize {
        self.classes.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        match (self.schema.reach(mutant), self.context.trials[mutant]) {
            (Reach::Unknown, trial)
                if is_java(trial.path) && !matches!(self.placements[mutant], Placement::Inlined) =>
            {
                Reach::All
            }
            (reach, _) => reach,
        }
    }

    fn is_refused(&self, mutant: usize) -> bool {
        self.schema.is_refused(mutant)
    }

    fn shares_state(&self) -> bool {
        true
    }

    /// Only the project's own build compiles Kotlin.
    fn takes_plain_edits(&self) -> bool {
        self.context.trials.iter().all(|trial| is_java(trial.path))
    }

    fn can_combine(&self) -> bool {
        self.takes_plain_edits()
    }

    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        self.machines.install(worker)?;
        let drivers = self.machines.all.iter().map(|_| None).collect();
        Ok(Box::new(WarmSession { warm: self, purpose, drivers, compiled: String::new() }))
    }
}

struct WarmSession<'s> {
    warm: &'s Warm<'s>,
    purpose: Purpose,
    /// For each machine.
    drivers: Vec<Option<Driver>>,
    /// The version of the plain edits that were last compiled.
    compiled: String,
}

impl WarmSession<'_> {
    fn driver(&mut self, worker: &Worker<'_>, machine: usize) -> Result<&mut Driver, TrialError> {
        let driver = match self.drivers[machine].take().filter(Driver::is_alive) {
            Some(driver) => driver,
            None => self.warm.machines.start(worker, machine)?,
        };
        Ok(self.drivers[machine].insert(driver))
    }
}

impl Session for WarmSession<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let ((machine, class, count), context) = (&self.warm.classes[part], &self.warm.context);
        self.driver(worker, *machine)?.survey(class, *machine, *count, context.survey_limit(context.baseline.test_time))
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let (warm, machine) = (self.warm, request.tests[0].group);
        let mutant = match request.mutants.first().map(|mutant| warm.schema.switch(*mutant)) {
            None => Value::Null,
            Some(Some((site, variant))) if self.purpose == Purpose::Judging => {
                json!({"site": site, "variant": variant})
            }
            Some(_) => {
                let files = Trial::together(request.mutants.iter().map(|mutant| warm.context.trials[*mutant]));
                return self.run_edited(worker, &Edits::new(&files), request);
            }
        };
        self.driver(worker, machine)?.run(mutant, request)
    }

    fn run_edited(
        &mut self,
        worker: &mut Worker<'_>,
        edits: &Edits<'_>,
        request: &TestRequest<'_>,
    ) -> Result<TestRun, TrialError> {
        let (warm, machine, classes) = (self.warm, request.tests[0].group, worker.folders().own.join("mutant"));
        if std::mem::take(&mut self.compiled) != edits.version {
            let files = Vec::from_iter(edits.files.iter().map(|(path, content)| (*path, &content[..])));
            if let Some(errors) = warm.machines.compile(self.driver(worker, machine)?, worker, &files, &classes)? {
                return Ok(TestRun::not_started(TestOutcome::Unviable, errors));
            }
        }
        self.compiled.clone_from(&edits.version);
        self.driver(worker, machine)?.run(json!({"classes": classes}), request)
    }

    fn restart(&mut self) {
        self.drivers.fill_with(|| None);
    }
}
