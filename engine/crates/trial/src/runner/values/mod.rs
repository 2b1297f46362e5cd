//! What a finding's tests lack. Its file is given code that records values, and some of its tests run on that.
//!
//! A [`Question`] asks whether any test has the input for which the mutant differs. If one has, the results of public calls
//! are compared with the mutant and without.

mod calls;
mod dialects;
mod functions;
mod instrument;
mod missing;
mod question;
mod records;

pub use calls::{differences, steady, unchanged};
pub use instrument::{Instruments, calls_with};
pub use missing::{CallResult, InputCase, Missing, UncheckedCall};
pub use question::Question;
pub use records::{Call, Records};
