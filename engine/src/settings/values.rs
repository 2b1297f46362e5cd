//! The kinds of value that settings have, and how each is read.

use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer};

/// Globs of rule ids. Where several fit a rule, the longest wins.
#[derive(Debug, Clone, Default, serde::Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "any of `off`, `shadow` and `active`, each with a list of rule ids")]
pub struct RuleSettings {
    #[serde(deserialize_with = "one_or_many")]
    pub off: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub shadow: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub active: Vec<String>,
}

pub fn one_or_many<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a string, or a list of strings")]
    enum Either<T> {
        Many(Vec<T>),
        One(Option<T>),
    }
    Ok(match Either::deserialize(input)? {
        Either::Many(many) => many,
        Either::One(one) => one.into_iter().collect(),
    })
}

/// A time limit: a number of seconds, or one with a unit, as in `5m`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Seconds(pub Duration);

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let with_unit = || text.parse::<jiff::SignedDuration>().ok()?.try_into().ok();
        let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).or_else(with_unit);
        time.filter(|time| !time.is_zero())
            .map(Self)
            .ok_or("a time is a number of seconds above zero, or has a unit, as in 5m")
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl serde::de::Visitor<'_> for Visitor {
            type Value = Seconds;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a time")
            }

            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Seconds, E> {
                text.parse().map_err(E::custom)
            }
        }
        input.deserialize_str(Visitor)
    }
}

/// The arguments of a command: one string that is split as a shell would split it, or a list of words.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShellWords {
    pub words: Vec<String>,
}

impl FromStr for ShellWords {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let words = shlex::split(text).ok_or("a quote is not closed, or a backslash has nothing after it")?;
        Ok(Self { words })
    }
}

impl<'de> Deserialize<'de> for ShellWords {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> serde::de::Visitor<'de> for Visitor {
            type Value = ShellWords;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a string of arguments, or a list of them")
            }

            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<ShellWords, E> {
                text.parse().map_err(E::custom)
            }

            fn visit_seq<A: serde::de::SeqAccess<'de>>(self, list: A) -> Result<ShellWords, A::Error> {
                let words = Vec::deserialize(serde::de::value::SeqAccessDeserializer::new(list))?;
                Ok(ShellWords { words })
            }
        }
        input.deserialize_any(Visitor)
    }
}

/// Whether xeric records values to say what a finding's tests lack, and where it may show them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Values {
    /// Record none, which spares their runs of the tests
    Off,
    /// Show them in text and JSON, in the editor and to an agent
    #[default]
    Local,
    /// Also in review comments, in the other formats, and on the server
    Shared,
}
