//! One mutant in full, for people.

use std::fmt::{self, Write};

use xeric_base::Status;

use super::lookup::Known;
use crate::report::guidance;
use crate::report::text::{self, Palette, one_line, printable};

/// The output of `xeric show`.
pub fn show(known: &Known, palette: &Palette, out: &mut dyn Write) -> fmt::Result {
    let Known { mutant, details, label, .. } = known;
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
        details.grouped_with.map(|id| format!("It is in the same gap as {id}.")),
        (!details.hidden_by.is_empty()).then(|| format!("It is hidden by {}.", details.hidden_by.join(", "))),
        label.map(|label| format!("It has been answered: {label}.")),
        known.in_tree().is_err().then(|| "Its line has changed since it was tested.".to_owned()),
    ];
    notes.iter().flatten().try_for_each(|note| writeln!(out, "  {}", printable(note)))?;
    if !details.covered_by.is_empty() {
        writeln!(out, "  Reached by")?;
    }
    for name in &details.covered_by {
        let place = details.nearest_tests.iter().find(|test| test.name == *name);
        writeln!(out, "    {}", place.map_or_else(|| one_line(name, 300), guidance::test_at))?;
    }
    let id = &mutant.id.to_string()[..8];
    let steps = [
        format!("To make the edit: xeric show {id} --patch | git apply"),
        format!("To test it: xeric run --mutant {id}"),
    ];
    steps
        .iter()
        .filter(|_| known.in_tree().is_ok())
        .try_for_each(|step| writeln!(out, "  {}", palette.dim.apply_to(step)))
}
