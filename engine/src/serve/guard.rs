//! Who may ask. A page on another site can make a browser send requests here, or point its own name at this address.

use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, Ordering};

use xeric_store::Store;

use super::call::{Caller, Reply};
use super::tokens::{self, Role};

/// A proxy that signs people in, and names them in a header.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TrustedProxy {
    pub header: String,
    /// The header counts only from these. With none, it counts from loopback.
    pub addresses: Vec<IpAddr>,
}

impl TrustedProxy {
    pub fn new(header: &str, addresses: Vec<IpAddr>) -> Self {
        Self { header: header.to_lowercase(), addresses }
    }

    fn is_at(&self, peer: IpAddr) -> bool {
        self.addresses.contains(&peer) || self.addresses.is_empty() && peer.is_loopback()
    }
}

pub struct Guard {
    /// The token that everyone shares. Hashes compare in constant time.
    token: Option<blake3::Hash>,
    hosts: Vec<String>,
    pub proxy: Option<TrustedProxy>,
    /// A connection of its own, so that no check waits for a long query.
    store: Store,
    /// It stays so, and removing the last token does not open the server to all.
    is_locked: AtomicBool,
}

/// What says who is asking.
pub struct Visitor<'a> {
    pub peer: IpAddr,
    pub host: Option<&'a str>,
    pub origin: Option<&'a str>,
    pub authorization: Option<&'a str>,
    /// The value of the proxy's header.
    pub user: Option<&'a str>,
}

fn without_port(host: &str) -> &str {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    name.trim_matches(['[', ']'])
}

impl Guard {
    pub fn new(token: Option<String>, hosts: Vec<String>, proxy: Option<TrustedProxy>, store: Store) -> Self {
        let is_locked = AtomicBool::new(
            token.is_some() || proxy.is_some() || !store.token_holders().is_ok_and(|all| all.is_empty()),
        );
        Self { token: token.map(|token| blake3::hash(token.as_bytes())), hosts, proxy, store, is_locked }
    }

    /// Whether a request must say who it is from. A store that cannot be read may have tokens.
    pub fn is_locked(&self) -> bool {
        if self.is_locked.load(Ordering::Relaxed) {
            return true;
        }
        let Ok(holders) = self.store.token_holders() else { return true };
        self.is_locked.fetch_or(!holders.is_empty(), Ordering::Relaxed) || !holders.is_empty()
    }

    fn is_listed(&self, host: &str) -> bool {
        self.hosts.iter().any(|own| without_port(own).eq_ignore_ascii_case(without_port(host)))
    }

    /// `least` is the role that the route needs, if any.
    pub fn check(&self, visitor: &Visitor<'_>, least: Option<Role>) -> Result<Caller, Reply> {
        let host = visitor.host.unwrap_or_default();
        let is_address =
            without_port(host).parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || self.is_locked());
        if !(is_address || without_port(host).eq_ignore_ascii_case("localhost") || self.is_listed(host)) {
            return Err(Reply::refusal(
                403,
                format!("this server is not known as `{host}`"),
                "start it with --allow-host and that name",
            ));
        }
        // Behind a proxy, the host may be the server's own address.
        let is_ours = |origin: &str| {
            origin.split_once("://").is_some_and(|(_, own)| own.eq_ignore_ascii_case(host) || self.is_listed(own))
        };
        if !visitor.origin.is_none_or(is_ours) {
            return Err(Reply::refusal(
                403,
                "the request comes from a page of another site",
                "use this server's own pages",
            ));
        }
        let Some(least) = least else { return Ok(Caller { person: None, role: Role::Ci, has_token: false }) };
        let caller = self.identify(visitor)?.ok_or_else(|| {
            let help = "send yours from `xeric tokens add`, or the server's XERIC_TOKEN, as `Authorization: Bearer`";
            Reply::refusal(401, "the token is missing or wrong", help)
        })?;
        if caller.role < least {
            return Err(Reply::refusal(403, "this token can only send runs", "use a person's token"));
        }
        Ok(caller)
    }

    fn identify(&self, visitor: &Visitor<'_>) -> Result<Option<Caller>, Reply> {
        if !self.is_locked() {
            return Ok(Some(Caller { person: None, role: Role::Curator, has_token: false }));
        }
        let bearer = visitor.authorization.and_then(|value| value.split_once(' '));
        if let Some((_, token)) = bearer.filter(|(kind, _)| kind.eq_ignore_ascii_case("bearer")) {
            if self.token == Some(blake3::hash(token.trim().as_bytes())) {
                return Ok(Some(Caller { person: None, role: Role::Curator, has_token: true }));
            }
            let holder = self.store.token_holder(&tokens::hash_of(token.trim()))?;
            return Ok(holder.map(|(name, role)| Caller {
                person: Some(name),
                role: Role::named(&role),
                has_token: true,
            }));
        }
        let is_from_proxy = self.proxy.as_ref().is_some_and(|proxy| proxy.is_at(visitor.peer.to_canonical()));
        let Some(name) = visitor.user.filter(|_| is_from_proxy).and_then(tokens::clean_name) else { return Ok(None) };
        let own = self.store.token_holders()?.into_iter().find(|(holder, _)| holder == name);
        let role = own.map_or(Role::Reviewer, |(_, role)| Role::named(&role));
        Ok(Some(Caller { person: Some(name.to_owned()), role, has_token: false }))
    }
}
