//! What a change to the rules does, and whether it may be merged.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::Serialize;
use xeric_arid::syntax::Status;
use xeric_arid::{Origin, RuleFile};
use xeric_base::{Problem, RepoPath, SourceFile, text};

use super::check::Checked;
use super::score::{Bar, Cited, RuleScore, Scores};
use super::survey::{Shift, Survey};
use crate::feedback::Feedback;
use crate::project::RULES_FOLDER;
use crate::propose::MutantId;
use crate::report::VERSION;
use crate::settings::{self, Settings};
use crate::snapshot::Sources;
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
    /// The please-fix mutants that were mutable, and are suppressed now.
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

/// Compares the working tree's rules and settings with those at its merge base with `base`, on the code under `paths`.
pub fn gate(project: &Project, base: Option<&str>, paths: Vec<RepoPath>) -> Result<Gate, Error> {
    let mut feedback = Feedback::load(project)?;
    let (name, old) = at_base(project, base, &mut feedback)?;
    let bar = Bar::of(&project.settings);
    let mut gate = Gate { version: VERSION, base: name, min_precision: bar.min_precision, ..Gate::default() };

    let checked = Checked::new(project, &[])?;
    let lints = checked.problems.iter().filter(|problem| !problem.is_error()).cloned();
    gate.problems = checked.test()?.failures.into_iter().chain(lints).collect();
    if checked.problems.iter().any(Problem::is_error) {
        return Ok(gate);
    }
    let new = Arc::new(checked.snapshot);
    let (before, after) = (Scores::of(&old, &feedback, bar)?, Scores::of(&new, &feedback, bar)?);
    let (old_texts, new_texts) = (texts(&old), texts(&new));
    for id in old_texts.keys().chain(new_texts.keys()).collect::<BTreeSet<_>>() {
        let (changed, before, after) = (old_texts.get(id) != new_texts.get(id), before.rule(id), after.rule(id));
        let counts = |score: Option<&RuleScore>| score.map(|score| (score.not_useful, score.please_fix));
        let is_imprecise = |score: &RuleScore| {
            score.status == Status::Active && score.precision.is_some_and(|own| own < bar.min_precision)
        };
        gate.imprecise.extend((changed && after.is_some_and(is_imprecise)).then(|| id.clone()));
        if changed || counts(before) != counts(after) {
            gate.rules.push(Moved { id: id.clone(), changed, before: before.cloned(), after: after.cloned() });
        }
    }
    let already = hidden(&before);
    gate.newly_hidden =
        hidden(&after).into_iter().filter(|(id, _)| !already.contains_key(id)).map(|(_, hidden)| hidden).collect();
    gate.labels = after.labels;
    gate.shifts = Survey::new(project, paths, Arc::new(old))?.update(project, new)?;
    gate.passed = gate.problems.is_empty() && gate.newly_hidden.is_empty() && gate.imprecise.is_empty();
    Ok(gate)
}

/// The base's name and its rules, with today's plugins. Its feedback is taken in too, so that a change cannot pass by
/// deleting the labels that it would fail on.
fn at_base(project: &Project, base: Option<&str>, feedback: &mut Feedback) -> Result<(String, Snapshot), Error> {
    let no_history =
        || Error::usage("there is no commit to compare the rules with", "run this in a git repository that has one");
    let git = project.tree.git().ok_or_else(no_history)?;
    let (commit, name) = git.merge_base(base)?.ok_or_else(no_history)?;
    let files = |path: &str| {
        let found = git.files_in(&commit, &project.home.join(path).unwrap_or_default())?;
        Ok::<_, Error>(found.into_iter().map(|(path, bytes)| (format!("{name}:{path}"), bytes)))
    };
    // A base with a mistake in it must not stand in the way of the change that mends it.
    let mut sources = Sources::without_project_rules(project)?;
    sources.settings =
        files(settings::FILE_NAME)?.find_map(|(name, bytes)| Settings::parse(&bytes, &name).ok()).unwrap_or_default();
    for (name, bytes) in files(RULES_FOLDER)? {
        let is_hidden = name.rsplit(RULES_FOLDER).next().is_some_and(|inner| inner.contains("/."));
        if let Some(text) =
            text::decode(&bytes, &name).ok().filter(|_| name.to_lowercase().ends_with(".arid") && !is_hidden)
        {
            sources.rules.push(RuleFile { source: SourceFile::new(name, text), origin: Origin::Project });
        }
    }
    feedback.merge_committed(project, &commit)?;
    Ok((name.clone(), Snapshot::build_with_problems(&sources, project.plugin_cache().as_deref())?.0))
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
fn hidden(scores: &Scores) -> BTreeMap<MutantId, Hidden> {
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
