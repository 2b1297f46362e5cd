//! Python's shortcut: forks of a collected pytest, with the mutated function swapped in. Code that runs at import gets a
//! pytest that is collected anew.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use xeric_parse::Role;

use super::Python;
use crate::ecosystems::text_of;
use crate::error::at;
use crate::process::Script;
use crate::quick::{Order, Purpose, Ran, Reach, Session, Shortcut, Site, Test, give_up, served, units};
use crate::server::Server;
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{Trial, TrialError};

const HELPERS: [(&str, &str); 4] = [
    ("xeric_warm.py", include_str!("../../../helpers/python/xeric_warm.py")),
    ("xeric_collected.py", include_str!("../../../helpers/python/xeric_collected.py")),
    ("xeric_swap.py", include_str!("../../../helpers/python/xeric_swap.py")),
    ("xeric_wire.py", include_str!("../../../helpers/python/xeric_wire.py")),
];
/// A site is a file's number, then a line in so many bits.
const LINE_BITS: u32 = 20;
/// For collecting tests that are known to be collectable.
const PATIENCE: Duration = Duration::from_secs(3600);

pub struct Warm<'t> {
    python: &'t Python,
    suite: &'t Suite,
    trials: &'t [&'t Trial<'t>],
    /// What the coverage run wrote.
    out: PathBuf,
    tests: Vec<Test>,
    at_import: BTreeSet<Site>,
    shared: BTreeSet<Site>,
}

impl<'t> Warm<'t> {
    /// `None` unless the coverage run has seen all that the tests did.
    pub fn new(
        python: &'t Python,
        suite: &'t Suite,
        trials: &'t [&'t Trial<'t>],
        out: PathBuf,
    ) -> Result<Option<Self>, TrialError> {
        let is_blind = ["displaced", "elsewhere"].iter().any(|name| out.join(name).exists());
        if is_blind || !out.join("tests").exists() || python.project.files.len() >> (Site::BITS - LINE_BITS) > 0 {
            return Ok(None);
        }
        let (reached, mut more) = (text_of(&out.join("reached")), BTreeMap::<_, BTreeSet<Site>>::new());
        for (name, sites) in reached.lines().filter_map(|line| line.rsplit_once('\t')) {
            more.entry(name).or_default().extend(sites.split(' ').flat_map(str::parse::<Site>));
        }
        let mut tests = served::read_tests(&out.join("tests"), 0)?;
        tests.iter_mut().for_each(|test| test.sites.extend(more.remove(&*test.name).unwrap_or_default()));
        let at_import = more.remove("import").unwrap_or_default();
        let shared = more.into_values().flatten().collect();
        for (name, text) in HELPERS {
            std::fs::write(out.join(name), text).map_err(at(&out))?;
        }
        Ok(Some(Self { python, suite, trials, out, tests, at_import, shared }))
    }

    /// From the start of its statement, since a line that only goes on with one may have no code of its own.
    fn sites(&self, trial: &Trial<'_>) -> Range<Site> {
        let text = &trial.source()[trial.edit.range.indices()];
        // These bear on all of their function, whether they run or not.
        let is_wide = ["yield", "global ", "nonlocal "].iter().any(|word| String::from_utf8_lossy(text).contains(word));
        let lines = trial.node.tree().lines();
        let (first, last) = match units::function(trial).filter(|_| is_wide) {
            Some(function) => (function.line() + 1, *lines.lines_of(function.range()).end()),
            None => {
                let statement = trial.node.lineage().find(|node| node.is(Role::Statement)).unwrap_or(trial.node);
                (statement.line().min(trial.line()), *lines.lines_of(trial.edit.range).end())
            }
        };
        let file = self.python.project.files.iter().position(|file| file == trial.path).unwrap_or(0) as Site;
        (file << LINE_BITS) + first.min(last)..(file << LINE_BITS) + last + 1
    }

    fn runs_at_import(&self, trial: &Trial<'_>) -> bool {
        self.at_import.range(self.sites(trial)).next().is_some()
    }

    fn start(&self, worker: &Worker<'_>, name: &str) -> Result<Option<Server>, TrialError> {
        let mut temporary = OsString::from("--basetemp=");
        temporary.push(worker.place().own.join(name));
        let alone = self.python.interpreter.has_xdist.then_some("-n0");
        let flags = ["-q", "--tb=no"].into_iter().chain(alone).map(OsString::from).chain([temporary]);
        let script = Script::program(
            &self.python.interpreter.executable,
            [self.out.join("xeric_warm.py").into()].into_iter().chain(flags),
        );
        worker.serve(&Step { folder: self.suite.folder().clone(), script }, &worker.environment(self.suite)).map(Some)
    }

