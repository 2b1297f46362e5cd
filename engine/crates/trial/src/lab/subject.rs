//! A finding that is being [inspected](super::inspect), with its tests.

use std::collections::BTreeSet;
use std::time::Duration;

use super::test_places::{TestPlace, short_name};
use crate::runner::values::{Call, Missing, TestCall};
use crate::runner::{Test, Trial};

/// The tests for one finding's calls may take a thirty-second part of the command's time, and at least this.
const LEAST_ROOM_FOR_CALLS: Duration = Duration::from_millis(125);
/// The most tests, and the most groups of them, whose calls are compared for one finding.
const MOST_FOR_CALLS: (usize, usize) = (200, 2);

pub struct Subject<'s, 't> {
    pub trial: &'t Trial<'t>,
    /// Those that reach it and pass alone, the nearest first, each with its place.
    pub tests: Vec<(&'s Test, TestPlace)>,
    /// No other test reaches it.
    pub has_all_tests: bool,
    pub missing: Option<Missing>,
}

/// The first tests that fit in some time, and at least one.
pub fn fitting<'s>(tests: impl Iterator<Item = &'s Test>, mut room: Duration) -> Vec<&'s Test> {
    let mut chosen = Vec::new();
    for test in tests {
        if test.time <= room || chosen.is_empty() {
            room = room.saturating_sub(test.time);
            chosen.push(test);
        }
    }
    chosen
}

fn holds(place: &TestPlace, call: &Call) -> bool {
    place.path.as_ref().is_some_and(|path| path.as_str() == call.file)
        && place.line.is_some_and(|first| (first..first + place.length).contains(&call.line))
}

impl<'s> Subject<'s, '_> {
    pub fn tests_for_calls(&self, command_time: Duration) -> Vec<&'s Test> {
        let mut groups = BTreeSet::new();
        let tests = self.tests.iter().map(|(test, _)| *test).filter(|test| {
            groups.extend((groups.len() < MOST_FOR_CALLS.1).then_some(test.group));
            groups.contains(&test.group)
        });
        fitting(tests.take(MOST_FOR_CALLS.0), (command_time / 32).max(LEAST_ROOM_FOR_CALLS))
    }

    /// Whether a comparison of calls could say more than is known.
    pub fn may_learn_more(&self) -> bool {
        matches!(self.missing, None | Some(Missing::AssertionOn(_)))
    }

    /// A count of tests that ran, unless they were all that reach it.
    pub fn tests_tried(&self, count: usize) -> Option<usize> {
        (count < self.tests.len() || !self.has_all_tests).then_some(count)
    }

    /// The first of these calls in the nearest test that has one. One that gives a result is the better example.
    pub fn nearest_of<'c>(&self, calls: &[&'c Call]) -> Option<&'c Call> {
        let rank = |call: &Call| self.tests.iter().position(|(_, place)| holds(place, call)).unwrap_or(usize::MAX);
        calls.iter().copied().min_by_key(|call| (call.result.is_error, rank(call)))
    }

    pub fn test_call(&self, call: &Call) -> TestCall {
        let places = self.tests.iter().map(|(_, place)| place).filter(|place| holds(place, call));
        let mut names = places.map(|place| short_name(&place.name));
        let test = match (names.next(), names.next()) {
            (Some(only), None) => only.to_owned(),
            // Which case of a table it was is not known.
            (Some(first), _) if let Some((function, _)) = first.split_once('[') => function.to_owned(),
            _ => format!("{}:{}", call.file, call.line),
        };
        TestCall { test, is_direct: call.is_direct, function: call.function.clone(), arguments: call.arguments.clone() }
    }
}
