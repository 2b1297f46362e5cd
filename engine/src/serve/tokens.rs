//! A token for each person and for CI. The server's store has only their hashes.

use std::fmt;

use serde::Serialize;
use xeric_store::Store;

use crate::project::STATE_FOLDER;
use crate::{Error, Project};

const LONGEST_NAME: usize = 200;

/// Each may do all that those before it may.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// Sends runs, and nothing else
    Ci,
    /// Also sees everything, and answers under their own name
    Reviewer,
    /// Also imports and withdraws other people's answers
    Curator,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ci => "ci",
            Self::Reviewer => "reviewer",
            Self::Curator => "curator",
        })
    }
}

impl Role {
    /// One that a later xeric has written may do the least.
    pub(super) fn named(word: &str) -> Self {
        clap::ValueEnum::from_str(word, false).unwrap_or(Self::Ci)
    }
}

pub(super) fn hash_of(token: &str) -> String {
    blake3::hash(token.as_bytes()).to_hex().to_string()
}

/// Without the space around it. `None` if it cannot be a person's.
pub(super) fn clean_name(name: &str) -> Option<&str> {
    Some(name.trim()).filter(|name| (1..=LONGEST_NAME).contains(&name.len()) && !name.contains(char::is_control))
}

/// Makes a token, in place of any that the name has. It cannot be shown again.
pub fn add(project: &Project, name: &str, role: Role) -> Result<String, Error> {
    let name = clean_name(name).ok_or_else(|| {
        Error::usage(format!("{name:?} cannot be a name"), format!("give one line of 1 to {LONGEST_NAME} characters"))
    })?;
    let mut random = [0; 32];
    getrandom::fill(&mut random).map_err(|cause| Error::outside(format!("no random bytes: {cause}"), "try again"))?;
    let token = format!("xeric_{:.40}", blake3::Hash::from(random).to_hex());
    Store::create(&project.path(STATE_FOLDER))?.set_token(name, &hash_of(&token), &role.to_string())?;
    Ok(token)
}

pub fn list(project: &Project) -> Result<Vec<(String, Role)>, Error> {
    let holders = Store::open(&project.path(STATE_FOLDER))?.map(|store| store.token_holders()).transpose()?;
    Ok(holders.unwrap_or_default().into_iter().map(|(name, role)| (name, Role::named(&role))).collect())
}

/// The person's answers stay.
pub fn remove(project: &Project, name: &str) -> Result<(), Error> {
    let was_there = Store::open(&project.path(STATE_FOLDER))?.map(|store| store.remove_token(name)).transpose()?;
    if was_there == Some(true) {
        return Ok(());
    }
    Err(Error::usage(
        format!("`{name}` has no token here"),
        "in the server's folder, `xeric tokens list` names those who do",
    ))
}
