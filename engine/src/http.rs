//! Asks a server over HTTP. The only file that knows ureq.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use ureq::http::{HeaderMap, Request, Uri};
use ureq::tls::{RootCerts, TlsConfig};

use crate::Error;

const MAX_BYTES: u64 = 1 << 30;
pub const ANY_TYPE: &str = "*/*";

/// One server. The token goes to no other: redirects are not followed.
#[derive(Clone)]
pub struct Client {
    agent: ureq::Agent,
    pub base: String,
    token: Option<String>,
}

pub struct Response {
    pub status: u16,
    headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Client {
    pub fn new(base: &str, token: Option<String>, patience: Duration) -> Result<Self, Error> {
        let uri = base.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        let uri =
            uri.ok_or_else(|| Error::usage(format!("`{base}` is not a URL"), "begin it with https:// or http://"))?;
        let is_local = matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]"));
        #[expect(
            deprecated,
            reason = "the other provider adds post-quantum key exchange, and minutes of C to every build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        // The system's roots, so that a company's own authority is trusted.
        let tls =
            TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).unversioned_rustls_crypto_provider(provider);
        let settings = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("xeric/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(Duration::from_secs(5)))
            .timeout_global(Some(patience));
        Ok(Self { agent: settings.build().into(), base: base.trim_end_matches('/').to_owned(), token })
    }

    /// An error says why there was no answer at all.
    pub fn send(&self, method: &str, path: &str, body: Option<&[u8]>) -> Result<Response, String> {
        self.send_accepting(ANY_TYPE, method, path, body)
    }

    /// The same, asking for an answer of one media type.
    pub fn send_accepting(
        &self,
        accept: &str,
        method: &str,
        path: &str,
        body: Option<&[u8]>,
    ) -> Result<Response, String> {
        let mut request =
            Request::builder().method(method).uri(format!("{}{path}", self.base)).header("accept", accept);
        if let Some(token) = &self.token {
            request = request.header("authorization", format!("Bearer {}", token.trim()));
        }
        let send = || {
            let (head, mut body) = match body {
                Some(body) => self.agent.run(request.header("content-type", "application/json").body(body)?)?,
                None => self.agent.run(request.body(())?)?,
            }
            .into_parts();
            let body = body.with_config().limit(MAX_BYTES).read_to_vec()?;
            Ok(Response { status: head.status.as_u16(), headers: head.headers, body })
        };
        send().map_err(|error: ureq::Error| error.to_string())
    }

    /// The path from our base that a redirect names, without its query. `None` if it leads anywhere else: to another
    /// scheme, host or port, or out of the base's own path.
    pub fn path_of(&self, location: &str) -> Option<String> {
        let (base, location) = (self.base.parse::<Uri>().ok()?, location.parse::<Uri>().ok()?);
        let is_same_server = match location.authority() {
            Some(authority) => location.scheme() == base.scheme() && Some(authority) == base.authority(),
            None => !location.path().starts_with("//"),
        };
        let path = location.path().strip_prefix(base.path().trim_end_matches('/'))?;
        (is_same_server && path.starts_with('/') && !path.contains("/../")).then(|| path.to_owned())
    }
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// The status, and the start of what the server said.
    pub fn complaint(&self) -> String {
        format!("{} {}", self.status, crate::wording::one_line(&String::from_utf8_lossy(&self.body), 300))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_redirect_has_a_path_only_under_the_base() {
        let client = Client::new("https://example.com/api/v3/", None, Duration::ZERO).unwrap();
        for inside in ["https://EXAMPLE.com/api/v3/repositories/1?page=2", "/api/v3/repositories/1"] {
            assert_eq!(client.path_of(inside).as_deref(), Some("/repositories/1"), "{inside}");
        }
        for outside in [
            "http://example.com/api/v3/x",
            "https://example.com:8443/api/v3/x",
            "https://example.com.example.org/api/v3/x",
            "https://example.com@example.org/api/v3/x",
            "//example.org/api/v3/x",
            "https://example.com/api/v30/x",
            "https://example.com/api/v3/../../login",
            "https://example.com/login",
        ] {
            assert_eq!(client.path_of(outside), None, "{outside}");
        }
    }
}
