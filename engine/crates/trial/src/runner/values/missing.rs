//! What the tests of a finding lack.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Missing {
    /// A public call has another result with the mutant.
    Assertion(UncheckedCall),
    /// No test has the input for which the mutant differs.
    Input(InputCase),
    /// A test has that input. It is said only in a language whose calls are not compared.
    AssertionOn(InputCase),
    /// Its function has the same results with the mutant, in so many calls. So no assertion on those would help.
    InputTo { function: String, calls: usize },
    /// It was looked for, and not found.
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UncheckedCall {
    /// Its name, or else its file and line.
    pub test: String,
    /// The test makes the call itself.
    pub is_direct: bool,
    pub function: String,
    pub arguments: String,
    pub usual: CallResult,
    pub mutated: CallResult,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CallResult {
    /// With `…` for what differs from run to run.
    #[serde(rename = "result")]
    pub text: String,
    /// It was raised or thrown.
    pub is_error: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InputCase {
    /// What must all hold: some code, each perhaps with the truth that it must have.
    pub conditions: Vec<(String, Option<bool>)>,
    /// The compared values that came nearest to it, as `10` against a literal, and otherwise as `10 with 12`.
    pub nearest: Vec<String>,
    /// How many tests ran, if those were not all that reach it.
    pub tests_tried: Option<usize>,
}
