//! Python's fast path: forks of a runner that has collected its tests, with the mutated function swapped in. Code that runs
//! at import gets a runner that collects them anew. `xeric_driver.py` is the other end.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};
use xeric_base::RepoPath;

use super::reached::{MOST_FILES, Reached, sites_of};
use crate::error::{TrialError, at, fast_path_failed};
use crate::exec::{Command, Script};
use crate::runner::{
    Context, Driver, Edits, FastPath, Held, Purpose, Reach, Runner, Session, Site, Standing, Test, TestOutcome,
    TestRequest, TestResult, TestRun, TestStatus, Trial, Worker, helper_path,
};

/// About what it costs to fork for a run.
const FORKING_TIME: Duration = Duration::from_millis(10);

pub struct Forks<'t> {
    runner: &'t dyn Runner,
    context: Context<'t>,
    reached: Reached,
    has_launcher: bool,
}

impl<'t> Forks<'t> {
    pub fn new(
        runner: &'t dyn Runner,
        context: Context<'t>,
        has_launcher: bool,
    ) -> Result<Result<Self, String>, TrialError> {
        let Context { baseline, commands, .. } = &context;
        let obstacle = baseline.results.invocations.iter().find_map(|own| own.details["obstacle"].as_str());
        let why_not = match obstacle {
            Some(obstacle) => obstacle,
            None if baseline.results.invocations.is_empty() => "the command starts neither pytest nor unittest",
            None if !baseline.mode.is_some_and(|mode| mode.wants_fast_path()) => "the tests fail while they are traced",
            None if commands.build.is_some() => "the build command must see each mutant",
            None if runner.project().files.len() > MOST_FILES => "too many files have mutants",
            None => {
                return Ok(Reached::read(&baseline.folder).map(|reached| Self {
                    runner,
                    context,
                    reached,
                    has_launcher,
                }));
            }
        };
        Ok(Err(why_not.to_owned()))
    }

    /// `None` for a file in another language.
    fn sites(&self, mutant: usize) -> Option<Range<Site>> {
        let trial = self.context.trials[mutant];
        Some(sites_of(trial, self.runner.project().files.iter().position(|file| file == trial.path)?))
    }

    fn all_sites(&self) -> BTreeSet<Site> {
        (0..self.context.trials.len()).filter_map(|mutant| self.sites(mutant)).flatten().collect()
    }

    fn is_among(&self, mutant: usize, sites: &BTreeSet<Site>) -> bool {
        self.sites(mutant).is_some_and(|own| sites.range(own).next().is_some())
    }

    /// Those that are skipped count too, since a mutant may be why they are.
    fn baseline_tests(&self, group: usize) -> Vec<&TestResult> {
        let results = &self.context.baseline.results;
        let is_own = |result: &&TestResult| {
            result.invocation == results.invocations[group].id && result.status != TestStatus::Failed
        };
        results.tests.iter().filter(is_own).collect()
    }
}

impl FastPath for Forks<'_> {
    fn description(&self) -> String {
        "the runner is forked after it has collected its tests, with the mutated function swapped in".to_owned()
    }

    fn parts(&self) -> usize {
        self.context.baseline.results.invocations.len()
    }

    fn reach(&self, mutant: usize) -> Reach {
        match self.sites(mutant) {
            None => Reach::Unknown,
            Some(_)
                if self.is_among(mutant, &self.reached.at_import) || self.is_among(mutant, &self.reached.shared) =>
            {
                Reach::All
            }
            Some(sites) => Reach::Sites(sites),
        }
    }

    fn runs_outside_tests(&self, mutant: usize) -> bool {
        self.is_among(mutant, &self.reached.outside)
    }

    fn takes_plain_edits(&self) -> bool {
        true
    }

    fn can_combine(&self) -> bool {
        true
    }

    fn judges_plain_edit(&self, mutant: usize) -> bool {
        self.is_among(mutant, &self.reached.at_import)
    }

    fn open(&self, worker: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        worker.workspace.start_over()?;
        let held = match self.has_launcher {
            true => Held::start(self.runner, worker, &self.context)?,
            false => Held::without_launcher(worker, &self.context)?,
        };
        let groups = held.invocations.iter().map(|_| Group::default()).collect();
        Ok(Box::new(ForkSession { forks: self, purpose, groups, held, saves: 0 }))
    }
}

/// The driver's answer to `collect`.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Collection {
    outcome: String,
    message: String,
    /// The places of the baseline's tests that it lacks.
    missing: Vec<usize>,
    /// The number of tests that it has.
    collected: usize,
    can_fork: bool,
    /// The names of its tests, once those are no longer the baseline's.
    names: Vec<String>,
}

