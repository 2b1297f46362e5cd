//! Which of a Go program's tests ran each site, in one run of them all. Each test is made to note its begin and its end.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use regex::Regex;

use super::weaving::package_clause;
use crate::error::TrialError;
use crate::runner::programs::reach_log::{Counts, Entry, ReachLog};
use crate::runner::programs::{Attribution, Seen};
use crate::runner::{Worker, helper_text};
use crate::runners::files::text_of;
use crate::workspace::Recipe;

/// The test files of a folder, each by its path from the root and with its text.
pub fn test_files<'w>(worker: &Worker<'w>, folder: &Path) -> Vec<(&'w Path, String)> {
    let under = worker.workspace.blueprint.entries.range(folder.to_owned()..);
    let own = under.take_while(|(path, _)| path.starts_with(folder)).filter(|(path, _)| path.parent() == Some(folder));
    let read = |(path, recipe): (&'w std::path::PathBuf, &Recipe)| match recipe {
        Recipe::File(original) if path.to_string_lossy().ends_with("_test.go") => Some((&**path, text_of(original))),
        _ => None,
    };
    own.filter_map(read).collect()
}

/// Has the tests of a folder note their boundaries, until the copy starts over.
pub fn mark_boundaries(worker: &mut Worker<'_>, folder: &Path) -> Result<(), TrialError> {
    static TEST: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?m)^func Test[0-9A-Za-z_]*\(([a-z][0-9A-Za-z_]*) \*testing\.T\) \{").ok());
    let mut clauses = BTreeSet::new();
    for (path, text) in test_files(worker, folder) {
        // A program in a raw string must stay as it is.
        let is_code = |at: usize| text[..at].matches('`').count().is_multiple_of(2);
        let with_call = |found: &regex::Captures<'_>| match is_code(found.get_match().start()) {
            true => format!("{} xericBegin({});", &found[0], &found[1]),
            false => found[0].to_owned(),
        };
        if let Some((test, clause)) = TEST.as_ref().zip(package_clause(&text))
            && test.is_match(&text)
            && !text.contains(char::REPLACEMENT_CHARACTER)
        {
            worker.workspace.put(path, test.replace_all(&text, with_call).as_bytes())?;
            clauses.insert(clause.to_owned());
        }
    }
    for (number, clause) in clauses.iter().enumerate() {
        let helper = helper_text("go/boundaries.go").replace("package woven", clause);
        worker.workspace.add_and_adopt(&folder.join(format!("xeric_{number}_test.go")), &helper)?;
    }
    Ok(())
}

/// What has run between two readings of the counts. Goroutines count without a lock, so one may even have fallen.
fn difference(earlier: &Counts, later: &Counts) -> Counts {
    let change = |(site, count): (&_, &u64)| (*site, count.abs_diff(earlier.get(site).copied().unwrap_or(0)));
    later.iter().map(change).filter(|(_, change)| *change > 0).collect()
}

/// `tests` are all that have passed, each with its time as the program printed it. `output` tells the parallel ones.
pub fn attribute(log: &ReachLog, output: &str, tests: &BTreeMap<&str, Duration>) -> Attribution {
    let parallel = BTreeSet::from_iter(
        output.lines().filter_map(|line| line.split_once("=== PAUSE ")).map(|(_, name)| name.trim()),
    );
    let (mut all, mut open) = (Attribution::new(), BTreeMap::<&str, Duration>::new());
    let (mut before_tests, mut between_tests, mut known) = (None, Seen::default(), &Counts::new());
    for entry in &log.entries {
        let Entry::Boundary { is_begin, clock, test, counts } = entry else { continue };
        let new = difference(std::mem::replace(&mut known, counts), counts);
        // The parallel tests wait until all others are over.
        let serial = Vec::from_iter(open.keys().filter(|name| !parallel.contains(**name)));
        let may_be_between = serial.is_empty() && (*is_begin || open.is_empty());
        for name in if serial.is_empty() { Vec::from_iter(open.keys()) } else { serial } {
            all.entry((*name).to_owned()).or_default().add(&new);
        }
        if before_tests.is_none() {
            before_tests = Some(new);
        } else if may_be_between {
            between_tests.add(&new);
        }
        if *is_begin {
            open.entry(test).or_insert(*clock);
        } else if let Some(begun) = open.remove(test.as_str()) {
            let printed = tests.get(test.as_str()).filter(|_| parallel.contains(test.as_str()));
            all.entry(test.clone()).or_default().time = printed.copied().unwrap_or(clock.saturating_sub(begun));
        }
    }
    between_tests.add(&difference(known, &log.last_counts));

    // Examples and fuzz tests note nothing. Without any, what ran outside the tests may be a check in `TestMain`.
    let has_silent_tests = tests.keys().any(|name| !all.contains_key(*name));
    for (name, time) in tests {
        let is_silent = !all.contains_key(*name);
        let seen = all.entry((*name).to_owned()).or_insert_with(|| Seen { time: *time, ..Seen::default() });
        before_tests.iter().for_each(|counts| seen.add(counts));
        if is_silent || !has_silent_tests {
            seen.add(&between_tests.counts);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn sites(attribution: &Attribution, test: &str) -> Vec<u32> {
        attribution[test].counts.keys().copied().collect()
    }

    fn log(text: &str, last_counts: Counts) -> ReachLog {
        ReachLog { entries: text.lines().filter_map(Entry::parse).collect(), last_counts }
    }

    #[test]
    fn parallel_tests_share_what_ran_while_they_were_open_and_an_example_gets_the_rest() {
        let text = "begin 1 TestA 0:1\nbegin 2 TestB 0:1\nend 5 TestB 0:1 1:1\nbegin 6 TestC 0:1 1:1\n\
                    end 7 TestC 0:1 1:1 2:1\nend 8 TestA 0:1 1:1 2:1\nen";
        let tests = ["TestA", "TestB", "TestC", "Example"].map(|name| (name, Duration::ZERO)).into();
        let log = log(text, (0..4).map(|site| (site, 1)).collect());
        let all = attribute(&log, "=== PAUSE TestA\n=== PAUSE TestC\n", &tests);
        let found = ["TestA", "TestB", "TestC", "Example"].map(|test| sites(&all, test));
        assert_eq!(found, [[0, 2], [0, 1], [0, 2], [0, 3]]);
        assert_eq!(all["TestB"].time, Duration::from_nanos(3));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn each_serial_test_gets_just_what_it_ran(
            tests in prop::collection::vec(prop::collection::btree_map(0..6u32, 1..9u64, 0..4), 1..6),
        ) {
            let names = Vec::from_iter((0..tests.len()).map(|number| format!("Test{number}")));
            let (mut text, mut so_far) = (String::new(), Seen::default());
            let counts = |seen: &Seen| String::from_iter(seen.counts.iter().map(|(site, count)| format!(" {site}:{count}")));
            for (name, own) in names.iter().zip(&tests) {
                text += &format!("begin 0 {name}{}\n", counts(&so_far));
                so_far.add(own);
                text += &format!("end 0 {name}{}\n", counts(&so_far));
            }
            let all = attribute(&log(&text, so_far.counts), "", &names.iter().map(|name| (&**name, Duration::ZERO)).collect());
            prop_assert_eq!(Vec::from_iter(all.into_values().map(|seen| seen.counts)), tests);
        }
    }
}
