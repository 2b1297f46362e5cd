//! The parts for languages whose tests are compiled into programs. The hook is a script that the build tool runs each test
//! program through. The fast path builds those programs once, with the mutants behind a switch.

mod harness;
mod recorded;
mod switched;

pub use harness::{Harness, Printed};
pub use recorded::{Recorded, hook_script, results_of};
pub use switched::{Build, Program, ProgramSession, Programs, capture};