/// The drivers for one of the baseline's invocations.
#[derive(Default)]
struct Group {
    /// Has collected the unmutated code.
    swapping: Option<Driver>,
    /// Collects anew for each plain edit.
    fresh: Option<Driver>,
    /// What collecting the unmutated code gave, and how long it took.
    usual: Option<(Collection, Duration)>,
}

struct ForkSession<'s> {
    forks: &'s Forks<'s>,
    purpose: Purpose,
    /// Before `held`, so that the drivers end first.
    groups: Vec<Group>,
    held: Held,
    /// How often a test file has changed. After the first time, a test is known by its place among those that are collected.
    saves: usize,
}

impl ForkSession<'_> {
    fn time_limit(&self) -> Duration {
        self.forks.context.baseline.test_time * 3 + Duration::from_secs(60)
    }

    fn start(&self, worker: &Worker<'_>, group: usize, name: &str) -> Result<Driver, TrialError> {
        let (Context { baseline, commands, .. }, invocation) = (&self.forks.context, &self.held.invocations[group]);
        let folder = worker.workspace.new_folder(format!("python-{group}-{name}"))?;
        let tests =
            self.forks.baseline_tests(group).into_iter().map(|result| json!([result.test.name, result.test.position]));
        let orders = json!({
            "mode": "driver",
            "runner": invocation.runner,
            "program": invocation.details,
            "copy": worker.root(),
            "set_aside": baseline.set_aside,
            "narrowing": baseline.narrowing,
            "arguments": commands.hook_arguments,
            "tests": folder.join("tests.json"),
            "temporary": folder.join("temporary"),
        });
        let write =
            |name: &str, value: Value| std::fs::write(folder.join(name), value.to_string()).map_err(at(&folder));
        write("tests.json", tests.collect()).and_then(|()| write("orders.json", orders))?;

        let [python, flags @ ..] = &invocation.command[..] else {
            return Err(fast_path_failed("Python has no path", ""));
        };
        let mut script = Script::program(python, flags);
        script.extend([helper_path(worker.folders(), "python/xeric_driver.py"), folder.join("orders.json")]);
        let mut command = Command::new(script, &invocation.folder, invocation.environment());
        command.environment.set("_XERIC_HOOK", "");
        Driver::start(worker, &command.within(self.time_limit(), None))
    }

    fn request_for_unmutated(&self, worker: &Worker<'_>) -> Value {
        let swappable = Vec::from_iter(self.forks.runner.project().files.iter().map(|file| file.under(worker.root())));
        json!({"do": "collect", "swappable": swappable, "edited": null, "number": null, "saves": self.saves})
    }

    /// Makes sure that the unmutated code has been collected, and that a driver has it if that can fork. The copy must be
    /// clean.
    fn collect_unmutated(&mut self, worker: &mut Worker<'_>, group: usize) -> Result<(), TrialError> {
        let Group { swapping, usual, .. } = &self.groups[group];
        if swapping.as_ref().is_some_and(Driver::is_alive) || usual.as_ref().is_some_and(|(usual, _)| !usual.can_fork) {
            return Ok(());
        }
        let mut driver = self.start(worker, group, "swapping")?;
        let started = Instant::now();
        let collection: Collection = driver.ask(&self.request_for_unmutated(worker), self.time_limit())?;
        if collection.outcome != "passed" {
            let output = format!("{}\n{}", driver.last_output(), collection.message);
            return Err(fast_path_failed("the runner does not collect its tests as it did in the baseline", &output));
        }
        driver.accept_children();
        if !collection.can_fork && usual.is_none() && worker.folders().own == worker.folders().first {
            tracing::info!("a thread is running once the tests are imported, so they are imported anew for each run");
        }
        let swapping = collection.can_fork.then_some(driver);
        self.groups[group] =
            Group { swapping, fresh: self.groups[group].fresh.take(), usual: Some((collection, started.elapsed())) };
        Ok(())
    }

    /// With the project's code imported anew, which has the plain edit if there is a mutant. `version` tells edits apart.
    fn run_fresh(
        &mut self,
        worker: &Worker<'_>,
        edited: Option<PathBuf>,
        version: Value,
        request: &TestRequest<'_>,
    ) -> Result<TestRun, TrialError> {
        let number = request.tests[0].group;
        let mut driver = match self.groups[number].fresh.take().filter(Driver::is_alive) {
            Some(driver) => driver,
            None => self.start(worker, number, "fresh")?,
        };
        let usual = self.groups[number].usual.as_ref();
        let time_limit = usual.map_or(self.time_limit(), |(_, time)| *time * 3 + request.time_limit);
        let message =
            json!({"do": "collect", "swappable": [], "edited": edited, "number": version, "saves": self.saves});
        let mut run = driver.attempt(&message, time_limit, request.memory_limit)?;
        if run.passed() {
            driver.accept_children();
            // The same request is answered at once, and this time for the details.
            let collection: Collection = driver.ask(&message, time_limit)?;
            let is_as_usual = |(usual, _): &(Collection, _)| {
                (&usual.missing, usual.collected) == (&collection.missing, collection.collected)
            };
            run = match usual.is_none_or(is_as_usual) {
                true => driver.run(Value::Null, request)?,
                false => TestRun::not_started(TestOutcome::Unable, "the mutant changes which tests there are"),
            };
            driver.end_new_children();
        }
        self.groups[number].fresh = Some(driver);
        Ok(run)
    }
}

