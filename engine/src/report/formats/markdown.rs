//! Findings as Markdown. Whatever comes from the change stands in a code span or a fence, where it is only text.

use std::fmt::Write;

use crate::report::text::{self, Palette, printable};
use crate::report::{AnyReport, Mutant, counted, guidance};

/// A step summary of GitHub holds 1 MiB.
const MOST_BYTES: usize = 900_000;

/// More backticks than the code has in a row.
fn fence(code: &str, least: usize) -> String {
    "`".repeat(code.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

pub fn inline(code: &str) -> String {
    let (code, fence) = (printable(code).replace('\n', " "), fence(code, 1));
    let gap = if fence.len() > 1 || code.is_empty() { " " } else { "" };
    format!("{fence}{gap}{code}{gap}{fence}")
}

/// The sentence, then the diff.
pub fn finding(mutant: &Mutant) -> String {
    let mut diff = String::new();
    let _ = text::diff(mutant, &Palette::new(false), &mut diff);
    // Without the line numbers, so that each line begins with its sign.
    let diff: String = diff
        .lines()
        .map(|line| format!("{}\n", line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit())))
        .collect();
    let fence = fence(&diff, 3);
    format!("{}\n\n{fence}diff\n{diff}{fence}\n", mutant.sentence_with(inline))
}

/// What helps with a fix, if anything does. It has names and values from the change, so it is in a fence too.
pub(crate) fn guidance(any: &impl AnyReport, finding: &Mutant) -> String {
    let Some(details) = any.details(finding) else { return String::new() };
    let tests = guidance::nearest_tests(details).into_iter().enumerate();
    let tests = tests.map(|(place, test)| format!("{:10} {test}", if place == 0 { "Reached by" } else { "" }));
    let lines = details.missing.iter().map(|hint| text::one_line(&hint.sentence(), 600)).chain(tests);
    let text = String::from_iter(lines.map(|line| line + "\n"));
    let fence = fence(&text, 3);
    if text.is_empty() { text } else { format!("\n{fence}text\n{text}{fence}\n") }
}

fn list(heading: &str, entries: impl Iterator<Item = String>, out: &mut String) -> std::fmt::Result {
    let entries = String::from_iter(entries.map(|entry| format!("- {entry}\n")));
    if entries.is_empty() { Ok(()) } else { write!(out, "\n{heading}\n\n{entries}") }
}

pub fn report(any: &impl AnyReport, out: &mut String) -> std::fmt::Result {
    let report = any.report();
    writeln!(out, "### xeric: {}\n", counted(report.funnel.shown, "finding"))?;
    text::funnel(any, &Palette::new(false), out)?;
    let fixed = |mutant: &Mutant| {
        format!(
            "{}, {}",
            inline(&format!("{}:{}", mutant.path, mutant.line)),
            inline(&guidance::killed(any.details(mutant)))
        )
    };
    list("Fixed:", guidance::fixed(any).map(fixed), out)?;
    list("No test runs these changed lines:", guidance::uncovered_places(any).iter().map(|place| inline(place)), out)?;
    for (number, mutant) in any.ranked_findings().into_iter().enumerate() {
        if out.len() > MOST_BYTES {
            return writeln!(out, "\n… and {} more.", report.funnel.shown - number);
        }
        let place = inline(&format!("{}:{}", mutant.path, mutant.line));
        let same_gap = text::same_gap(any, mutant).map(|lines| format!("\n{lines}\n")).unwrap_or_default();
        let (finding, guidance) = (finding(mutant), guidance(any, mutant));
        writeln!(out, "\n#### {place}\n\n{finding}{same_gap}{guidance}\nTo answer: `{}`", mutant.how_to_answer())?;
    }
    report.warnings.iter().try_for_each(|warning| writeln!(out, "\nWarning: {}", inline(warning)))
}
