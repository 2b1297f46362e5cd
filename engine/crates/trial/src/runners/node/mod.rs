//! JavaScript and TypeScript: a package's own `test` script, run by its own package manager. The hook is preloaded into
//! every Node process, and knows vitest, jest, mocha and `node --test`.

mod coverage;
mod detect;
mod output;
mod plug_and_play;
mod runner;
mod scripts;
mod warm;

use super::ecosystem::Ecosystem;
use crate::runner::RunnerName;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "node",
    languages: &["javascript", "typescript"],
    runners: &[RunnerName::Vitest, RunnerName::Jest, RunnerName::Mocha, RunnerName::Node],
    markers: &["package.json"],
    home: detect::home,
    dependents: detect::dependents,
    open: |project| Ok(Box::new(runner::Node::open(project)?)),
};
