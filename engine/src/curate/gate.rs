//! What a change to the rules does, and whether it may be merged.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::Serialize;
use xeric_arid::syntax::Status;
use xeric_base::{Problem, RepoPath};

use super::base::Base;
use super::check::Checked;
use super::score::{Bar, Cited, RuleScore, Scores};
use super::survey::{Shift, Survey};
use crate::feedback::{Feedback, Label};
use crate::propose::MutantId;
use crate::report::VERSION;
use crate::settings::Settings;
use crate::{Error, Project, Snapshot};

#[derive(Debug, Default, Serialize)]
pub struct Gate {
    pub version: u32,
    pub base: String,
    pub passed: bool,
    pub min_precision: f64,
    /// How many labels it was judged by.
    pub labels: usize,
    /// What lint and the examples found. With an error among them, nothing else is looked at.
    pub problems: Vec<Problem>,
    /// The rules that were edited, added or removed, and those whose score has moved.
    pub rules: Vec<Moved>,
    pub shifts: Vec<Shift>,
    /// The please-fix mutants that were mutable, and are now suppressed or in a file that is passed over.
    pub newly_hidden: Vec<Hidden>,
    /// The changed rules that are active, with a precision under the bar.
    pub imprecise: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Moved {
    pub id: String,
    /// Its text, its status or a pattern that it uses is not as it was.
    pub changed: bool,
    pub before: Option<RuleScore>,
    pub after: Option<RuleScore>,
}

#[derive(Debug, Serialize)]
pub struct Hidden {
    #[serde(flatten)]
    pub mutant: Cited,
    pub rules: Vec<String>,
}

/// Compares the working tree's rules, packs and settings with those at its merge base with `base`, on the code under `paths`.
pub fn gate(project: &Project, base: Option<&str>, paths: Vec<RepoPath>) -> Result<Gate, Error> {
    gate_with_warnings(project, base, paths).map(|(gate, _)| gate)
}

/// The same, with warnings about what the comparison could not show.
pub fn gate_with_warnings(
    project: &Project,
    base: Option<&str>,
    paths: Vec<RepoPath>,
) -> Result<(Gate, Vec<String>), Error> {
    let base = Base::find(project, base)?;
    let checked = Checked::new(project, &[])?;
    let mut gate = Gate::new(project, &base.name);
    let lints = checked.problems.iter().filter(|problem| !problem.is_error()).cloned();
    gate.problems = checked.test()?.failures.into_iter().chain(lints).collect();
    if checked.problems.iter().any(Problem::is_error) {
        return Ok((gate, Vec::new()));
    }
    let (old, old_settings) = base.load(&checked.snapshot)?;
    // A change is held to the stricter of the two bars, so that it cannot lower the bar for its own rules.
    gate.min_precision = gate.min_precision.max(Bar::of(&old_settings).min_precision);
    // The base's feedback counts too, so that a change cannot pass by deleting the labels that it would fail on.
    let mut feedback = Feedback::load(project)?;
    feedback.merge_committed(project, &base.commit)?;

    let (before, mut warnings) = (Side { snapshot: &old, settings: &old_settings }, Vec::new());
    gate.judge(project, before, &checked.snapshot, &feedback)?;
    if let Some(feedback) = Feedback::without_excuses(project, &base.commit)? {
        let mut strict = Gate { min_precision: gate.min_precision, ..Gate::default() };
        strict.judge(project, before, &checked.snapshot, &feedback)?;
        if gate.take_failures(strict) {
            let why = "the not-useful votes that the base lacks cannot excuse this change; have them merged first, by themselves";
            warnings.push(why.to_owned());
        }
    }
    let (gate, more) = gate.conclude(project, old, checked.snapshot, paths)?;
    Ok((gate, [warnings, more].concat()))
}

/// Compares two snapshots that load, under today's settings and feedback. `name` says what the old one is.
pub(crate) fn gate_between(
    project: &Project,
    name: &str,
    old: Snapshot,
    new: Snapshot,
) -> Result<(Gate, Vec<String>), Error> {
    let mut gate = Gate::new(project, name);
    gate.judge(project, Side { snapshot: &old, settings: &project.settings }, &new, &Feedback::load(project)?)?;
    gate.conclude(project, old, new, Vec::new())
}

/// What decides, on one side of a change, which mutants a run may show.
#[derive(Clone, Copy)]
struct Side<'a> {
    snapshot: &'a Snapshot,
    settings: &'a Settings,
}

impl Side<'_> {
    /// The please-fix mutants that no run would show. For one whose whole file is passed over, `rules` says why.
    fn hidden(
        &self,
        project: &Project,
        scores: &Scores,
        feedback: &Feedback,
    ) -> Result<BTreeMap<MutantId, Hidden>, Error> {
        let (mut all, excluded) = (suppressed(scores), self.settings.patterns(&self.settings.exclude)?);
        for labelled in feedback.labels().filter(|labelled| labelled.label == Label::PleaseFix) {
            let (case, path) = (labelled.case(), &labelled.case().path);
            let cause = match self.snapshot.language_of(path) {
                _ if path.relative_to(&project.home).is_some_and(|path| excluded.matches_file(path)) => {
                    "xeric.yaml: exclude"
                }
                None => "plugins: none for this file",
                Some(language) if language.language(path)?.skips_path(path.as_str()).is_some() => {
                    "plugins: skipped file"
                }
                Some(_) => continue,
            };
            all.entry(case.id).or_insert_with(|| Hidden { mutant: Cited::of(case), rules: vec![cause.to_owned()] });
        }
        Ok(all)
    }
}

