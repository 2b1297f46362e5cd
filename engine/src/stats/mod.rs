//! How often mutants survive, and how often a finding is worth a test.

pub mod history;

use std::collections::BTreeMap;

use serde::Serialize;

use crate::Error;
use crate::feedback::{Feedback, Label};
use crate::propose::MutantId;
use crate::report::VERSION;

#[derive(Debug, Default, Serialize)]
pub struct Stats {
    pub version: u32,
    pub runs: u32,
    pub total: Row,
    pub operators: BTreeMap<String, Row>,
    pub languages: BTreeMap<String, Row>,
    /// A mutant is in the month of its first test, and a label in that of its latest vote, in UTC.
    pub months: BTreeMap<String, Row>,
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Row {
    /// Mutants that built, each counted once.
    pub tested: u32,
    pub survived: u32,
    pub unviable: u32,
    pub please_fix: u32,
    pub not_useful: u32,
    pub survival: Option<f64>,
    pub productivity: Option<f64>,
}

/// [`Stats`] with the fields that were added after it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct FullStats {
    #[serde(flatten)]
    pub stats: Stats,
    /// How many of its please-fix findings a test has killed since.
    pub fixed: usize,
}

impl FullStats {
    pub fn of(feedback: &Feedback) -> Result<Self, Error> {
        let is_of_a_finding =
            |id: &MutantId| feedback.labels_among(id.0..=id.0).any(|(_, own)| own.votes.iter().any(|vote| !vote.audit));
        Ok(Self { stats: Stats::of(feedback)?, fixed: feedback.fixed()?.into_iter().filter(is_of_a_finding).count() })
    }
}

impl Stats {
    /// Labels from audits are left out: they are of mutants that no reviewer would have seen.
    pub fn of(feedback: &Feedback) -> Result<Self, Error> {
        let (runs, groups) = feedback.store().map(|store| store.groups()).transpose()?.unwrap_or_default();
        let mut stats = Self { version: VERSION, runs, ..Self::default() };
        for group in groups {
            stats.add([group.operator, group.language, group.month], |row| match &*group.status {
                "unviable" => row.unviable += group.count,
                "survived" => (row.tested, row.survived) = (row.tested + group.count, row.survived + group.count),
                _ => row.tested += group.count,
            });
        }
        for labelled in feedback.labels().filter(|labelled| labelled.votes.iter().any(|vote| !vote.audit)) {
            let (case, month) = (labelled.case(), labelled.latest.time.strftime("%Y-%m").to_string());
            stats.add([case.operator.to_string(), case.language.clone(), month], |row| match labelled.label {
                Label::PleaseFix => row.please_fix += 1,
                Label::NotUseful => row.not_useful += 1,
            });
        }
        Ok(stats)
    }

    /// Just the labels of `months`, which take no look into the store.
    pub(crate) fn answers_by_month(feedback: &Feedback) -> BTreeMap<String, Row> {
        let mut months = BTreeMap::<_, Row>::new();
        for labelled in feedback.labels().filter(|labelled| labelled.votes.iter().any(|vote| !vote.audit)) {
            let date = jiff::tz::Offset::UTC.to_datetime(labelled.latest.time);
            let row = months.entry((date.year(), date.month())).or_default();
            *if labelled.label == Label::PleaseFix { &mut row.please_fix } else { &mut row.not_useful } += 1;
            row.productivity = Some(f64::from(row.please_fix) / f64::from(row.please_fix + row.not_useful));
        }
        months.into_iter().map(|((year, month), row)| (format!("{year}-{month:02}"), row)).collect()
    }

    fn add(&mut self, names: [String; 3], count: impl Fn(&mut Row)) {
        let tables = [&mut self.operators, &mut self.languages, &mut self.months];
        let share = |part: u32, all: u32| (all > 0).then(|| f64::from(part) / f64::from(all));
        for row in
            tables.into_iter().zip(names).map(|(table, name)| table.entry(name).or_default()).chain([&mut self.total])
        {
            count(row);
            row.survival = share(row.survived, row.tested);
            row.productivity = share(row.please_fix, row.please_fix + row.not_useful);
        }
    }
}