impl Session for ForkSession<'_> {
    fn survey(&mut self, worker: &mut Worker<'_>, group: usize) -> Result<Vec<Test>, TrialError> {
        self.collect_unmutated(worker, group)?;
        let (results, reached) = (self.forks.baseline_tests(group), &self.forks.reached);
        let Some((collection, collecting_time)) = &self.groups[group].usual else { return Ok(Vec::new()) };
        let set_up = reached.set_up_time(&self.forks.context.baseline.results.invocations[group].id);
        let overhead = set_up + if collection.can_fork { FORKING_TIME } else { *collecting_time };
        // A test during which the tracer was lost may have reached anything.
        let everything = self.forks.all_sites();
        let test = |(place, result): (usize, &&TestResult)| Test {
            name: result.test.to_string(),
            selector: json!(place),
            group,
            time: result.time(),
            overhead,
            hits: 0,
            standing: if collection.missing.contains(&place) { Standing::Broken } else { Standing::Passes },
            sites: match &result.sites {
                Some(own) => own.iter().copied().chain(reached.in_children_of(result)).collect(),
                None => everything.iter().copied().collect(),
            },
        };
        Ok(results.iter().enumerate().map(test).collect())
    }

    fn run(&mut self, worker: &mut Worker<'_>, request: &TestRequest<'_>) -> Result<TestRun, TrialError> {
        let (group, mutant) = (request.tests[0].group, request.mutants.first().copied());
        if self.purpose == Purpose::Judging {
            self.collect_unmutated(worker, group)?;
        }
        if let [_, _, ..] = request.mutants {
            let trials = request.mutants.iter().map(|mutant| self.forks.context.trials[*mutant]);
            for (path, text) in Trial::together(trials) {
                worker.workspace.put(path.as_str().as_ref(), &text)?;
            }
            return self.run_fresh(worker, None, json!(request.mutants), request);
        }
        let trial = mutant.map(|mutant| self.forks.context.trials[mutant]);
        // On disk too, for what is imported late or in a child process.
        trial.map(|trial| worker.put(trial)).transpose()?;
        let path = trial.map(|trial| trial.path.under(worker.root()));
        if let Some(driver) = &mut self.groups[group].swapping
            && !mutant.is_some_and(|mutant| self.forks.judges_plain_edit(mutant))
        {
            let swap = trial.map(|trial| json!({"number": mutant, "path": path, "line": trial.line()}));
            let run = driver.run(swap.unwrap_or_default(), request)?;
            driver.end_new_children();
            if run.outcome != TestOutcome::Unable {
                return Ok(run);
            }
        }
        self.run_fresh(worker, path, json!(request.mutants), request)
    }

    /// What the tests now reach is not known, so each may reach any mutant.
    fn survey_again(&mut self, worker: &mut Worker<'_>, file: &RepoPath) -> Result<Vec<Test>, TrialError> {
        self.saves += 1;
        let (request, time_limit) = (self.request_for_unmutated(worker), self.time_limit());
        let [Group { swapping: Some(driver), fresh, usual: Some((usual, _)) }] = &mut self.groups[..] else {
            return Ok(Vec::new());
        };
        // It may have halted in the middle of the old file.
        (*fresh, *usual) = (None, driver.ask(&request, time_limit)?);
        driver.accept_children();
        let test = |(place, name): (usize, &String)| Test {
            name: name.clone(),
            selector: json!(place),
            group: 0,
            time: FORKING_TIME,
            overhead: FORKING_TIME,
            hits: 0,
            standing: Standing::Passes,
            sites: self.forks.all_sites().into_iter().collect(),
        };
        let names = usual.names.iter().enumerate().filter(|_| usual.can_fork);
        Ok(names.filter(|(_, name)| self.forks.runner.may_hold(file, name)).map(test).collect())
    }

    fn run_edited(
        &mut self,
        worker: &mut Worker<'_>,
        edits: &Edits<'_>,
        request: &TestRequest<'_>,
    ) -> Result<TestRun, TrialError> {
        edits.write_to(worker)?;
        let only = edits.files.keys().next().filter(|_| edits.files.len() == 1);
        self.run_fresh(worker, only.map(|path| path.under(worker.root())), json!(edits.version), request)
    }
}
