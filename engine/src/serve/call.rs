//! A request and its answer, as the routes see them.

use std::borrow::Cow;
use std::collections::HashMap;

use miette::Diagnostic;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::tokens::Role;
use crate::Error;

/// Who a request is from.
pub struct Caller {
    /// As their own token or the proxy says. With the shared token, or on a server with none, people name themselves.
    pub person: Option<String>,
    pub role: Role,
    pub has_token: bool,
}

pub struct Call<'a> {
    /// The `{id}` of the route's path.
    pub id: String,
    pub query: HashMap<String, String>,
    pub body: &'a [u8],
    pub caller: Caller,
}

pub struct Reply {
    pub status: u16,
    pub kind: &'static str,
    pub body: Cow<'static, str>,
}

/// An error is a reply too, so that `?` can end a route with it.
pub type Outcome = Result<Reply, Reply>;

impl Call<'_> {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Reply> {
        serde_json::from_slice(&xeric_base::text::narrow(self.body)).map_err(|error| {
            Reply::refusal(400, format!("the body is not as this route takes it: {error}"), "see /v1/openapi.json")
        })
    }

    /// A parameter that is given, and is not empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.query.get(name).map(|text| text.trim()).filter(|text| !text.is_empty())
    }

    /// The part of a list that `offset` and `limit` ask for. By default it is all.
    pub fn page_of<'l, T>(&self, list: &'l [T]) -> Result<&'l [T], Reply> {
        let rest = list.get(self.parameter("offset")?.unwrap_or(0)..).unwrap_or_default();
        Ok(&rest[..rest.len().min(self.parameter("limit")?.unwrap_or(usize::MAX))])
    }

    pub fn parameter<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>, Reply> {
        let bad = |_| {
            Reply::refusal(400, format!("`{name}` has a value that this route does not take"), "see /v1/openapi.json")
        };
        self.query.get(name).map(|text| text.parse().map_err(bad)).transpose()
    }
}

impl Reply {
    pub fn text(kind: &'static str, body: impl Into<Cow<'static, str>>) -> Self {
        Self { status: 200, kind, body: body.into() }
    }

    pub fn json(value: &impl Serialize) -> Self {
        Self::text("application/json", serde_json::to_string(value).unwrap_or_default())
    }

    pub fn refusal(status: u16, error: impl Into<String>, help: impl Into<String>) -> Self {
        Self { status, ..Self::json(&serde_json::json!({"error": error.into(), "help": help.into()})) }
    }
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        let is_ours = matches!(error, Error::Store(_) | Error::Plugin(_) | Error::Change(_));
        let status = if is_ours || error.is_outside_failure() { 500 } else { 422 };
        let help = match &error {
            Error::Problems(problems) => problems.0.first().map(|problem| problem.help.clone()),
            other => other.help().map(|help| help.to_string()),
        };
        Self::refusal(status, error.to_string(), help.unwrap_or_default())
    }
}

impl From<xeric_store::StoreError> for Reply {
    fn from(error: xeric_store::StoreError) -> Self {
        Error::from(error).into()
    }
}
