//! What a finding's tests lack. Its file is given code that records values, and some of its tests run on that.
//!
//! A [`Question`] asks whether any test has the input for which the mutant differs. If one has, or the question cannot be put,
//! the tests run with the mutant and without. The results of public calls are compared, and the values at the mutant's [`Site`].

mod calls;
mod dialects;
mod functions;
mod instrument;
mod missing;
mod question;
mod records;
mod site;

pub use calls::{has_difference, steady, unchanged};
pub use instrument::{Instruments, calls_with};
pub use missing::{CallResult, InputCase, Missing, TestCall, Unchecked};
pub use question::Question;
pub use records::{Call, Records};
pub use site::{Site, code_of};
