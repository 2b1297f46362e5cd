//! An explanation for people: the source, with notes under its lines.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use console::{Style, measure_text_width};
use xeric_base::{Status, text};

use super::{Explained, Explanation};
use crate::feedback::Label;
use crate::report::Suppressed;
use crate::report::text::{Palette, one_line, printable, summary};
use crate::select::{Estimate, Why};

/// How many lines are shown on each side of the one that was asked about.
const CONTEXT: u32 = 2;

struct Page<'a> {
    explanation: &'a Explanation,
    palette: &'a Palette,
    /// Of the line numbers.
    width: usize,
}

pub fn source(explanation: &Explanation, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "{}  {}", palette.bold.apply_to(&explanation.path), palette.dim.apply_to(&explanation.language))?;
    for skipped in &explanation.skipped {
        writeln!(out, "{} {}", palette.yellow.apply_to("skipped in a run:"), skipped.reason)?;
    }
    let count = explanation.tree.lines().count();
    let lines =
        explanation.line.map_or(1..=count, |line| line.saturating_sub(CONTEXT).max(1)..=(line + CONTEXT).min(count));
    let page = Page { explanation, palette, width: lines.end().to_string().len() };

    let mut spans: BTreeMap<u32, Vec<(&Suppressed, bool)>> = BTreeMap::new();
    let all = explanation
        .suppressed
        .iter()
        .map(|span| (span, true))
        .chain(explanation.shadowed.iter().map(|span| (span, false)));
    for (span, is_active) in all {
        (span.line..=span.end_line).for_each(|line| spans.entry(line).or_default().push((span, is_active)));
    }
    let mutants: BTreeMap<u32, &[Explained]> = explanation
        .mutants
        .chunk_by(|a, b| a.mutant.line == b.mutant.line)
        .map(|on_line| (on_line[0].mutant.line, on_line))
        .collect();
    for line in lines {
        page.line(line, spans.get(&line).map_or(&[], Vec::as_slice), out)?;
        page.mutants(mutants.get(&line).copied().unwrap_or_default(), out)?;
    }
    if let Some(line) = explanation.line.filter(|_| explanation.mutants.is_empty()) {
        writeln!(out, "\nNo operator applies to line {line}.")?;
    }
    for (id, doc) in &explanation.rules {
        writeln!(
            out,
            "\n{}\n  {}",
            palette.bold.apply_to(id),
            printable(doc).replace('\n', "\n  ").replace("\n  \n", "\n\n")
        )?;
    }
    Ok(())
}

