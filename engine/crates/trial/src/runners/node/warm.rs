//! The fast path of Node's runners: the runner stays alive, and the mutants are behind a switch. `serve.cjs` is the other end.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::Deserialize;
use serde_json::{Value, json};
use xeric_base::RepoPath;

use crate::error::{TrialError, at, fast_path_failed};
use crate::exec::{Command, Environment, Script};
use crate::runner::schemata::{Dialect, Loom, Schema};
use crate::runner::{
    CommandLimits, Context, Driver, Edits, FastPath, Held, Invocation, Purpose, Reach, Runner, RunnerName, Session,
    Site, Test, TestRequest, TestRun, Trial, Worker, helper_path,
};
use crate::runners::files::text_of;

pub const DIALECT: Dialect<'_> = Dialect { switch: "xericAt", preamble: "// @ts-nocheck\n" };

/// The runners keep some memory from every run.
const MOST_RUNS: u32 = 500;

/// Has the switch note every site that runs, in a folder. Returns the option that loads it.
pub fn load_switch(worker: &Worker<'_>, folder: &Path, environment: &mut Environment) -> Result<String, TrialError> {
    let order = folder.join("order");
    std::fs::write(&order, r#"{"isSurvey": true}"#).map_err(at(&order))?;
    environment.set("_XERIC_ORDER", order);
    Ok(format!("--require {}", json!(helper_path(worker.folders(), "node/switch.cjs"))))
}

/// The sites that the switch has noted in a folder, each with what it was told had begun.
pub fn noted_sites(folder: &Path) -> Vec<(Option<String>, Site)> {
    let log = text_of(&folder.join("order.log"));
    let entries = log.lines().flat_map(serde_json::from_str::<(String, Option<String>, Site)>);
    entries.filter(|(kind, ..)| kind == "site").map(|(_, owner, site)| (owner, site)).collect()
}

/// Keeps the files that reached a mutant in a baseline of woven code, or all if one was reached outside any file.
fn keep_reaching(files: &mut Vec<TestFile>, baseline_folder: &Path, schema: &Schema) {
    let switched = BTreeSet::from_iter(schema.switched_sites());
    let owners = noted_sites(baseline_folder).into_iter().filter(|(_, site)| switched.contains(site));
    if let Some(owners) = owners.map(|(owner, _)| owner).collect::<Option<BTreeSet<String>>>() {
        match files.iter().any(|file| owners.contains(&file.path)) {
            true => files.retain(|file| owners.contains(&file.path)),
            // A fast path needs some test.
            false => files.truncate(1),
        }
    }
}

/// A test file of the baseline.
struct TestFile {
    /// Its place among the baseline's.
    invocation: usize,
    /// From the root.
    path: String,
    passed: usize,
}

pub struct Warm<'t> {
    runner: &'t dyn Runner,
    context: Context<'t>,
    schema: Schema,
    /// Each is a group.
    files: Vec<TestFile>,
    /// The sites that the command runs before it gets to its tests.
    built_with: OnceLock<BTreeSet<Site>>,
    has_build_step: OnceLock<bool>,
}

impl<'t> Warm<'t> {
    pub fn new(runner: &'t dyn Runner, context: Context<'t>) -> Result<Self, String> {
        let results = &context.baseline.results;
        let has_driver = |own: &&Invocation| {
            matches!(own.runner, RunnerName::Jest | RunnerName::Vitest) || own.details["has_driver"] == true
        };
        if let Some(other) = results.invocations.iter().find(|own| !has_driver(own)) {
            return Err(format!("{} has no fast path in the way that it is started here", other.runner));
        }
        let mut files = Vec::new();
        for (invocation, own) in results.invocations.iter().enumerate() {
            let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
            results.passed_in(own).for_each(|result| *counts.entry(&result.test.container).or_default() += 1);
            files.extend(counts.into_iter().map(|(path, passed)| TestFile {
                invocation,
                path: path.to_owned(),
                passed,
            }));
        }
        if files.is_empty() {
            return Err("the command starts none of vitest, jest, mocha and `node --test`".to_owned());
        }
        let schema = match &context.baseline.counted {
            Some(counted) => counted.schema.for_trials(&context.trials),
            None => Loom::new(&DIALECT, &*runner.project().schemata, &context.trials, &runner.project().files).weave(),
        };
        if context.baseline.counted.is_some() {
            keep_reaching(&mut files, &context.baseline.folder, &schema);
        }
        Ok(Self { runner, context, schema, files, built_with: OnceLock::new(), has_build_step: OnceLock::new() })
    }

