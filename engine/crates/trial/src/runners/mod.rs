//! The runners: one folder for each ecosystem, and the choice of which suite tests which file.
//!
//! An ecosystem's runners share a folder because they share a hook. That is loaded into an interpreter or a build tool before
//! anyone knows which runner the command will start.

mod bazel;
mod c;
mod cargo;
mod declared;
mod dependents;
mod ecosystem;
mod files;
mod go;
mod jvm;
mod node;
mod plan;
mod python;
mod registry;

pub use files::may_have_tests;
#[expect(deprecated)]
pub use plan::plan;
pub use plan::plan_suites;
pub use registry::{is_foreign_runner, is_marker, is_project};
