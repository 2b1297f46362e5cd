//! The fast path of a declared runner that has a driver. `docs/runners.md` has the protocol.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use serde::Deserialize;
use serde_json::{Value, json};

use super::launch::fill;
use crate::error::TrialError;
use crate::exec::Script;
use crate::runner::schemata::{Dialect, Loom, Schema};
use crate::runner::{
    Context, Driver, DriverSpec, FastPath, Mode, Purpose, Reach, Runner, Session, Site, Test, TestOutcome, TestRequest,
    TestRun, Worker, attach,
};

pub struct Driven<'t> {
    runner: &'t dyn Runner,
    spec: &'t DriverSpec,
    context: Context<'t>,
    /// `None` if each mutant is a plain edit.
    schema: Option<Schema>,
    containers: Vec<(String, usize)>,
    /// The sites that run before the driver takes over, and so before any switch is set.
    loaded: OnceLock<BTreeSet<Site>>,
}

#[derive(Deserialize)]
struct Loaded {
    sites: BTreeSet<Site>,
}

impl<'t> Driven<'t> {
    pub fn new(runner: &'t dyn Runner, spec: &'t DriverSpec, context: Context<'t>) -> Self {
        let project = runner.project();
        let schema = spec.switch.as_ref().map(|switch| {
            Loom::new(
                &Dialect { switch, preamble: &spec.preamble },
                &*project.schemata,
                &context.trials,
                &project.files,
            )
            .weave()
        });
        let containers = context.baseline.results.passing_containers();
        Self { runner, spec, context, schema, containers, loaded: OnceLock::new() }
    }

    fn start(&self, worker: &mut Worker<'_>) -> Result<Driver, TrialError> {
        let Context { commands, baseline, .. } = &self.context;
        let (hook, mut launch) = attach(self.runner, commands, worker, Mode::Driver, &baseline.set_aside, None)?;
        if let Some(line) = &self.spec.run {
            launch.test.script = Script::Shell(fill(line, &hook));
        }
        let limit = self.context.survey_limit(baseline.test_time);
        let mut driver =
            Driver::start(worker, &launch.test.command(worker.root(), &launch.environment).within(limit, None))?;
        if self.schema.is_some() {
            let Loaded { sites } = driver.ask(&json!({"do": "loaded"}), limit)?;
            self.loaded.get_or_init(|| sites);
        }
        driver.accept_children();
        // What the command has made on its way must stay.
        worker.workspace.adopt_new();
        Ok(driver)
    }
}

impl FastPath for Driven<'_> {
    fn description(&self) -> String {
        format!(
            "a driver keeps the runner alive{}",
            if self.schema.is_some() { ", with the mutants behind a switch" } else { "" }
        )
    }

    fn parts(&self) -> usize {
        self.containers.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        self.schema.as_ref().map_or(Reach::All, |schema| schema.reach(mutant))
    }

    fn runs_outside_tests(&self, mutant: usize) -> bool {
        let site = self.schema.as_ref().and_then(|schema| schema.switch(mutant));
        site.zip(self.loaded.get()).is_some_and(|((site, _), loaded)| loaded.contains(&site))
    }

    fn open(&self, worker: &mut Worker<'_>, _: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        worker.workspace.start_over()?;
        self.schema.iter().try_for_each(|schema| schema.write_to(worker))?;
        Ok(Box::new(DrivenSession { path: self, driver: None }))
    }
}

struct DrivenSession<'s> {
    path: &'s Driven<'s>,
    driver: Option<Driver>,
}

impl DrivenSession<'_> {
    fn driver(&mut self, worker: &mut Worker<'_>) -> Result<&mut Driver, TrialError> {
        let driver = self.driver.take().filter(Driver::is_alive).map_or_else(|| self.path.start(worker), Ok)?;
        Ok(self.driver.insert(driver))
    }
}

impl Session for DrivenSession<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let ((container, passed), context) = (&self.path.containers[part], &self.path.context);
        self.driver(worker)?.survey(container, 0, *passed, context.survey_limit(context.baseline.test_time))
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        // The driver must have started on the code without the edit.
        let (path, driver) = (self.path, self.driver(worker)?);
        let mutant = match (request.mutants.first(), &path.schema) {
            (None, _) => Value::Null,
            (Some(&mutant), Some(schema)) => match schema.switch(mutant) {
                Some((site, variant)) => json!({"site": site, "variant": variant}),
                None => return Ok(TestRun::not_started(TestOutcome::Unable, "it is not behind the switch")),
            },
            (Some(&mutant), None) => {
                let trial = path.context.trials[mutant];
                worker.put(trial)?;
                json!({"path": trial.path.under(worker.root()), "line": trial.line()})
            }
        };
        driver.run(mutant, request).inspect(|_| driver.end_new_children())
    }

    fn restart(&mut self) {
        self.driver = None;
    }
}
