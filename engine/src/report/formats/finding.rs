//! What the formats share: where a finding is, and what is said of it.

use std::collections::HashMap;

use crate::report::file::{Place, Places};
use crate::report::{Mutant, Report};

/// Each finding with its start and end, where its source is at hand.
pub fn placed(report: &Report) -> Vec<(&Mutant, Option<(Place, Place)>)> {
    let files: HashMap<_, Places<'_>> = report.files.iter().map(|file| (&file.path, file.places())).collect();
    let span = |mutant: &Mutant| {
        files.get(&mutant.path).and_then(|file| file.at(mutant.start_byte).zip(file.at(mutant.end_byte)))
    };
    report.findings().map(|mutant| (mutant, span(mutant))).collect()
}

pub fn message(mutant: &Mutant) -> String {
    format!("{} To answer: {}", mutant.sentence(), mutant.how_to_answer())
}
