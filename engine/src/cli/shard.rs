//! A shard that a launcher has started. All that it has to say goes to stdout, as messages.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use xeric::run::job::{Counts, Failure, Handover, Job, Message};
use xeric::run::{Event, Interrupt, Observer};
use xeric::select::Shard;
use xeric::{Error, Project, Snapshot};
use xeric_base::Status;

use crate::exit::Exit;
use crate::run::RunArguments;

const HEARTBEAT: Duration = Duration::from_secs(1);

fn send(message: &Message) -> std::io::Result<()> {
    let mut out = std::io::stdout().lock();
    out.write_all(message.to_line().as_bytes()).and_then(|()| out.flush())
}

/// `arguments` are those of the job.
pub fn run(job: Job, shard: Shard, (arguments, no_prior): (RunArguments, bool), interrupt: &Interrupt) -> Exit {
    let (counts, (working, done)) = (&Mutex::new(Counts::default()), mpsc::channel::<()>());
    let counts = || counts.lock().unwrap_or_else(PoisonError::into_inner);
    let tell = |event: Event<'_>| match event {
        Event::Planned(mutants) => counts().planned = mutants,
        Event::Judged(status) => {
            let mut counts = counts();
            counts.tested += 1;
            counts.survived += usize::from(status == Status::Survived);
        }
        _ => {}
    };
    let work = || -> Result<(Option<Handover>, Option<Error>), Error> {
        let folder = job.folder()?;
        std::env::set_current_dir(&folder).map_err(|cause| {
            Error::usage(format!("cannot enter {}: {cause}", folder.display()), "give each machine the same checkout")
        })?;
        let mut project = Project::open(&folder)?;
        project.settings.no_prior |= no_prior;
        let snapshot = &Snapshot::load(&project)?;
        let mut options = arguments.options_of_shard(&project, snapshot, Some(shard))?;
        options.job = Some(Arc::new(job));
        let outcome = xeric::run::run_with(&project, snapshot, &options, &Observer { interrupt, tell: &tell })?;
        Ok((outcome.handover, outcome.failure.or(interrupt.check().err()).map(Error::from)))
    };
    let outcome = std::thread::scope(|scope| {
        scope.spawn(move || {
            // `ssh` passes no signal on. Once it has gone, the output is closed.
            let beat = || {
                let now = *counts();
                send(&Message::Progress(now)).unwrap_or_else(|_| interrupt.raise());
            };
            beat();
            while done.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                beat();
            }
            beat();
        });
        let outcome = work();
        drop(working);
        outcome
    });
    let (handover, error) = outcome.unwrap_or_else(|error| (None, Some(error)));
    let failure = error.as_ref().map(Failure::of);
    let message = match handover {
        Some(mut handover) => {
            handover.failure = failure;
            Some(Message::Done(handover.into()))
        }
        None => failure.map(Message::Failed),
    };
    match message.as_ref().map(send) {
        Some(Ok(())) => error.as_ref().map_or(Exit::Done, Exit::of),
        _ => Exit::CouldNotMeasure,
    }
}