    /// Whether the command has carried the woven code into other files, as a bundler or a compiler does.
    fn has_built_from_woven_code(&self, worker: &Worker<'_>) -> bool {
        let is_woven = |path: &Path| self.schema.files.iter().any(|file| path == file.path.as_str());
        let mut made = worker.workspace.adopted().filter(|path| !is_woven(path));
        made.any(|path| text_of(&worker.root().join(path)).contains(DIALECT.switch))
    }
}

impl FastPath for Warm<'_> {
    fn description(&self) -> String {
        "the runner stays alive, with the mutants behind a switch".to_owned()
    }

    fn parts(&self) -> usize {
        self.files.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        self.schema.reach(mutant)
    }

    fn runs_outside_tests(&self, mutant: usize) -> bool {
        self.schema.switch(mutant).zip(self.built_with.get()).is_some_and(|((site, _), sites)| sites.contains(&site))
    }

    fn shares_state(&self) -> bool {
        self.context
            .baseline
            .results
            .invocations
            .iter()
            .any(|own| matches!(own.runner, RunnerName::Vitest | RunnerName::Mocha))
    }

    fn takes_plain_edits(&self) -> bool {
        true
    }

    fn has_build_step(&self) -> bool {
        self.has_build_step.get() == Some(&true)
    }

    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        worker.workspace.start_over()?;
        if purpose == Purpose::Judging {
            self.schema.write_to(worker)?;
        }
        let held = Held::start(self.runner, worker, &self.context)?;
        if purpose == Purpose::Judging {
            self.has_build_step.get_or_init(|| self.has_built_from_woven_code(worker));
        }
        if let Some(order) = held.invocations.first().and_then(|first| first.environment.get("_XERIC_ORDER")) {
            let noted = noted_sites(&Path::new(order).with_file_name(""));
            self.built_with.get_or_init(|| noted.into_iter().map(|(_, site)| site).collect());
        }
        let drivers = held.invocations.iter().map(|_| None).collect();
        Ok(Box::new(WarmSession { warm: self, purpose, drivers, held, edited: None }))
    }
}

#[derive(Deserialize)]
struct Forgotten {
    has_forgotten: bool,
}

struct WarmSession<'s> {
    warm: &'s Warm<'s>,
    purpose: Purpose,
    /// For each invocation, with the number of its runs so far. Before `held`, so that they end first.
    drivers: Vec<Option<(Driver, u32)>>,
    held: Held,
    /// The version of the plain edits that the drivers have seen, and their files.
    edited: Option<(String, Vec<PathBuf>)>,
}

