//! `xeric serve`, and the flag by which other commands name a server.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::sync::Arc;

use clap::Args;
use xeric::serve::{Options, Server, TrustedProxy};
use xeric::snapshot::Reload;
use xeric::team::{self, Team};
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output;
use crate::signals::interrupt_on_signal;

#[derive(Args)]
pub struct Arguments {
    /// HOST:PORT, or a port; 0 takes a free one. Any address but loopback needs tokens, or --user-header
    #[arg(long, value_name = "ADDR", env = "XERIC_LISTEN", default_value = "127.0.0.1:7878", value_parser = address)]
    listen: SocketAddr,
    /// A name by which the server is reached, besides localhost and its addresses; may be repeated
    #[arg(long, value_name = "NAME", env = "XERIC_ALLOW_HOST", value_delimiter = ',')]
    allow_host: Vec<String>,
    /// The header in which a proxy that signs people in names them, such as X-Forwarded-User
    #[arg(long, value_name = "NAME", env = "XERIC_USER_HEADER", value_parser = header)]
    user_header: Option<String>,
    /// An address of that proxy; may be repeated [default: loopback]
    #[arg(long, value_name = "IP", env = "XERIC_TRUSTED_PROXY", value_delimiter = ',', requires = "user_header")]
    trusted_proxy: Vec<IpAddr>,
}

/// Not a setting, since a change under review could then send the token elsewhere.
#[derive(Args)]
pub struct Shared {
    /// A team's `xeric serve`, to share history and feedback with. Its token is read from XERIC_TOKEN
    #[arg(long, value_name = "URL", env = "XERIC_SERVER")]
    server: Option<String>,
}

impl Shared {
    fn url(&self) -> Option<&str> {
        self.server.as_deref().filter(|url| !url.is_empty())
    }

    pub fn team(&self) -> Result<Option<Arc<Team>>, Error> {
        self.url().map(|url| Team::new(url).map(Arc::new)).transpose()
    }

    /// For a command that cannot do without it.
    pub fn patient_team(&self) -> Result<Option<Team>, Error> {
        self.url().map(Team::patient).transpose()
    }
}

fn header(text: &str) -> Result<String, &'static str> {
    let is_name = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    is_name.then(|| text.to_owned()).ok_or("write just the header's name, such as X-Forwarded-User")
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let whole = text.trim_start_matches(':').parse::<u16>().map_or(text.to_owned(), |port| format!("127.0.0.1:{port}"));
    let found = whole.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("write HOST:PORT, such as 127.0.0.1:7878")
}

fn tell(reload: &Reload) {
    match reload {
        Reload::Unchanged => {}
        Reload::Swapped(snapshot) => output::say(&format!("loaded snapshot {}", snapshot.id())),
        Reload::Failed(error) => {
            output::error(error);
            output::say("the last good snapshot stays in use");
        }
    }
}

pub fn serve(project: &Project, arguments: Arguments) -> Result<Exit, Error> {
    let interrupt = interrupt_on_signal();
    let options = Options { address: arguments.listen, token: team::token(), hosts: arguments.allow_host };
    let proxy = arguments.user_header.map(|header| TrustedProxy::new(&header, arguments.trusted_proxy));
    let tell_first = |reload: &Reload| match reload {
        Reload::Failed(error) => {
            output::error(error);
            output::say("only the bundled rules and plugins are in use until that is corrected");
        }
        other => tell(other),
    };
    let server = Server::bind_behind(project, options, proxy, tell_first)?;
    output::say(&format!("listening on http://{}", server.address().unwrap_or(arguments.listen)));
    server.serve(&interrupt, tell).map(|()| Exit::Done)
}
