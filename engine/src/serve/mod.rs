//! `xeric serve`: the mutagenesis service, a team's shared memory, and the pages for reviewers and curators.

mod call;
mod guard;
mod metrics;
mod routes;
mod transport;

use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, PoisonError};

use xeric_store::Store;

use self::guard::Guard;
use self::metrics::Metrics;
use crate::feedback::{self, Feedback};
use crate::project::{FEEDBACK_FILE, STATE_FOLDER};
use crate::run::Interrupt;
use crate::select::Guide;
use crate::snapshot::{Live, Reload, Watcher};
use crate::team::TOKEN_VARIABLE;
use crate::{Error, Project};

pub struct Options {
    pub address: SocketAddr,
    pub token: Option<String>,
    /// The names by which it may be reached, besides `localhost` and addresses.
    pub hosts: Vec<String>,
}

/// Listening, and not yet answering.
pub struct Server {
    listener: TcpListener,
    watcher: Watcher,
    service: Arc<Service>,
}

/// What all requests share.
struct Service {
    /// Without git, so that no request runs a command.
    project: Project,
    live: Live,
    store: Store,
    guard: Guard,
    metrics: Metrics,
    /// Who answers, where a request does not say.
    voter: String,
    feedback: Cached<Feedback>,
    guide: Cached<Guide>,
    scores: Cached<serde_json::Value>,
    suggestions: Cached<serde_json::Value>,
}

/// A value that is made again only when its key changes.
struct Cached<T>(Mutex<Option<(String, Arc<T>)>>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Cached<T> {
    fn get(&self, key: String, make: impl FnOnce() -> Result<T, Error>) -> Result<Arc<T>, Error> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match slot.as_ref().filter(|(known, _)| *known == key) {
            Some((_, value)) => Ok(Arc::clone(value)),
            None => Ok(Arc::clone(&slot.insert((key, Arc::new(make()?))).1)),
        }
    }
}

impl Service {
    /// Changes with any run or feedback, whichever process added it.
    fn revision(&self) -> Result<String, Error> {
        let file = self.project.path(FEEDBACK_FILE).metadata().ok().map(|file| (file.len(), file.modified().ok()));
        Ok(blake3::hash(format!("{:?}", (self.store.revision()?, file)).as_bytes()).to_hex()[..16].to_owned())
    }

    fn feedback(&self) -> Result<Arc<Feedback>, Error> {
        self.feedback.get(self.revision()?, || Feedback::load(&self.project))
    }

    fn guide(&self) -> Result<Arc<Guide>, Error> {
        self.guide.get(self.revision()?, || {
            Feedback::without_sources(&self.project).map(|feedback| Guide::of(&self.project, feedback))
        })
    }

    /// With its settings as they are now, or as they were at the start if they are broken.
    fn current(&self) -> Project {
        let mut project = self.project.reread().unwrap_or_else(|_| self.project.clone());
        // They may name a report anywhere, and no route reads outside the project.
        project.settings.coverage.retain(|report| self.project.tree.locate(&self.project.path(report)).is_ok());
        project
    }
}

impl Server {
    /// `tell` hears of the first load of the project's rules and plugins.
    pub fn bind(project: &Project, options: Options, tell: impl Fn(&Reload)) -> Result<Self, Error> {
        let Options { address, token, hosts } = options;
        if token.is_none() && (!address.ip().is_loopback() || !hosts.is_empty()) {
            let reach = hosts.first().cloned().unwrap_or(address.to_string());
            return Err(Error::usage(
                format!("other machines could reach {reach}, and there is no token"),
                format!("set {TOKEN_VARIABLE} to a long random string, here and for each client"),
            ));
        }
        let listener = TcpListener::bind(address).map_err(|cause| {
            Error::usage(
                format!("cannot listen on {address}: {cause}"),
                "give another address with --listen; port 0 takes a free one",
            )
        })?;
        let (voter, watcher) = (feedback::usual_voter(project), Watcher::new(project));
        let project = Project { tree: project.tree.without_git(), ..project.clone() };
        let (live, store) = (Live::new(&project)?, Store::create(&project.path(STATE_FOLDER))?);
        tell(&live.reload());
        let (metrics, feedback, guide, scores, suggestions) = Default::default();
        let guard = Guard::new(token, hosts);
        let service = Service { project, live, store, guard, metrics, voter, feedback, guide, scores, suggestions };
        Ok(Self { listener, watcher, service: Arc::new(service) })
    }

    pub fn address(&self) -> std::io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Returns after an interrupt, once the requests under way have their answers. `tell` hears of each reload.
    pub fn serve(self, interrupt: &Interrupt, tell: fn(&Reload)) -> Result<(), Error> {
        let Self { listener, mut watcher, service } = self;
        let watched = Arc::downgrade(&service);
        std::thread::spawn(move || {
            loop {
                watcher.wait();
                let Some(service) = watched.upgrade() else { return };
                let reload = service.live.reload();
                service.metrics.count_reload(&reload);
                tell(&reload);
            }
        });
        transport::serve(listener, &service, interrupt.clone()).map_err(|cause| {
            Error::usage(format!("the server failed: {cause}"), "check the limit on open files, and start it again")
        })
    }
}
