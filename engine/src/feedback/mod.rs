//! Reviewers' answers: those in the store, and those in the project's committed file, as one.

mod answer;
mod case;
mod collection;
pub mod exchange;
mod find;
mod json_lines;
mod polls;
mod reading;
mod seen;
mod vote;

pub use answer::Answer;
pub use case::{Case, Evidence, Exhibit, content};
pub(crate) use collection::killed_among;
pub use collection::{Feedback, usual_voter};
pub use find::{find_in, stored};
pub(crate) use find::{find_revert, placed};
pub(crate) use seen::Seen;
pub use vote::{Label, Labelled, Vote};