impl Gate {
    fn new(project: &Project, base: &str) -> Self {
        let min_precision = Bar::of(&project.settings).min_precision;
        Self { version: VERSION, base: base.to_owned(), min_precision, ..Self::default() }
    }

    /// Scores both snapshots, and notes the rules that have moved and the mutants that are hidden.
    fn judge(&mut self, project: &Project, old: Side<'_>, new: &Snapshot, feedback: &Feedback) -> Result<(), Error> {
        let bar = Bar { min_precision: self.min_precision, ..Bar::of(&project.settings) };
        let (before, after) = (Scores::of(old.snapshot, feedback, bar)?, Scores::of(new, feedback, bar)?);
        let (old_texts, new_texts) = (texts(old.snapshot), texts(new));
        for id in old_texts.keys().chain(new_texts.keys()).collect::<BTreeSet<_>>() {
            let (changed, before, after) = (old_texts.get(id) != new_texts.get(id), before.rule(id), after.rule(id));
            let counts = |score: Option<&RuleScore>| score.map(|score| (score.not_useful, score.please_fix));
            let is_imprecise = |score: &RuleScore| {
                score.status == Status::Active && score.precision.is_some_and(|own| own < bar.min_precision)
            };
            self.imprecise.extend((changed && after.is_some_and(is_imprecise)).then(|| id.clone()));
            if changed || counts(before) != counts(after) {
                self.rules.push(Moved { id: id.clone(), changed, before: before.cloned(), after: after.cloned() });
            }
        }
        let already = old.hidden(project, &before, feedback)?;
        let now = Side { snapshot: new, settings: &project.settings }.hidden(project, &after, feedback)?;
        self.newly_hidden =
            now.into_iter().filter(|(id, _)| !already.contains_key(id)).map(|(_, hidden)| hidden).collect();
        self.labels = after.labels;
        Ok(())
    }

    /// Adds what another judgement of the same change fails on. Returns whether any of that is new.
    fn take_failures(&mut self, mut other: Self) -> bool {
        other.newly_hidden.retain(|new| self.newly_hidden.iter().all(|known| known.mutant.id != new.mutant.id));
        other.imprecise.retain(|id| !self.imprecise.contains(id));
        let is_any_new = !other.newly_hidden.is_empty() || !other.imprecise.is_empty();
        // A rule is shown with the score that it fails on.
        for moved in other.rules.into_iter().filter(|moved| other.imprecise.contains(&moved.id)) {
            if let Some(shown) = self.rules.iter_mut().find(|shown| shown.id == moved.id) {
                *shown = moved;
            }
        }
        self.newly_hidden.extend(other.newly_hidden);
        self.imprecise.extend(other.imprecise);
        is_any_new
    }

    /// Adds the failing examples of the packs' changed rules, the lines that move, and the verdict.
    fn conclude(
        mut self,
        project: &Project,
        old: Snapshot,
        new: Snapshot,
        paths: Vec<RepoPath>,
    ) -> Result<(Self, Vec<String>), Error> {
        let catalogue = new.catalogue();
        let changed =
            catalogue.rules().filter(|(_, rule)| self.rules.iter().any(|own| own.changed && own.id == rule.id.text));
        let of_packs =
            Vec::from_iter(changed.filter(|(_, rule)| catalogue.is_from_pack(&rule.file)).map(|(index, _)| index));
        if !of_packs.is_empty() {
            self.problems.extend(xeric_arid::run_examples(catalogue, &of_packs, &new.parsers()?).failures);
        }
        let mut survey = Survey::new(project, paths, Arc::new(old))?;
        self.shifts = survey.update(project, Arc::new(new))?;
        self.passed = self.problems.is_empty() && self.newly_hidden.is_empty() && self.imprecise.is_empty();
        Ok((self, survey.warnings().to_vec()))
    }
}

/// For each rule, all that decides what it suppresses. Its doc and its examples do not.
fn texts(snapshot: &Snapshot) -> BTreeMap<String, String> {
    let catalogue = snapshot.catalogue();
    let each = catalogue.rules().map(|(index, rule)| {
        let mut pieces = vec![rule.status.word()];
        for clause in &rule.clauses {
            let patterns = std::iter::once(&clause.pattern).chain(&clause.except);
            pieces.extend(patterns.map(|pattern| &rule.file.text()[pattern.range.indices()]));
            pieces.extend(clause.only.iter().chain(&clause.operators).chain(&clause.into).map(|word| &*word.text));
        }
        pieces.extend(rule.languages.iter().chain(&rule.overrides).map(|word| &*word.text));
        pieces.extend(catalogue.definitions_used_by(index).iter().map(|definition| definition.text()));
        (rule.id.text.clone(), pieces.iter().flat_map(|piece| piece.split_whitespace()).collect::<Vec<_>>().join(" "))
    });
    each.collect()
}

/// The please-fix mutants that active rules suppress.
fn suppressed(scores: &Scores) -> BTreeMap<MutantId, Hidden> {
    let mut all = BTreeMap::new();
    for rule in scores.rules.iter().filter(|rule| rule.status == Status::Active) {
        for mutant in &rule.hides {
            all.entry(mutant.id)
                .or_insert_with(|| Hidden { mutant: mutant.clone(), rules: Vec::new() })
                .rules
                .push(rule.id.clone());
        }
    }
    all
}
