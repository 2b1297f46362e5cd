//! `xeric run --watch`.

use xeric::feedback::Feedback;
use xeric::fixing::{Saved, TreeWatcher};
use xeric::report::{counted, text};
use xeric::run::{Interrupt, NamedMutant};
use xeric::{Error, Project, Snapshot};
use xeric_trial::TrialError;

use crate::exit::Exit;
use crate::output;
use crate::run::{RunArguments, run_once, run_with_progress};

/// Gives the open findings the tests as they are now. Returns how many are still open.
fn try_open_findings(project: &Project, arguments: &RunArguments, interrupt: &Interrupt) -> Result<usize, Error> {
    let snapshot = Snapshot::load(project)?;
    let mut options = arguments.options(project, &snapshot)?;
    if options.only.is_empty() {
        options.only = NamedMutant::open(project, &snapshot, &Feedback::without_sources(project)?)?;
    }
    if options.only.is_empty() {
        return Ok(0);
    }
    options.shows_findings = false;
    let outcome = run_with_progress(project, &snapshot, &options, interrupt)?;
    outcome.failure.map_or(Ok(()), Err)?;
    let left = options.only.len() - outcome.report.report.funnel.killed;
    let verdicts = output::render(|out| text::verdicts(&outcome.report, &output::palette(), out));
    output::print(&format!("{verdicts}{} still open\n", counted(left, "finding")))?;
    Ok(left)
}

/// Goes on until it is interrupted. Tests that fail, and files that are half written, are only told of.
pub fn watch(first: &Project, arguments: &RunArguments, interrupt: &Interrupt) -> Result<Exit, Error> {
    let snapshot = Snapshot::load(first)?;
    let mut watcher = TreeWatcher::new(first, &arguments.options(first, &snapshot)?.testing.outputs)?;
    let mut saved = Saved::Other;
    loop {
        let turn = || {
            let mut project = first.reread()?;
            project.settings.no_prior |= first.settings.no_prior;
            // With the last finding fixed, another survivor may take its place.
            if saved != Saved::OnlyTests || try_open_findings(&project, arguments, interrupt)? == 0 {
                run_once(&project, arguments, interrupt)?;
            }
            Ok(())
        };
        match turn() {
            Err(error @ Error::Trial(TrialError::Interrupted)) => return Err(error),
            Err(error) => output::error(&error),
            Ok(()) => {}
        }
        output::say("Watching for saved files. Ctrl-C stops.");
        saved = watcher.wait(first, &snapshot, interrupt)?;
    }
}
