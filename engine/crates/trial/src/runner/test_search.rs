//! Finds where a test is written, from its name and the text of its file. It goes by how tests are usually laid out.

use std::sync::LazyLock;

use regex::Regex;

/// A suite or a test of Node's runners, and its title. The title of a table of cases comes after the table.
static TITLED: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let title = r#"\(\s*(?:'((?:[^'\\\n]|\\.)*)'|"((?:[^"\\\n]|\\.)*)"|`([^`]*)`)\s*,"#;
    Regex::new(&format!(r"(?:\b(?:describe|suite|context|it|test|specify)(?:\.\w+)*|\)){title}")).ok()
});
/// What stands for a case's own value in a title.
static PLACEHOLDER: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"%[a-z#]|\$\{[^}]*\}|\$[\w.]+").ok());

/// The offset of `name` where it follows one of some words, at or after `from`.
pub fn after_keyword(source: &str, from: usize, keywords: &str, name: &str) -> Option<usize> {
    let definition = Regex::new(&format!(r"\b(?:{keywords})\s+`?{}\b", regex::escape(name))).ok()?;
    definition.find_at(source, from).map(|found| found.end() - name.len())
}

fn indentation_at(source: &str, offset: usize) -> usize {
    let line = &source[source[..offset].rfind('\n').map_or(0, |at| at + 1)..];
    line.len() - line.trim_start().len()
}

/// The offset of the test whose title ends `name`. Of several, the one whose suites' titles make up most of the rest. A
/// test whose title is all computed is found by its suite.
pub fn by_title(source: &str, name: &str) -> Option<usize> {
    let (titled, placeholder) = (TITLED.as_ref()?, PLACEHOLDER.as_ref()?);
    // The titles around the one at hand, each with its indentation and how much of the name it has.
    let mut around: Vec<(usize, usize)> = Vec::new();
    let mut best: Option<((bool, usize), usize)> = None;
    for found in titled.captures_iter(source) {
        let (start, title) = (found.get(0)?.start(), found.iter().skip(1).flatten().next()?.as_str().replace('\\', ""));
        let pieces = Vec::from_iter(placeholder.split(&title));
        let length = if pieces.iter().all(|piece| name.contains(piece)) { pieces.concat().len() } else { 0 };
        let indentation = indentation_at(source, start);
        around.retain(|(outer, _)| *outer < indentation);
        around.push((indentation, length));
        let score = around.iter().map(|(_, length)| length).sum();
        let is_its_end = length > 0 && pieces.last().is_some_and(|last| name.ends_with(last));
        let is_its_suite =
            length > 0 && ["describe", "suite", "context"].iter().any(|own| source[start..].starts_with(own));
        if (is_its_end || is_its_suite) && best.is_none_or(|(known, _)| (is_its_end, score) > known) {
            best = Some(((is_its_end, score), start));
        }
    }
    best.map(|(_, start)| start)
}

/// The offset of a function whose name is a word of `name`, or else of the longest string that `name` ends with.
pub fn in_any_language(source: &str, name: &str) -> Option<usize> {
    static STRING: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r#"'([^'\n]+)'|"([^"\n]+)""#).ok());
    let function = name.rsplit(['#', ':']).next().and_then(|last| last.split([' ', '(']).next());
    let by_name = function
        .filter(|own| !own.is_empty())
        .and_then(|own| after_keyword(source, 0, "def|function|fun|fn|sub|void", own));
    by_name.or_else(|| {
        let strings = STRING.as_ref()?.captures_iter(source).filter_map(|found| found.get(1).or(found.get(2)));
        strings
            .filter(|own| name.ends_with(own.as_str()))
            .min_by_key(|own| std::cmp::Reverse(own.len()))
            .map(|own| own.start())
    })
}

/// The lines of the test that begins at an offset: up to the next code that is indented no further.
pub fn text_of_test(source: &str, offset: usize) -> &str {
    let (indentation, rest) = (indentation_at(source, offset), &source[offset..]);
    let is_inside = |line: &&str| {
        let code = line.trim_start();
        code.is_empty() || line.len() - code.len() > indentation || code.starts_with([')', '}', ']', '{'])
    };
    let mut lines = rest.split_inclusive('\n');
    let length = lines.next().into_iter().chain(lines.take_while(is_inside)).map(str::len).sum();
    &rest[..length]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const SOURCE: &str = "describe('cart', () => {\n  it('is empty', () => {\n    a()\n  })\n})\n\
        describe(\"list\", () => {\n  it('is empty', () => {})\n  it.each([1, 2])('holds %i items', () => {})\n})\n";

    #[test]
    fn a_title_is_found_in_its_own_suite_and_as_one_of_a_table() {
        let line = |name| by_title(SOURCE, name).map(|at| SOURCE[..at].matches('\n').count() + 1);
        let names = ["cart > is empty", "list is empty", "list > holds 2 items", "list > is full"];
        assert_eq!(names.map(line), [Some(2), Some(7), Some(8), Some(6)]);
        assert_eq!(text_of_test(SOURCE, by_title(SOURCE, names[0]).unwrap()).lines().count(), 4);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_test_is_found_after_any_other_code(before in "([a-z é'\"`(),%]|\n){0,40}", name in "[a-z]{1,8}") {
            let source = format!("{before}\ndef test_{name}_more():\ndef test_{name}():\n");
            let found = after_keyword(&source, 0, "def", &format!("test_{name}")).unwrap();
            prop_assert_eq!(text_of_test(&source, found), format!("test_{name}():\n"));
            prop_assert_eq!(in_any_language(&source, &format!("Cart#test_{name}")), Some(found));
            prop_assert!(by_title(&source, &name).is_none_or(|at| source.is_char_boundary(at)));
        }
    }
}
