//! Bazel, for files in any language. Its build events take the place of a hook, and a test is a test target.

mod client;
mod covering;
mod events;
mod options;
mod runner;
mod targets;
mod tester;
mod workspace;

pub use workspace::{guess, is_preferred};

use super::ecosystem::Ecosystem;
use crate::runner::RunnerName;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "bazel",
    languages: &[],
    runners: &[RunnerName::Bazel],
    markers: workspace::MARKERS,
    home: |root, file| workspace::around(root, file.folders()),
    // The targets that use a file are all in its workspace's suite.
    dependents: |_, _| Vec::new(),
    open: |project| Ok(Box::new(runner::Bazel::open(project)?)),
};