impl WarmSession<'_> {
    fn start(&self, worker: &mut Worker<'_>, number: usize) -> Result<Driver, TrialError> {
        let invocation = &self.held.invocations[number];
        let folder = worker.workspace.new_folder(format!("node-{number}"))?;
        let details = folder.join("details.json");
        let results = &self.warm.context.baseline.results;
        let own = results.tests.iter().filter(|result| result.invocation == results.invocations[number].id);
        let mut given = invocation.details.clone();
        given["test_files"] = json!(BTreeSet::from_iter(own.map(|result| &result.test.container)));
        std::fs::write(&details, given.to_string()).map_err(at(&details))?;
        let [node, flags @ ..] = &invocation.command[..] else { return Err(fast_path_failed("Node has no path", "")) };
        let mut script = Script::program(node, flags);
        script.extend([helper_path(worker.folders(), &format!("node/{}-driver.cjs", invocation.runner)), details]);
        let mut environment = invocation.environment();
        load_switch(worker, &folder, &mut environment)?;
        environment.set("_XERIC_INVOCATION", "driver");
        let command =
            Command::new(script, &invocation.folder, environment).within(CommandLimits::LEAST_BUILD_TIME, None);
        let driver = Driver::start(worker, &command)?;
        // What it has written while starting must stay: our setup file, and whatever a global setup makes.
        worker.workspace.adopt_new();
        Ok(driver)
    }

    fn driver(&mut self, worker: &mut Worker<'_>, group: usize) -> Result<&mut Driver, TrialError> {
        let number = self.warm.files[group].invocation;
        let (driver, runs) =
            match self.drivers[number].take().filter(|(driver, runs)| driver.is_alive() && *runs < MOST_RUNS) {
                Some(warm) => warm,
                None => (self.start(worker, number)?, 0),
            };
        Ok(&mut self.drivers[number].insert((driver, runs + 1)).0)
    }

    /// Makes the plain edit, and has the drivers read anew what differs from the last one.
    fn edit(&mut self, worker: &mut Worker<'_>, edits: &Edits<'_>) -> Result<(), TrialError> {
        edits.write_to(worker)?;
        let files = Vec::from_iter(edits.files.keys().map(|path| path.under(worker.root())));
        let earlier = self.edited.replace((edits.version.clone(), files.clone()));
        let Some((_, earlier)) = earlier.filter(|(version, _)| *version != edits.version) else { return Ok(()) };
        self.forget(&[earlier, files].concat())
    }

    fn forget(&mut self, files: &[PathBuf]) -> Result<(), TrialError> {
        let request = json!({"do": "forget", "files": files});
        for slot in &mut self.drivers {
            if let Some((driver, _)) = slot.as_mut().filter(|(driver, _)| driver.is_alive())
                && !driver.ask::<Forgotten>(&request, CommandLimits::LEAST_BUILD_TIME)?.has_forgotten
            {
                *slot = None;
            }
        }
        Ok(())
    }
}

impl Session for WarmSession<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, part: usize) -> Result<Vec<Test>, TrialError> {
        let (TestFile { path, passed, .. }, context) = (&self.warm.files[part], &self.warm.context);
        self.driver(worker, part)?.survey(path, part, *passed, context.survey_limit(context.baseline.test_time))
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let mut switch = Value::Null;
        match (request.mutants.first(), self.purpose) {
            (Some(&mutant), Purpose::PlainEdits) => {
                self.edit(worker, &Edits::new(&Trial::together([self.warm.context.trials[mutant]])))?
            }
            (Some(&mutant), Purpose::Judging) => {
                switch = self
                    .warm
                    .schema
                    .switch(mutant)
                    .map(|(site, variant)| json!({"site": site, "variant": variant}))
                    .into();
            }
            (None, _) => {}
        }
        self.driver(worker, request.tests[0].group)?.run(switch, request)
    }

    fn survey_again(&mut self, worker: &mut Worker<'_>, file: &RepoPath) -> Result<Vec<Test>, TrialError> {
        let Some(part) = self.warm.files.iter().position(|own| own.path == file.as_str()) else {
            return Ok(Vec::new());
        };
        self.forget(&[file.under(worker.root())])?;
        let context = &self.warm.context;
        self.driver(worker, part)?.survey(file.as_str(), part, 1, context.survey_limit(context.baseline.test_time))
    }

    fn run_edited(
        &mut self,
        worker: &mut Worker<'_>,
        edits: &Edits<'_>,
        request: &TestRequest<'_>,
    ) -> Result<TestRun, TrialError> {
        self.edit(worker, edits)?;
        self.driver(worker, request.tests[0].group)?.run(Value::Null, request)
    }

    fn restart(&mut self) {
        self.drivers.fill_with(|| None);
    }
}
