//! `xeric serve`: the mutagenesis service, a team's shared memory, and the pages for reviewers and curators.

mod call;
mod connections;
mod guard;
mod metrics;
mod routes;
mod rulebook;
mod service;
mod suggesting;
pub mod tokens;
mod transport;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use xeric_store::Store;

use self::guard::Guard;
pub use self::guard::TrustedProxy;
use self::service::Service;
use crate::feedback;
use crate::project::STATE_FOLDER;
use crate::run::Interrupt;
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

impl Server {
    /// `tell` hears of the first load of the project's rules and plugins.
    pub fn bind(project: &Project, options: Options, tell: impl Fn(&Reload)) -> Result<Self, Error> {
        Self::bind_behind(project, options, None, tell)
    }

    /// The same, perhaps behind a proxy that says who each request is from.
    pub fn bind_behind(
        project: &Project,
        options: Options,
        proxy: Option<TrustedProxy>,
        tell: impl Fn(&Reload),
    ) -> Result<Self, Error> {
        let Options { address, token, hosts } = options;
        let is_open = token.is_none() && proxy.is_none() && tokens::list(project)?.is_empty();
        if is_open && (!address.ip().is_loopback() || !hosts.is_empty()) {
            let reach = hosts.first().cloned().unwrap_or(address.to_string());
            return Err(Error::usage(
                format!("other machines could reach {reach}, and there is no token"),
                format!(
                    "give each person one with `xeric tokens add NAME`, or set {TOKEN_VARIABLE} to one that all share"
                ),
            ));
        }
        let listener = TcpListener::bind(address).map_err(|cause| {
            Error::usage(
                format!("cannot listen on {address}: {cause}"),
                "give another address with --listen; port 0 takes a free one",
            )
        })?;
        let (voter, repository, watcher) =
            (feedback::usual_voter(project), project.repository(), Watcher::new(project));
        let project = Project { tree: project.tree.without_git(), ..project.clone() };
        let (live, store) = (Live::new(&project)?, Store::create(&project.path(STATE_FOLDER))?);
        tell(&live.reload());
        let (metrics, memory) = Default::default();
        let guard = Guard::new(token, hosts, proxy, Store::create(&project.path(STATE_FOLDER))?);
        let service = Service { project, repository, live, store, guard, metrics, voter, memory };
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
            Error::outside(format!("the server failed: {cause}"), "check the limit on open files, and start it again")
        })
    }
}
