//! Reads tests' results from JUnit XML and from TAP.

use std::sync::LazyLock;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use regex::Regex;

use crate::runner::{TestName, TestResult, TestStatus};

/// A test's container is its file, from `folder`, and otherwise its class. A report that is cut short tells of the tests
/// before the cut.
pub fn junit(xml: &str, folder: &str) -> Vec<TestResult> {
    let (mut reader, mut results) = (Reader::from_str(xml), Vec::<TestResult>::new());
    let attribute = |tag: &BytesStart<'_>, name: &str| -> Option<String> {
        Some(tag.try_get_attribute(name).ok()??.unescape_value().ok()?.into())
    };
    while let Some(event) = reader.read_event().ok().filter(|event| *event != Event::Eof) {
        let (Event::Start(tag) | Event::Empty(tag)) = event else { continue };
        match (tag.name().as_ref(), results.last_mut()) {
            (b"testcase", _) => {
                let container = attribute(&tag, "file").or_else(|| attribute(&tag, "classname")).unwrap_or_default();
                let container = container.strip_prefix(folder).or(container.strip_prefix("./")).unwrap_or(&container);
                let test = TestName::new(container, attribute(&tag, "name").unwrap_or_default());
                let seconds = attribute(&tag, "time").and_then(|time| time.parse().ok()).unwrap_or_default();
                results.push(TestResult { seconds, ..TestResult::new(test, TestStatus::Passed) });
            }
            (b"failure" | b"error", Some(last)) => last.status = TestStatus::Failed,
            (b"skipped", Some(last)) => last.status = TestStatus::Skipped,
            _ => {}
        }
    }
    results
}

/// Subtests, which are indented, count through their parents. A description such as `file > name` has a container.
pub fn tap(text: &str) -> Vec<TestResult> {
    static LINE: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"^(not )?ok\b *([0-9]*) *(?:- )?(.*?)(?i: *# *(skip|todo).*)?$").ok());
    let result = |line: &str| {
        let found = LINE.as_ref()?.captures(line.trim_end())?;
        let status = match (found.get(1), found.get(4)) {
            (_, Some(_)) => TestStatus::Skipped,
            (Some(_), None) => TestStatus::Failed,
            (None, None) => TestStatus::Passed,
        };
        let description = if found[3].is_empty() { &found[2] } else { &found[3] };
        let (container, name) = description.split_once(" > ").unwrap_or(("", description));
        Some(TestResult::new(TestName::new(container, name), status))
    };
    text.lines().filter_map(result).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn in_words(results: &[TestResult]) -> Vec<String> {
        results.iter().map(|result| format!("{} {:?}", result.test, result.status)).collect()
    }

    #[test]
    fn a_directive_of_tap_makes_a_test_skipped_and_a_subtest_is_passed_over() {
        let text = "1..4\n  not ok 1 inner\nok 1 - a.t > adds\r\nnot ok 2 later # TODO soon\nokay\nnot ok 3\n";
        assert_eq!(in_words(&tap(text)), ["a.t > adds Passed", "later Skipped", "3 Failed"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn both_formats_give_the_same_results_and_any_start_of_a_report_gives_a_start_of_them(
            tests in prop::collection::vec(("[a-z][a-z <&]{0,5}[a-z]", any::<bool>()), 0..6),
            cut in any::<prop::sample::Index>(),
        ) {
            let case = |(name, fails): &(String, bool)| {
                let (name, inner) = (quick_xml::escape::escape(name), if *fails { "<failure/>" } else { "" });
                format!(r#"<testcase file="/copy/t.php" name="{name}">{inner}</testcase>"#)
            };
            let xml = format!("<testsuite>{}</testsuite>", String::from_iter(tests.iter().map(case)));
            let lines = tests.iter().map(|(name, fails)| format!("{}ok - t.php > {name}\n", if *fails { "not " } else { "" }));
            let whole = junit(&xml, "/copy/");
            prop_assert_eq!(whole.len(), tests.len());
            prop_assert_eq!(in_words(&whole), in_words(&tap(&String::from_iter(lines))));
            let start = junit(&xml[..cut.index(xml.len())], "/copy/");
            prop_assert!(start.iter().zip(&whole).all(|(own, other)| own.test == other.test));
        }
    }
}