    fn enter(
        &self,
        server: &mut Option<Server>,
        worker: &Worker<'_>,
        (verb, paths): (&str, &[String]),
        time: Duration,
        memory: Option<u64>,
    ) -> Result<Ran, TrialError> {
        let listing = self.out.join("tests").to_string_lossy().into_owned();
        let request = [verb, &listing].into_iter().chain(paths.iter().map(String::as_str));
        let entered = served::tell(server, worker, &Vec::from_iter(request), time, memory)?;
        server.iter_mut().for_each(Server::accept_children);
        Ok(entered)
    }
}

fn quoted(path: &Path) -> String {
    serde_json::json!(path.to_string_lossy()).to_string()
}

impl Shortcut for Warm<'_> {
    fn parts(&self) -> usize {
        1
    }

    fn reach(&self, mutant: usize) -> Reach {
        let (trial, sites) = (self.trials[mutant], self.sites(self.trials[mutant]));
        if self.runs_at_import(trial) || self.shared.range(sites.clone()).next().is_some() {
            Reach::All
        } else {
            Reach::Sites(sites)
        }
    }

    fn can_confirm(&self) -> bool {
        true
    }

    fn judges_plain_edit(&self, mutant: usize) -> bool {
        self.runs_at_import(self.trials[mutant])
    }

    fn open(&self, _: &mut Worker<'_>, purpose: Purpose) -> Result<Box<dyn Session + '_>, TrialError> {
        Ok(Box::new(Forks { warm: self, purpose, collected: None, fresh: None, entered: None, collecting_time: None }))
    }
}

struct Forks<'s> {
    warm: &'s Warm<'s>,
    purpose: Purpose,
    /// Collected without a mutant.
    collected: Option<Server>,
    /// Collected with the mutant `entered`, if with any.
    fresh: Option<Server>,
    entered: Option<usize>,
    collecting_time: Option<Duration>,
}

impl Forks<'_> {
    /// The copy must be clean.
    fn collect(&mut self, worker: &Worker<'_>) -> Result<(), TrialError> {
        if self.collected.is_none() {
            let (started, files) = (Instant::now(), self.warm.python.project.files.iter());
            let paths = Vec::from_iter(files.map(|file| quoted(&file.under(worker.place().copy))));
            self.collected = self.warm.start(worker, "temporary")?;
            if self.warm.enter(&mut self.collected, worker, ("enter", &paths), PATIENCE, None)? != Ran::Passed {
                return Err(give_up(
                    "pytest does not collect the same tests twice, or itself imports the mutated code",
                    "",
                ));
            }
            self.collecting_time = Some(started.elapsed());
        }
        Ok(())
    }

    fn run_fresh(
        &mut self,
        worker: &Worker<'_>,
        mutant: usize,
        path: String,
        order: &Order<'_>,
    ) -> Result<Ran, TrialError> {
        if self.entered != Some(mutant) || self.fresh.is_none() {
            if self.entered.take().is_some() {
                served::tell(&mut self.fresh, worker, &["leave"], PATIENCE, None)?;
            }
            if self.fresh.is_none() {
                self.fresh = self.warm.start(worker, "temporary-fresh")?;
            }
            let time = self.collecting_time.map_or(order.time, |time| time * 3 + order.time);
            match self.warm.enter(&mut self.fresh, worker, ("edited", &[path]), time, order.memory)? {
                Ran::Passed => self.entered = Some(mutant),
                Ran::Unable => {
                    self.fresh = None;
                    return Ok(Ran::Unable);
                }
                other => return Ok(other),
            }
        }
        run(&mut self.fresh, worker, "", order)
    }
}

fn run(server: &mut Option<Server>, worker: &Worker<'_>, mutant: &str, order: &Order<'_>) -> Result<Ran, TrialError> {
    served::run(server, worker, mutant, order).inspect(|_| server.iter_mut().for_each(Server::end_new_children))
}

impl Session for Forks<'_> {
    fn survey(&mut self, _: &mut Worker<'_>, _: usize) -> Result<Vec<Test>, TrialError> {
        Ok(self.warm.tests.clone())
    }

    fn run(&mut self, worker: &mut Worker<'_>, order: &Order<'_>) -> Result<Ran, TrialError> {
        if self.purpose == Purpose::Judging {
            self.collect(worker)?;
        }
        let Some(mutant) = order.mutant else { return run(&mut self.collected, worker, "", order) };
        // On disk too, for what is imported late or in a child process.
        let trial = self.warm.trials[mutant];
        worker.put(trial)?;
        let path = quoted(&trial.path.under(worker.place().copy));
        if self.purpose == Purpose::Judging && self.entered != Some(mutant) && !self.warm.runs_at_import(trial) {
            let ran = run(&mut self.collected, worker, &format!("{mutant} {} {path}", trial.line()), order)?;
            if ran != Ran::Unable {
                return Ok(ran);
            }
        }
        self.run_fresh(worker, mutant, path, order)
    }
}
