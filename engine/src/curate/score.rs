//! Each rule's precision: of the labelled mutants that it suppresses, the share that were not useful.

use std::collections::BTreeMap;

use serde::Serialize;
use xeric_arid::RuleIndex;
use xeric_arid::syntax::Status;
use xeric_base::{Operator, RepoPath};

use super::judge::{Judge, Judged, Judgements};
use super::worktree::{OpenFile, each_file};
use crate::feedback::{Case, Feedback, Label};
use crate::propose::MutantId;
use crate::report::VERSION;
use crate::settings::Settings;
use crate::{Error, Project, Snapshot};

/// What a rule is held to.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Bar {
    pub min_precision: f64,
    pub min_labels: usize,
}

impl Bar {
    pub fn of(settings: &Settings) -> Self {
        Self {
            min_precision: settings.min_precision.unwrap_or(0.8),
            min_labels: settings.min_labels.map_or(10, usize::from),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Flag {
    Promote,
    Demote,
    TooLittleEvidence,
}

/// A labelled mutant, for display.
#[derive(Debug, Clone, Serialize)]
pub struct Cited {
    pub id: MutantId,
    pub path: RepoPath,
    pub line: u32,
    pub operator: Operator,
    pub original: String,
    pub replacement: String,
    #[serde(skip)]
    pub summary: String,
}

impl Cited {
    pub fn of(case: &Case) -> Self {
        let Case { id, path, line, operator, original, replacement, .. } = case.clone();
        Self {
            id,
            path,
            line,
            operator,
            original,
            replacement,
            summary: format!("{}  {}", &id.to_string()[..8], case.summary()),
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct RuleScore {
    pub id: String,
    pub status: Status,
    pub not_useful: usize,
    pub please_fix: usize,
    /// With the bounds of its 95% Wilson interval. Without labels, all three are unknown.
    pub precision: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// Of its labelled mutants, those that no other active rule suppresses.
    pub alone: usize,
    /// The same counts over all mutants of some code, where that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_code: Option<Reach>,
    /// The please-fix mutants that it suppresses, or would.
    pub hides: Vec<Cited>,
    pub flag: Option<Flag>,
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Reach {
    pub suppressed: usize,
    pub alone: usize,
}

#[derive(Debug, Clone, Serialize)]
pub struct Scores {
    pub version: u32,
    pub snapshot: String,
    #[serde(flatten)]
    pub bar: Bar,
    pub labels: usize,
    /// Labels whose source no plugin can read now. They are in no score.
    pub unreadable: usize,
    /// In the order of their ids.
    pub rules: Vec<RuleScore>,
    /// The not-useful mutants that no active rule suppresses.
    pub uncaught: Vec<Cited>,
}

/// The 95% Wilson score interval of a share.
pub fn wilson(hits: usize, all: usize) -> Option<(f64, f64)> {
    const Z: f64 = 1.959_963_984_540_054;
    let (share, count) = (hits as f64 / all as f64, all as f64);
    let centre = share + Z * Z / (2.0 * count);
    let margin = Z * (share * (1.0 - share) / count + Z * Z / (4.0 * count * count)).sqrt();
    let bound = |at: f64| (at / (1.0 + Z * Z / count)).clamp(0.0, 1.0);
    (all > 0).then(|| {
        (if hits == 0 { 0.0 } else { bound(centre - margin) }, if hits == all { 1.0 } else { bound(centre + margin) })
    })
}

/// In the order of their files and lines.
fn cited<'c>(cases: impl Iterator<Item = &'c Case>) -> Vec<Cited> {
    let mut all = Vec::from_iter(cases.map(Cited::of));
    all.sort_by(|a, b| (&a.path, a.line).cmp(&(&b.path, b.line)));
    all
}

impl RuleScore {
    fn new(id: &str, status: Status, labels: &[(Label, &Case, bool)], bar: Bar, cites: bool) -> Self {
        let to_fix = labels.iter().filter(|(label, ..)| *label == Label::PleaseFix).map(|(_, case, _)| *case);
        let (please_fix, hides) = (to_fix.clone().count(), cited(to_fix.filter(|_| cites)));
        let not_useful = labels.len() - please_fix;
        let precision = (!labels.is_empty()).then(|| not_useful as f64 / labels.len() as f64);
        let (low, high) = wilson(not_useful, labels.len()).unzip();
        let is_under = |share: Option<f64>| share.is_some_and(|share| share < bar.min_precision);
        let has_evidence = labels.len() >= bar.min_labels;
        let flag = match status {
            // A few labels are enough to condemn a rule, if even the top of its interval is too low.
            Status::Active if is_under(high) || has_evidence && is_under(precision) => Some(Flag::Demote),
            _ if !has_evidence => Some(Flag::TooLittleEvidence),
            Status::Shadow if please_fix == 0 => Some(Flag::Promote),
            _ => None,
        };
        let alone = labels.iter().filter(|(.., is_alone)| *is_alone).count();
        Self {
            id: id.to_owned(),
            status,
            not_useful,
            please_fix,
            precision,
            low,
            high,
            alone,
            in_code: None,
            hides,
            flag,
        }
    }
}

impl Scores {
    pub fn of(snapshot: &Snapshot, feedback: &Feedback, bar: Bar) -> Result<Self, Error> {
        Ok(Self::of_judgements(snapshot, &Judge::default().judge(snapshot, feedback)?, bar, true))
    }

    /// Without `cites`, `hides` and `uncaught` stay empty.
    pub(crate) fn of_judgements(snapshot: &Snapshot, judgements: &Judgements<'_>, bar: Bar, cites: bool) -> Self {
        let mut by_rule: BTreeMap<RuleIndex, Vec<(Label, &Case, bool)>> = BTreeMap::new();
        let mut uncaught = Vec::new();
        for Judged { labelled, suppressors, .. } in &judgements.all {
            for rule in suppressors.all() {
                by_rule.entry(rule).or_default().push((labelled.label, labelled.case(), suppressors.needs(rule)));
            }
            if cites && labelled.label == Label::NotUseful && suppressors.active.is_empty() {
                uncaught.push(labelled.case());
            }
        }
        let uncaught = cited(uncaught.into_iter());
        let scored =
            snapshot.catalogue().rules().filter(|(_, rule)| !rule.is_exception && rule.status != Status::Retired);
        let rules = scored.map(|(index, rule)| {
            RuleScore::new(&rule.id.text, rule.status, &by_rule.remove(&index).unwrap_or_default(), bar, cites)
        });
        let mut rules: Vec<RuleScore> = rules.collect();
        rules.sort_by(|a, b| a.id.cmp(&b.id));
        let (labels, unreadable) = (judgements.all.len(), judgements.unreadable);
        Self { version: VERSION, snapshot: snapshot.id().to_owned(), bar, labels, unreadable, rules, uncaught }
    }

    pub fn rule(&self, id: &str) -> Option<&RuleScore> {
        self.rules.iter().find(|rule| rule.id == id)
    }

    /// Adds what each rule does to all mutants of the files at or under `paths`.
    pub fn count_in_code(&mut self, project: &Project, snapshot: &Snapshot, paths: &[RepoPath]) -> Result<(), Error> {
        let files = each_file(project, snapshot, paths, |file| Ok(reach_in(&file)))?;
        self.rules.iter_mut().for_each(|rule| rule.in_code = None);
        self.add_reach(snapshot, files.iter().flatten().map(|(rule, reach)| (*rule, *reach)));
        Ok(())
    }

    /// Adds to each rule's `in_code`.
    pub(crate) fn add_reach(&mut self, snapshot: &Snapshot, reaches: impl Iterator<Item = (RuleIndex, Reach)>) {
        let mut sums: BTreeMap<RuleIndex, Reach> = BTreeMap::new();
        reaches.for_each(|(rule, reach)| sums.entry(rule).or_default().add(reach));
        let by_id =
            BTreeMap::from_iter(sums.into_iter().map(|(rule, sum)| (&snapshot.catalogue().rule(rule).id.text, sum)));
        for rule in &mut self.rules {
            rule.in_code.get_or_insert_default().add(by_id.get(&rule.id).copied().unwrap_or_default());
        }
    }
}

impl Reach {
    fn add(&mut self, more: Self) {
        self.suppressed += more.suppressed;
        self.alone += more.alone;
    }
}

/// What each rule does to all the mutants of one file.
pub(super) fn reach_in(file: &OpenFile<'_>) -> BTreeMap<RuleIndex, Reach> {
    let mut reach = BTreeMap::<_, Reach>::new();
    for mutant in &file.candidates {
        let suppressors = file.bench.suppressors(mutant.node, &mutant.operator, &mutant.change);
        for rule in suppressors.all() {
            reach.entry(rule).or_default().add(Reach { suppressed: 1, alone: usize::from(suppressors.needs(rule)) });
        }
    }
    reach
}
