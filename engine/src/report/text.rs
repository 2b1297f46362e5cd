//! A report for people: each finding as a small diff, then the funnel.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use console::Style;
use xeric_base::{Change, Status, listing};

use super::{AnyReport, Details, Funnel, Mutant, Report, counted, guidance};
pub use crate::wording::{one_line, printable};

/// The most lines of one side of a diff that are shown.
const TALLEST: usize = 8;
/// The most characters shown on either side of an edit.
const WIDEST_CONTEXT: usize = 100;

/// The styles of one output, all plain where it has no colour.
#[derive(Debug, Clone)]
pub struct Palette {
    pub bold: Style,
    pub dim: Style,
    pub red: Style,
    pub green: Style,
    pub yellow: Style,
}

impl Palette {
    pub fn new(has_colour: bool) -> Self {
        let base = || Style::new().force_styling(has_colour);
        Self {
            bold: base().bold(),
            dim: base().dim(),
            red: base().red(),
            green: base().green(),
            yellow: base().yellow(),
        }
    }
}

/// The output of `xeric run`.
pub fn findings(any: &impl AnyReport, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    for mutant in any.ranked_findings() {
        finding(any, mutant, palette, out)?;
        writeln!(out)?;
    }
    if any.additions().is_of_named {
        verdicts(any, palette, out)?;
        return endnotes(any.report(), out);
    }
    let listed = Vec::from_iter(guidance::fixed(any));
    listed.iter().try_for_each(|mutant| verdict_line(any, mutant, palette, out))?;
    if !listed.is_empty() {
        writeln!(out)?;
    }
    let uncovered = guidance::uncovered_places(any);
    if !uncovered.is_empty() {
        writeln!(out, "No test runs these changed lines:\n  {}\n", uncovered.join("\n  "))?;
    }
    funnel(any, palette, out)
}

fn finding(any: &impl AnyReport, mutant: &Mutant, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    heading(mutant, palette, out)?;
    diff(mutant, palette, out)?;
    writeln!(out, "  {}", printable(&mutant.sentence()))?;
    same_gap(any, mutant).iter().try_for_each(|lines| writeln!(out, "  {lines}"))?;
    if let Some(details) = any.details(mutant) {
        details.missing.iter().try_for_each(|hint| writeln!(out, "  {}", printable(&hint.sentence())))?;
        for (place, test) in guidance::nearest_tests(details).iter().enumerate() {
            writeln!(out, "  {:10} {test}", if place == 0 { "Reached by" } else { "" })?;
        }
    }
    let steps =
        [format!("To check a fix: {}", mutant.how_to_check()), format!("To answer: {}", mutant.how_to_answer())];
    steps.iter().try_for_each(|step| writeln!(out, "  {}", palette.dim.apply_to(step)))
}

/// A mutant's place, operator and id.
pub(crate) fn heading(mutant: &Mutant, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let place = palette.bold.apply_to(format!("{}:{}", mutant.path, mutant.line));
    writeln!(out, "{place}  {}", palette.dim.apply_to(format!("{} {}", mutant.operator, mutant.id)))
}

/// A mutant's status in words, to follow "it is".
pub(crate) fn verdict(mutant: &Mutant, details: Option<&Details>) -> String {
    let words = match mutant.status {
        Status::Killed => guidance::killed(details),
        Status::Timeout => format!("{}, out of time", guidance::killed(details)),
        Status::Survived => return "not killed".to_owned(),
        Status::Pending => "not tested".to_owned(),
        Status::Unviable => "not a valid program".to_owned(),
        Status::NotCovered => "not run by any test".to_owned(),
        Status::Error => "without a verdict".to_owned(),
    };
    mutant.reason.as_ref().map_or(words.clone(), |reason| format!("{words} ({})", one_line(reason, 200)))
}

fn verdict_line(any: &impl AnyReport, mutant: &Mutant, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let start = match mutant.status {
        Status::Survived if any.additions().is_of_named => palette.yellow.apply_to("Not fixed: "),
        _ => palette.green.apply_to(if any.additions().fixed.contains(&mutant.id) { "Fixed: " } else { "" }),
    };
    let (path, id) = (&mutant.path, &mutant.id.to_string()[..8]);
    writeln!(out, "{start}{path}:{} {} {id} is {}", mutant.line, mutant.operator, verdict(mutant, any.details(mutant)))
}

/// Each mutant's status, on a line.
pub fn verdicts(any: &impl AnyReport, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    any.report().mutants.iter().try_for_each(|mutant| verdict_line(any, mutant, palette, out))
}

/// A sentence on the other lines that a finding stands for, if there are any.
pub(super) fn same_gap(any: &impl AnyReport, finding: &Mutant) -> Option<String> {
    let lines = Vec::from_iter(any.grouped_lines(finding).iter().map(u32::to_string));
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    (!lines.is_empty()).then(|| format!("The same gap shows on {noun} {}.", listing(&lines)))
}