impl Page<'_> {
    fn note(&self, note: impl fmt::Display, out: &mut dyn Write) -> fmt::Result {
        writeln!(out, "{:width$} {} {note}", "", self.palette.dim.apply_to("│"), width = self.width + 2)
    }

    fn line(&self, line: u32, spans: &[(&Suppressed, bool)], out: &mut dyn Write) -> fmt::Result {
        let Self { explanation, palette, width } = self;
        let whole = explanation.tree.lines().range_of(line).indices();
        let shown = |from: usize, to: usize| {
            printable(text::display(&text::narrow(&explanation.tree.source()[from..to])).trim_end_matches('\n'))
        };
        let is_arid = spans.iter().any(|(_, is_active)| *is_active);
        let mark = palette.yellow.apply_to(if is_arid { '~' } else { ' ' });
        let number = if explanation.line == Some(line) { &palette.bold } else { &palette.dim }
            .apply_to(format!("{line:>width$}"));
        writeln!(
            out,
            "{}",
            format!("{number} {mark} {} {}", palette.dim.apply_to("│"), shown(whole.start, whole.end)).trim_end()
        )?;

        // A span is named where it starts, or where the part that is shown does.
        let is_named_here = |span: &Suppressed| line == explanation.line.unwrap_or(span.line);
        for (span, is_active) in spans.iter().filter(|(span, _)| is_named_here(span)) {
            let (start, end) = (whole.start.max(span.start_byte as usize), whole.end.min(span.end_byte as usize));
            let under = shown(start, end);
            let before = measure_text_width(&shown(whole.start, start)) + under.len() - under.trim_start().len();
            let (style, what): (&Style, _) =
                if *is_active { (&palette.yellow, "arid") } else { (&palette.dim, "shadow") };
            let reach = if span.end_line > span.line {
                format!(", lines {}-{}", span.line, span.end_line)
            } else {
                String::new()
            };
            let reason = span.reason.as_ref().map(|reason| format!(" ({})", printable(reason))).unwrap_or_default();
            let underline = "~".repeat(measure_text_width(under.trim()).max(1));
            self.note(
                style.apply_to(format!("{:before$}{underline} {what}{reach}: {}{reason}", "", span.rules.join(", "))),
                out,
            )?;
        }
        Ok(())
    }

    /// For one line that was asked about, every mutant. Otherwise the chosen one, and a count of the rest.
    fn mutants(&self, mutants: &[Explained], out: &mut dyn Write) -> fmt::Result {
        let palette = self.palette;
        let is_brief = self.explanation.line.is_none();
        let open = mutants.iter().filter(|explained| explained.suppressed_by.is_empty()).count();
        for Explained { mutant, chosen, why, estimate, label, suppressed_by } in
            mutants.iter().filter(|explained| explained.chosen || !is_brief)
        {
            let (sign, remark) = match (chosen, &suppressed_by[..]) {
                (true, [_, ..]) => ('▶', format!("survived, and is hidden by {}", suppressed_by.join(", "))),
                (false, [_, ..]) if mutant.reason.is_some() => {
                    ('✗', format!("survived, and is hidden by {}", suppressed_by.join(", ")))
                }
                (true, _) if is_brief && open > 1 => ('▶', format!("1 of {open}")),
                (true, _) => ('▶', if is_brief { String::new() } else { "chosen".to_owned() }),
                (_, []) if *label == Some(Label::NotUseful) => ('✗', "answered as not useful".to_owned()),
                (_, []) => {
                    ('·', if mutant.status == Status::NotCovered { "not covered".to_owned() } else { String::new() })
                }
                (_, rules) => ('✗', format!("hidden by {}", rules.join(", "))),
            };
            let odds = estimate.filter(|_| !is_brief && sign != '✗').map(|estimate| odds(&estimate));
            let remark = odds.into_iter().chain([remark]).collect::<Vec<_>>().join("  ");
            self.note(
                format!("  {sign} {}  {}", summary(mutant, palette), palette.dim.apply_to(remark.trim_end()))
                    .trim_end(),
                out,
            )?;
            if let Some(why) = why.filter(|_| !is_brief).and_then(reason) {
                self.note(palette.dim.apply_to(format!("    {why}")), out)?;
            }
        }
        let hidden = mutants.iter().flat_map(|explained| &explained.suppressed_by);
        let is_underlined = |rule: &&String| {
            let line = mutants[0].mutant.line;
            self.explanation
                .suppressed
                .iter()
                .any(|span| (span.line..=span.end_line).contains(&line) && span.rules.contains(rule))
        };
        let narrow: std::collections::BTreeSet<&str> =
            hidden.filter(|rule| is_brief && !is_underlined(rule)).map(String::as_str).collect();
        if !narrow.is_empty() {
            let some = if open == 0 { "all" } else { "some" };
            self.note(
                palette.dim.apply_to(format!("  ✗ {some} mutants hidden by {}", Vec::from_iter(narrow).join(", "))),
                out,
            )?;
        }
        Ok(())
    }
}

fn odds(estimate: &Estimate) -> String {
    let Estimate { survival, productivity, neighbours, answers } = estimate;
    let (survival, productivity) = (survival * 100.0, productivity * 100.0);
    format!("survives {survival:.0}% ({neighbours:.1} like it), useful {productivity:.0}% ({answers:.1})")
}

fn reason(why: Why) -> Option<&'static str> {
    Some(match why {
        Why::All => return None,
        Why::Random => "at random",
        Why::Exploration => "at random, as on one line in ten, so that history keeps learning",
        Why::PleaseFix => "because it has been answered with please-fix",
        Why::Earlier => "because an earlier run chose it",
        Why::History => "because, by history, it is the likeliest to survive and be worth a test",
    })
}

/// The named nodes, each with its field, kind, roles and text.
pub fn tree(explanation: &Explanation, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    tree_with_facts(explanation, &[], palette, out)
}

/// The same, with what [`facts`](super::facts) gives.
pub fn tree_with_facts(
    explanation: &Explanation,
    facts: &[Vec<String>],
    palette: &Palette,
    out: &mut dyn Write,
) -> fmt::Result {
    for (place, row) in explanation.tree_rows().enumerate() {
        let facts = String::from_iter(
            facts.get(place).into_iter().flatten().map(|fact| format!("  {}", palette.yellow.apply_to(fact))),
        );
        let field = row.field.map(|field| format!("{field}: ")).unwrap_or_default();
        let roles = if row.roles.is_empty() { String::new() } else { format!(" [{}]", row.roles.join(" ")) };
        let end = (row.end_byte as usize).min(row.start_byte as usize + 200);
        let code = one_line(&String::from_utf8_lossy(&explanation.tree.source()[row.start_byte as usize..end]), 40);
        let name = row
            .name
            .filter(|name| *name != code)
            .map(|name| format!("  named {}", printable(&name)))
            .unwrap_or_default();
        let (kind, roles, code) =
            (palette.bold.apply_to(row.kind), palette.green.apply_to(roles), palette.dim.apply_to(code));
        writeln!(out, "{:indent$}{field}{kind}{roles}  {code}{name}{facts}", "", indent = 2 * row.depth)?;
    }
    Ok(())
}
