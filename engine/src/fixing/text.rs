//! One mutant in full, for people.

use std::fmt::{self, Write};

use xeric_base::Status;
use xeric_trial::Item;

use super::lookup::Known;
use crate::report::guidance;
use crate::report::text::{self, Palette, one_line, printable};
use crate::run::NamedMutant;

/// The most lines that are shown above and below the edit: within a function, and outside any.
const AROUND_IN_FUNCTION: u32 = 20;
const AROUND_OUTSIDE: u32 = 3;
const WIDEST_LINE: usize = 160;

/// The function that holds the mutant, as it now is. Of a long one, its first line and those near the edit.
fn surroundings(named: &NamedMutant, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let mutant = named.mutant();
    let around = |lines: u32| mutant.line.saturating_sub(lines)..=mutant.line + lines;
    let (near, whole) = (around(AROUND_IN_FUNCTION), named.function_lines().unwrap_or(around(AROUND_OUTSIDE)));
    let (source, width) = (xeric_base::text::display(&mutant.source), whole.end().to_string().len());
    let mut is_cut = false;
    for (number, line) in (1..).zip(source.lines()).filter(|(number, _)| whole.contains(number)) {
        let was_cut = std::mem::replace(&mut is_cut, !near.contains(&number) && number != *whole.start());
        let sign = if (mutant.line..=mutant.end_line).contains(&number) { '>' } else { ' ' };
        if !is_cut {
            let (number, line) = (palette.dim.apply_to(format!("{number:>width$}")), printable(line.trim_end()));
            let text = format!("  {number} {sign} {}", console::truncate_str(&line, WIDEST_LINE, "…"));
            writeln!(out, "  {}", text.trim_end())?;
        } else if !was_cut {
            writeln!(out, "    {:>width$}", "…")?;
        }
    }
    Ok(())
}

/// The output of `xeric show`.
pub fn show(known: &Known, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let Known { mutant, details, label, .. } = known;
    let id = &mutant.id.to_string()[..8];
    text::heading(mutant, palette, out)?;
    text::diff(mutant, palette, out)?;
    match mutant.status {
        Status::Survived => writeln!(out, "  {}", printable(&mutant.sentence()))?,
        _ => writeln!(out, "  It is {}.", text::verdict(mutant, Some(details)))?,
    }
    let notes = [
        mutant.reason.clone().filter(|_| mutant.status == Status::Survived),
        (details.confirmed == Some(false))
            .then(|| "It has not been confirmed under the whole test command.".to_owned()),
        details.missing.as_ref().map(|hint| hint.sentence()),
        details.missing.as_ref().map(|_| {
            format!("If no test can tell it from the original, it is equivalent: xeric feedback add {id} not-useful")
        }),
        details.grouped_with.map(|id| format!("It is in the same gap as {id}.")),
        (!details.hidden_by.is_empty()).then(|| format!("It is hidden by {}.", details.hidden_by.join(", "))),
        label.map(|label| format!("It has been answered: {label}.")),
        known.in_tree().is_err().then(|| "Its line has changed since it was tested.".to_owned()),
    ];
    notes.iter().flatten().try_for_each(|note| writeln!(out, "  {}", printable(note)))?;
    if let Ok(named) = known.in_tree() {
        writeln!(out, "  Its code")?;
        surroundings(named, palette, out)?;
    }
    if !details.covered_by.is_empty() {
        writeln!(out, "  Reached by")?;
    } else if mutant.status == Status::Survived {
        writeln!(out, "  Which tests reach it is not known, since it was tested with the whole command.")?;
    }
    for name in &details.covered_by {
        let place = details.nearest_tests.iter().find(|test| test.name == *name);
        writeln!(out, "    {}", place.map_or_else(|| one_line(name, 300), guidance::test_at))?;
    }
    if details.covered_by.len() == Item::MOST_NAMED {
        writeln!(out, "    and perhaps more: only the nearest {} are kept", Item::MOST_NAMED)?;
    }
    let steps = [
        format!("To make the edit: xeric show {id} --patch | git apply"),
        format!("To test it: xeric run --mutant {id}"),
    ];
    steps
        .iter()
        .filter(|_| known.in_tree().is_ok())
        .try_for_each(|step| writeln!(out, "  {}", palette.dim.apply_to(step)))
}
