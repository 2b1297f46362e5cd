//! What the output of a JavaScript test runner says beyond its exit code.

use std::sync::LazyLock;

use regex::RegexSet;

use crate::exec::Outcome;
use crate::runner::Reading;

/// In the words of tsc, mocha, jest, vitest, `node --test`, TAP, nyc and c8.
static SIGNS: LazyLock<RegexSet> = LazyLock::new(|| {
    let signs = [
        r"error:? TS[0-9]{4}",
        r"^ *0 passing|^ *Tests:? +([0-9]+ skipped|no tests)|^(#|ℹ) pass +0$|^No test(s| files) found",
        r"^ *[1-9][0-9]* passing|^ *Tests:? .*[0-9] passed|^(#|ℹ) pass +[1-9]",
        r"^ *[0-9]+ failing|^ *(Tests|Test Suites|Test Files):? .*[0-9] failed|^ *Errors +[0-9]|^(#|ℹ) (fail|cancelled) +[1-9]|^ *not ok",
        r"^ERROR: Coverage for .* does not meet|^Jest: .*coverage threshold .* not met",
    ];
    RegexSet::new(signs.map(|sign| format!("(?mR){sign}"))).unwrap_or_default()
});

pub fn read(outcome: &Outcome) -> Reading {
    let found = SIGNS.matches(&outcome.output);
    let [type_error, none_ran, some_passed, some_failed, threshold] = std::array::from_fn(|sign| found.matched(sign));
    match outcome.passed() {
        true if none_ran && !some_passed => Reading::RanNoTests,
        false if type_error => Reading::DidNotBuild,
        false if threshold && some_passed && !some_failed => Reading::LacksOnlyCoverage,
        _ => Reading::Plain,
    }
}
