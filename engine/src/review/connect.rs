//! Chooses the client for a repository's forge.

use super::forge::Forge;
use super::github::Github;
use super::gitlab::Gitlab;
use super::{Kind, Target};
use crate::Error;

pub fn connect(target: &Target) -> Result<Box<dyn Forge>, Error> {
    Ok(match target.kind {
        Kind::Github => Box::new(Github::new(target)?),
        Kind::Gitlab => Box::new(Gitlab::new(target)?),
    })
}
