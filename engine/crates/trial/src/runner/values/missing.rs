//! What the tests of a finding lack.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Missing {
    /// A public call has another outcome with the mutant.
    Assertion(TestCall, Unchecked),
    /// No test has the input for which the mutant differs.
    Input(InputCase),
    /// A test has that input. It is said only where a comparison of calls says nothing.
    AssertionOn(InputCase),
    /// An expression around the edit has the same values with the mutant.
    InputToExpression { code: String, tests_tried: Option<usize> },
    /// The public calls that run the edit have the same results with the mutant. So no assertion on those would help.
    InputToCall { nearest: TestCall, calls: usize },
    /// Its line runs, but its own code never does, as in the body of a function that is defined there.
    InputToRunIt { tests_tried: Option<usize> },
    /// It was looked for, and not found.
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestCall {
    /// Its name, or else its file and line.
    pub test: String,
    /// The test makes the call itself.
    pub is_direct: bool,
    pub function: String,
    pub arguments: String,
}

/// What the mutant changes about a call.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unchecked {
    Result {
        usual: CallResult,
        mutated: CallResult,
    },
    /// What is public of the object that it works on, after the call.
    State {
        usual: String,
        mutated: String,
    },
    /// How much it prints. The text is never shown.
    Output,
    /// Something private in its result, its object or its arguments. That is never shown.
    PrivateState,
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
    /// The compared values that came nearest to it, as `10` against a literal, and otherwise as `10 < 12`.
    pub nearest: Vec<String>,
    /// How many tests ran, if those were not all that reach it.
    pub tests_tried: Option<usize>,
}
