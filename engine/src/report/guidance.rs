//! What a report says to help with a fix, in the same words for every format.

use xeric_base::{RepoPath, listing, text};
use xeric_trial::{Item, TestPlace};

use super::file::File;
use super::full::{AnyReport, Details};
use crate::mutant::Mutant;
use crate::wording::one_line;

/// How many of a finding's tests are named beside it.
const MOST_TESTS: usize = 3;
/// How many files, and how many ranges of each, are listed as not run.
const MOST_UNCOVERED: usize = 20;

/// As `tests/test_cart.py:12 test_total`.
pub fn test_at(test: &TestPlace) -> String {
    let line = test.line.map(|line| format!(":{line}")).unwrap_or_default();
    let text = match &test.path {
        Some(path) if path.as_str() == test.name => format!("{path}{line}"),
        Some(path) => format!("{path}{line} {}", one_line(test.short_name(), 80)),
        None => test.name.clone(),
    };
    one_line(&text, 300)
}

/// The nearest tests of a finding, and how many more there are. The cases of one table count as one.
pub fn nearest_tests(details: &Details) -> Vec<String> {
    let mut lines = Vec::from_iter(details.nearest_tests.iter().take(MOST_TESTS).map(test_at));
    let (all, more) = (details.covered_by.len(), details.covered_by.len().saturating_sub(lines.len()));
    if more > 0 && !lines.is_empty() {
        lines.push(format!("and {}{more} more", if all == Item::MOST_NAMED { "at least " } else { "" }));
    }
    lines
}

/// The sentences that follow a finding's own: what is missing, and where.
pub fn sentences(any: &impl AnyReport, finding: &Mutant) -> Vec<String> {
    any.details(finding).map(sentences_of).unwrap_or_default()
}

pub fn sentences_of(details: &Details) -> Vec<String> {
    let tests = nearest_tests(details);
    let reached = (!tests.is_empty()).then(|| format!("Reached by {}.", tests.join(", ")));
    details.missing.iter().map(|hint| hint.sentence()).chain(reached).collect()
}

/// As `killed by test_total`, where the killer is known.
pub fn killed(details: Option<&Details>) -> String {
    match details.map(|own| &own.killed_by) {
        Some(killers) if !killers.is_empty() => format!("killed by {}", one_line(&listing(killers), 300)),
        _ => "killed".to_owned(),
    }
}

/// The earlier findings that are now killed.
pub fn fixed(any: &impl AnyReport) -> impl Iterator<Item = &Mutant> {
    any.report().mutants.iter().filter(|mutant| any.additions().fixed.contains(&mutant.id))
}

/// A file's changed lines that no test runs. Lines without a word in them do not end a range.
pub fn uncovered_ranges(file: &File) -> Vec<(u32, u32)> {
    let source = text::display(&file.source);
    let lines = Vec::from_iter(source.lines());
    let is_gap_empty = |after: u32, before: u32| {
        let gap = lines.get(after as usize..before as usize - 1);
        gap.is_some_and(|gap| !gap.iter().any(|line| line.contains(char::is_alphanumeric)))
    };
    let stretches = file.uncovered.0.chunk_by(|(_, last), (first, _)| last < first && is_gap_empty(*last, *first));
    stretches.map(|stretch| (stretch[0].0, stretch[stretch.len() - 1].1)).collect()
}

/// For each file with such lines, as in `cart.py:12-14, 20`.
pub fn uncovered_places(any: &impl AnyReport) -> Vec<String> {
    let place = |(path, ranges): (&RepoPath, Vec<(u32, u32)>)| {
        let range =
            |(first, last): &(u32, u32)| if first == last { first.to_string() } else { format!("{first}-{last}") };
        let more =
            ranges.len().checked_sub(MOST_UNCOVERED).filter(|more| *more > 0).map(|more| format!("and {more} more"));
        let listed = Vec::from_iter(ranges.iter().take(MOST_UNCOVERED).map(range).chain(more));
        format!("{}:{}", one_line(&path.to_string(), 300), listed.join(", "))
    };
    let files = Vec::from_iter(any.report().files.iter().filter(|file| !file.uncovered.0.is_empty()));
    let more = (files.len() > MOST_UNCOVERED).then(|| format!("and {} more files", files.len() - MOST_UNCOVERED));
    files.iter().take(MOST_UNCOVERED).map(|file| place((&file.path, uncovered_ranges(file)))).chain(more).collect()
}
