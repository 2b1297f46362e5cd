//! Who may ask. A page on another site can make a browser send requests here, or point its own name at this address.

use std::net::IpAddr;

use super::call::Reply;

pub struct Guard {
    /// Hashes compare in constant time.
    token: Option<blake3::Hash>,
    hosts: Vec<String>,
}

/// The headers that say who is asking.
pub struct Visitor<'a> {
    pub host: Option<&'a str>,
    pub origin: Option<&'a str>,
    pub authorization: Option<&'a str>,
}

fn without_port(host: &str) -> &str {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    name.trim_matches(['[', ']'])
}

impl Guard {
    pub fn new(token: Option<String>, hosts: Vec<String>) -> Self {
        Self { token: token.map(|token| blake3::hash(token.as_bytes())), hosts }
    }

    fn is_listed(&self, host: &str) -> bool {
        self.hosts.iter().any(|own| without_port(own).eq_ignore_ascii_case(without_port(host)))
    }

    pub fn check(&self, visitor: &Visitor<'_>, is_public: bool) -> Result<(), Reply> {
        let host = visitor.host.unwrap_or_default();
        let is_address =
            without_port(host).parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || self.token.is_some());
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
        let given = visitor
            .authorization
            .and_then(|value| value.split_once(' '))
            .filter(|(kind, _)| kind.eq_ignore_ascii_case("bearer"));
        if !is_public
            && self.token.is_some()
            && self.token != given.map(|(_, token)| blake3::hash(token.trim().as_bytes()))
        {
            return Err(Reply::refusal(
                401,
                "the token is missing or wrong",
                "send the server's XERIC_TOKEN as `Authorization: Bearer`",
            ));
        }
        Ok(())
    }
}
