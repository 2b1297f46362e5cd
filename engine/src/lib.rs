//! Mutation testing of the changed, covered, non-arid lines of a change.
//!
//! The steps up to testing are crates of their own. This one joins them, and holds the steps that need no large
//! dependency: [`propose`], [`select`] and [`surface`]. Start at [`Project::open`], then [`run::run`].

pub mod conformance;
mod context;
mod coverage;
pub mod curate;
pub mod doctor;
mod error;
pub mod feedback;
pub mod files;
pub mod fixing;
mod http;
pub mod lsp;
pub mod mcp;
mod mutant;
pub mod open_findings;
pub mod packs;
pub mod project;
pub mod propose;
pub mod report;
pub mod review;
pub mod run;
pub mod select;
pub mod serve;
pub mod settings;
pub mod snapshot;
pub mod stats;
mod submission;
pub mod surface;
pub mod team;
mod version;
mod weigh;
mod wording;
mod yaml;

pub use error::{Error, Problems};
pub use project::Project;
pub use snapshot::Snapshot;
