//! `xeric run --watch`.

use xeric::feedback::Feedback;
use xeric::fixing::{Saved, TreeWatcher};
use xeric::open_findings::OpenFindings;
use xeric::report::{FullReport, counted, text};
use xeric::run::{self, Check, Interrupt, NamedMutant, Observer, RunOptions};
use xeric::{Error, Project, Snapshot};
use xeric_base::RepoPath;
use xeric_trial::TrialError;

use crate::exit::Exit;
use crate::output;
use crate::run::{RunArguments, run_once, run_with_progress};

/// The runner is kept alive for the files of so many of each finding's nearest tests, and for any that are saved.
const NEAREST: usize = 3;

/// The time between one whole run and the next.
struct Watch<'w> {
    project: &'w Project,
    snapshot: &'w Snapshot,
    arguments: &'w RunArguments,
    interrupt: &'w Interrupt,
    watcher: &'w mut TreeWatcher,
}

/// Prints each finding's verdict. Returns how many are still open.
fn tell_of(full: &FullReport) -> Result<usize, Error> {
    let left = full.report.mutants.len() - full.report.funnel.killed;
    let verdicts = output::render_for_log(|out| text::verdicts(full, &output::palette(), out));
    output::print(&format!("{verdicts}{} still open\n", counted(left, "finding"))).map(|()| left)
}

/// Tests that fail, and files that are half written, are only told of.
fn going_on<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(error @ Error::Trial(TrialError::Interrupted)) => Err(error),
        other => Ok(other.inspect_err(output::error).ok()),
    }
}

impl Watch<'_> {
    /// Those of a run that tries the open findings, or the mutants that the user has named.
    fn options(&self) -> Result<RunOptions, Error> {
        let mut options = self.arguments.options(self.project, self.snapshot)?;
        if options.only.is_empty() {
            options.only = NamedMutant::open(self.project, self.snapshot, &Feedback::without_sources(self.project)?)?;
        }
        options.shows_findings = false;
        Ok(options)
    }

    /// Waits for saves for as long as the runner that is alive can answer them. Returns the first that it cannot, or
    /// [`Saved::Other`] once every finding is fixed.
    fn check_saves(&mut self, check: Check<'_>) -> Result<Saved, Error> {
        loop {
            let saved = self.watcher.wait(self.project, self.snapshot, self.interrupt, say_that_it_waits)?;
            let Saved::OnlyTests(files) = &saved else { return Ok(saved) };
            match check(files)?.as_ref().map(tell_of).transpose()? {
                None => return Ok(saved),
                Some(0) => return Ok(Saved::Other),
                Some(_) => {}
            }
        }
    }

    /// Returns when a whole run is due. With the last finding fixed, another survivor may take its place.
    fn follow_tests(&mut self) -> Result<(), Error> {
        let (project, snapshot, open) = (self.project, self.snapshot, OpenFindings::load(self.project));
        let current = open.all().iter().filter(|finding| finding.is_current);
        let nearest = current.flat_map(|finding| finding.details.nearest_tests.iter().take(NEAREST));
        let mut files: Vec<RepoPath> = nearest.filter_map(|test| test.path.clone()).collect();
        loop {
            let (options, observer) = (self.options()?, Observer { interrupt: self.interrupt, tell: &|_| {} });
            let saved = match self.watcher.saved(project, snapshot)? {
                Some(saved) => saved,
                None if options.only.is_empty() => {
                    self.watcher.wait(project, snapshot, self.interrupt, say_that_it_waits)?
                }
                None => run::stand_by(project, snapshot, &options, &files, &observer, |check| self.check_saves(check))?,
            };
            let (Saved::OnlyTests(saved), options) = (saved, self.options()?) else { return Ok(()) };
            if options.only.is_empty() {
                return Ok(());
            }
            let tested = run_with_progress(project, snapshot, &options, self.interrupt);
            let left = tested
                .and_then(|outcome| outcome.failure.map_or_else(|| tell_of(&outcome.report), |own| Err(own.into())));
            if going_on(left)? == Some(0) {
                return Ok(());
            }
            files.extend(saved);
            files.retain(|file| file.under(project.tree.root()).exists());
        }
    }
}

fn say_that_it_waits() {
    output::say("Watching for saved files. Ctrl-C stops.");
}

/// Goes on until it is interrupted.
pub fn watch(first: &Project, arguments: &RunArguments, interrupt: &Interrupt) -> Result<Exit, Error> {
    let snapshot = &Snapshot::load(first)?;
    let watcher = &mut TreeWatcher::new(first, &arguments.options(first, snapshot)?.testing.outputs)?;
    loop {
        let mut turn = || {
            let mut project = first.reread()?;
            project.settings.no_prior |= first.settings.no_prior;
            run_once(&project, arguments, interrupt)?;
            Watch { project: &project, snapshot: &Snapshot::load(&project)?, arguments, interrupt, watcher }
                .follow_tests()
        };
        if going_on(turn())?.is_none() {
            watcher.wait(first, snapshot, interrupt, say_that_it_waits)?;
        }
    }
}
