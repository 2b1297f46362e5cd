//! The verdict layer: a mutant's life as a state machine. It decides the order of tests, time limits, retries, what a
//! flaky test is worth, and what must be confirmed. It runs nothing itself, and knows no runner.

mod groups;
mod index;
mod judge;
mod knowledge;
mod life;
mod search;
mod stage;
mod status;
mod turns;

pub use groups::{Spacing, deal, halve};
pub use judge::Judge;
pub use knowledge::{COMMAND_TIME_FLOOR, Policy, TIME_FACTOR};
pub use life::{Life, Route};
pub use search::Target;
pub use stage::Doubt;
pub use status::Verdict;

#[cfg(test)]
mod tests;
