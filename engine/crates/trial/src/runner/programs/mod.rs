//! The parts for languages whose tests are compiled into programs. The hook is a script that the build tool runs each test
//! program through. The fast path has those programs built once, with the mutants behind a switch.

mod harness;
mod parts;
mod program;
pub mod reach_log;
mod recorded;
mod session;
mod switched;

pub use harness::{Harness, Printed};
pub use parts::{Attribution, Seen};
pub use program::{Build, Program, capture};
pub use recorded::{Recorded, hook_script, results_of};
pub use session::ProgramSession;
pub use switched::{OfBaseline, Programs};
