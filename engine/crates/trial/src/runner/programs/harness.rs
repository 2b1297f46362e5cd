//! How the tests of one program are chosen, and how its output is read.

use crate::runner::results::TestStatus;

pub struct Harness {
    /// The arguments that run just these tests, given those that the program had under the project's command. With
    /// `None`, all that it ran there.
    pub choose: fn(&[String], Option<&[&str]>) -> Vec<String>,
    pub read: fn(&str) -> Printed,
}

/// What a test program printed.
#[derive(Debug, Default, PartialEq)]
pub struct Printed {
    /// Each test with its seconds, if the program tells them. A failure may be that of a part of a test.
    pub tests: Vec<(String, TestStatus, f64)>,
    /// The program came to its end, and did not crash.
    pub is_complete: bool,
    /// After a crash, the tests that had begun and not ended, if the program tells.
    pub running: Vec<String>,
}

impl Printed {
    pub fn with_status(&self, wanted: TestStatus) -> impl Iterator<Item = &str> {
        self.tests.iter().filter(move |(_, status, _)| *status == wanted).map(|(name, ..)| name.as_str())
    }
}