/// What became of the change, in a line or two.
pub fn funnel(any: &impl AnyReport, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let report = any.report();
    let (Funnel { mutants, killed, shown, .. }, unshown) = (report.funnel, any.unshown());
    let others = [
        (unshown.grouped, "in the same gaps"),
        (unshown.hidden, "hidden by rules"),
        (unshown.others, "more survived"),
        (report.dismissed.len(), "answered as not useful"),
        (report.count(Status::Unviable), "did not build"),
        (report.count(Status::Error), "could not be tested"),
        (report.count(Status::Pending), "not tested"),
        (unshown.untried, "too slow to try"),
    ];
    let others: Vec<String> =
        others.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")).collect();
    let shown = if shown > 0 { &palette.yellow } else { &palette.green }.apply_to(format!("{shown} shown"));
    write!(out, "{} → {} → {killed} killed → {shown}", lines_funnel(any), counted(mutants, "mutant"))?;
    writeln!(out, "{}", if others.is_empty() { String::new() } else { format!(" ({})", others.join(", ")) })?;
    let mut rules = BTreeMap::<&str, usize>::new();
    let hiding = any.additions().details.values().flat_map(|details| &details.hidden_by);
    hiding.for_each(|rule| *rules.entry(rule).or_default() += 1);
    if !rules.is_empty() {
        let rules = Vec::from_iter(rules.iter().map(|(rule, count)| format!("{} ({count})", printable(rule))));
        writeln!(out, "{}", palette.dim.apply_to(format!("Survivors are hidden by {}.", rules.join(", "))))?;
    }
    endnotes(report, out)
}

fn endnotes(report: &Report, out: &mut dyn Write) -> fmt::Result {
    if report.partial {
        writeln!(out, "This report is partial: the run was cut short.")?;
    }
    note(report, out)
}

/// The output of `xeric mutants`.
pub fn mutants(any: &impl AnyReport, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let report = any.report();
    for mutant in &report.mutants {
        let place = palette.bold.apply_to(format!("{}:{}", mutant.path, mutant.line));
        let uncovered = if mutant.status == Status::NotCovered { "  (not covered)" } else { "" };
        writeln!(out, "{place}  {}{}", summary(mutant, palette), palette.dim.apply_to(uncovered))?;
    }
    let gap = if report.mutants.is_empty() { "" } else { "\n" };
    writeln!(out, "{gap}{} → {}", lines_funnel(any), counted(report.funnel.mutants, "mutant"))?;
    note(report, out)
}

/// A mutant on one line.
pub fn summary(mutant: &Mutant, palette: &Palette) -> String {
    let replacement =
        if mutant.typed_change().is_deletion() { "(removed)".to_owned() } else { one_line(&mutant.replacement, 50) };
    let (original, replacement) =
        (palette.red.apply_to(one_line(&mutant.original, 50)), palette.green.apply_to(replacement));
    format!("{}  {original}  →  {replacement}", palette.dim.apply_to(&mutant.operator))
}

fn lines_funnel(any: &impl AnyReport) -> String {
    let Funnel { changed_lines, covered_lines, non_arid_lines, .. } = any.report().funnel;
    let coverage = match any.lines_without_coverage() {
        0 => format!("{covered_lines} covered"),
        unknown if unknown == changed_lines => "coverage unknown".to_owned(),
        unknown => format!("{} covered, and coverage unknown for {unknown}", covered_lines.saturating_sub(unknown)),
    };
    format!("{} → {coverage} → {non_arid_lines} not arid", counted(changed_lines, "changed line"))
}

fn note(report: &Report, out: &mut dyn Write) -> fmt::Result {
    report.note.iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
}

/// The mutant in its line, before and after.
pub fn diff(mutant: &Mutant, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    indented_diff(mutant, usize::MAX, palette, out)
}

/// The same, with at most `dedent` spaces taken from the start of each line.
pub(crate) fn indented_diff(mutant: &Mutant, dedent: usize, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let (before, after) = mutant.context();
    let (before, after) = (printable(&before), printable(&after));
    let before = match before.char_indices().nth_back(WIDEST_CONTEXT) {
        Some((at, _)) => format!("…{}", &before[at..]),
        None => before,
    };
    let after = console::truncate_str(&after, WIDEST_CONTEXT, "…");
    // What keeps a program valid in the place of a statement, such as `pass`, would only distract.
    let is_bare_removal = mutant.typed_change().is_deletion()
        && before.trim().is_empty()
        && (mutant.typed_change() == Change::Removed || after.is_empty());
    let sides = [('-', &mutant.original, &palette.red), ('+', &mutant.replacement, &palette.green)];
    let width = mutant.end_line.to_string().len();
    let indent = dedent.min(before.len() - before.trim_start_matches(' ').len());
    for (sign, code, style) in sides.into_iter().take(if is_bare_removal { 1 } else { 2 }) {
        let code = printable(code.trim_end_matches('\n'));
        let last = code.matches('\n').count();
        for (index, piece) in code.split('\n').enumerate().take(if last < TALLEST { TALLEST } else { TALLEST - 1 }) {
            let spaces = piece.len() - piece.trim_start_matches(' ').len();
            let (head, piece) =
                if index == 0 { (&before[indent..], piece) } else { ("", &piece[spaces.min(indent)..]) };
            let tail = if index == last { &after } else { "" };
            let number = palette.dim.apply_to(format!("{:>width$}", mutant.line as usize + index));
            let changed = style.clone().bold().apply_to(console::truncate_str(piece, 2 * WIDEST_CONTEXT, "…"));
            writeln!(out, "  {number} {}{changed}{}", style.apply_to(format!("{sign} {head}")), style.apply_to(tail))?;
        }
        if last >= TALLEST {
            writeln!(out, "  {:width$} {}", "", style.apply_to(format!("{sign} … {} more lines", last + 2 - TALLEST)))?;
        }
    }
    Ok(())
}
