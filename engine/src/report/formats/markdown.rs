//! Findings as Markdown. Whatever comes from the change stands in a code span or a fence, where it is only text.

use std::fmt::Write;

use crate::report::text::{self, Palette, printable};
use crate::report::{AnyReport, Mutant, counted};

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

pub fn report(any: &impl AnyReport, out: &mut String) -> std::fmt::Result {
    let report = any.report();
    writeln!(out, "### xeric: {}\n", counted(report.funnel.shown, "finding"))?;
    text::funnel(any, &Palette::new(false), out)?;
    for (number, mutant) in any.ranked_findings().into_iter().enumerate() {
        if out.len() > MOST_BYTES {
            return writeln!(out, "\n… and {} more.", report.funnel.shown - number);
        }
        let place = inline(&format!("{}:{}", mutant.path, mutant.line));
        let same_gap = text::same_gap(any, mutant).map(|lines| format!("\n{lines}\n")).unwrap_or_default();
        writeln!(out, "\n#### {place}\n\n{}{same_gap}\nTo answer: `{}`", finding(mutant), mutant.how_to_answer())?;
    }
    report.warnings.iter().try_for_each(|warning| writeln!(out, "\nWarning: {}", inline(warning)))
}
