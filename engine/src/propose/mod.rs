//! The fifth step: one file's wanted lines become mutants, less those that rules suppress.

pub(crate) mod account;
mod candidate;
mod draft;
mod identity;
mod label;
mod parsing;
pub(crate) mod revert;
pub(crate) mod schemata;
mod unreadable;

pub use candidate::{Candidate, Input, Proposed, Suppression};
pub(crate) use draft::Draft;
pub use draft::{propose, propose_for_change};
pub(crate) use identity::{Identities, stable_hash};
pub use identity::{LineKey, MutantId};
pub(crate) use parsing::blame;
pub use parsing::parse;
