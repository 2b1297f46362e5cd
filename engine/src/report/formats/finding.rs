//! What the formats share: where a finding is, and what is said of it.

use std::collections::HashMap;

use crate::report::file::{Place, Places};
use crate::report::{AnyReport, Mutant, Report, guidance};

/// Each finding with its start and end, where its source is at hand.
pub fn placed(report: &Report) -> Vec<(&Mutant, Option<(Place, Place)>)> {
    let files: HashMap<_, Places<'_>> = report.files.iter().map(|file| (&file.path, file.places())).collect();
    let span = |mutant: &Mutant| {
        files.get(&mutant.path).and_then(|file| file.at(mutant.start_byte).zip(file.at(mutant.end_byte)))
    };
    report.findings().map(|mutant| (mutant, span(mutant))).collect()
}

pub fn message(any: &impl AnyReport, mutant: &Mutant) -> String {
    let sentences = [vec![mutant.sentence()], guidance::sentences(any, mutant)].concat();
    format!("{} To answer: {}", sentences.join(" "), mutant.how_to_answer())
}
