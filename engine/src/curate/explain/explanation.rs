//! Works out a file's arid code and mutants, with the reason for each.

use std::collections::BTreeMap;

use serde::Serialize;
use xeric_arid::Subject;
use xeric_arid::syntax::Status;
use xeric_base::RepoPath;
use xeric_change::{ChangedLines, Reversal};
use xeric_parse::{Node, Role, Tree};

use super::spared::name_spared;
use crate::curate::survivors::survivors;
use crate::feedback::{Feedback, Label};
use crate::propose::{self, Input, Suppression};
use crate::report::{Mutant, Skipped, Suppressed, VERSION};
use crate::run::{Choice, Scope, changed_files};
use crate::select::{Estimate, Guide, Selection, Why, select};
use crate::snapshot::LoadedLanguage;
use crate::{Error, Project, Snapshot, coverage};

/// The reason of a mutant that the store has as a survivor.
const SURVIVED: &str = "it has survived a run";

#[derive(Debug, Serialize)]
pub struct Explanation {
    pub version: u32,
    pub snapshot: String,
    pub path: RepoPath,
    pub language: String,
    /// The one line that was asked about.
    pub line: Option<u32>,
    /// Why a run would pass over the file, or a part of it.
    pub skipped: Vec<Skipped>,
    pub suppressed: Vec<Suppressed>,
    /// What shadow rules match.
    pub shadowed: Vec<Suppressed>,
    /// Every mutant that the plugin has, suppressed or not.
    pub mutants: Vec<Explained>,
    /// The doc of each rule that is named above.
    pub rules: BTreeMap<String, String>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub tree: Tree,
}

#[derive(Debug, Serialize)]
pub struct Explained {
    #[serde(flatten)]
    pub mutant: Mutant,
    /// The one of its line that a run would test.
    pub chosen: bool,
    pub why: Option<Why>,
    pub estimate: Option<Estimate>,
    pub label: Option<Label>,
    pub suppressed_by: Vec<String>,
}

/// Reads and parses a file that the user named, even one that a run would skip.
pub fn open<'s>(
    project: &Project,
    snapshot: &'s Snapshot,
    path: &RepoPath,
    line: Option<u32>,
) -> Result<(&'s LoadedLanguage, Tree), Error> {
    let language = snapshot.language_of(path).ok_or_else(|| {
        Error::usage(
            format!("no plugin knows the language of {path}"),
            format!("name a source file in: {}", snapshot.language_names()),
        )
    })?;
    let source = xeric_base::text::read(
        &path.under(project.tree.root()),
        &path.to_string(),
        xeric_parse::MAX_SOURCE_BYTES as u64,
    )?;
    let tree = propose::parse(language, path, source.into())?
        .map_err(|error| Error::usage(format!("{path} is {error}"), "a run skips this file"))?;
    match line.filter(|line| !(1..=tree.lines().count()).contains(line)) {
        Some(line) => Err(Error::usage(
            format!("{path} has no line {line}"),
            format!("its lines are 1 to {}", tree.lines().count()),
        )),
        None => Ok((language, tree)),
    }
}

/// A file can be explained where there is no change to find, as outside a repository.
fn reversal(project: &Project, snapshot: &Snapshot, scope: &Scope, path: &RepoPath) -> Option<Reversal> {
    changed_files(project, snapshot, scope, std::slice::from_ref(path)).ok()?.reversals.remove(path)
}

pub fn explain(
    project: &Project,
    snapshot: &Snapshot,
    choice: &Choice,
    path: &RepoPath,
    line: Option<u32>,
) -> Result<Explanation, Error> {
    let (language, tree) = open(project, snapshot, path, line)?;
    let mut warnings = Vec::new();
    let wanted = if choice.coverage.is_empty() { &[][..] } else { &[path] };
    let coverage = coverage::read(project, &choice.coverage, wanted, &mut |warning| warnings.push(warning))?;
    let coverage = coverage.get(path);
    let lines = &line.map_or(ChangedLines::All, |line| ChangedLines::Only([line].into()));
    let mut proposed = propose::propose_for_change(
        snapshot,
        language,
        &Input { path, tree: &tree, lines, coverage, suppression: Suppression::Traced },
        reversal(project, snapshot, &choice.scope, path).as_ref(),
    )?;

    let mut skipped = changed_files(project, snapshot, &Scope::All, std::slice::from_ref(path))?.skipped;
    skipped.extend(language.language(path)?.skips_content(&tree).map(|reason| Skipped::by_design(path, reason)));
    let feedback = Feedback::without_sources(project)?;
    let survivors = survivors(snapshot, &feedback, (path, &tree), &proposed.candidates)?;
    let (catalogue, guide) = (snapshot.catalogue(), Guide::of(project, feedback));
    let Selection { chosen, estimates, .. } =
        select(&tree, &proposed.candidates, choice.strategy, choice.seed, &guide)?;
    let chosen: BTreeMap<_, Why> =
        chosen.iter().filter(|(one, _)| one.is_covered).map(|(one, why)| (one.id, *why)).collect();
    let hidden_by = |id| {
        let rules = survivors.get(&id).into_iter().flat_map(|survivor| &survivor.suppressors.active);
        rules.map(|rule| catalogue.rule(*rule).id.text.clone())
    };
    let as_tested = |mutant: Mutant| match survivors.contains_key(&mutant.id) {
        true => Mutant { reason: Some(SURVIVED.to_owned()), ..mutant },
        false => mutant,
    };
    let explained = proposed.candidates.iter().enumerate().map(|(at, candidate)| Explained {
        mutant: as_tested(Mutant::new(path, tree.source(), candidate)),
        chosen: chosen.contains_key(&candidate.id),
        why: chosen.get(&candidate.id).copied(),
        estimate: estimates.as_ref().map(|all| all[at]),
        label: guide.label(candidate.id),
        suppressed_by: candidate.suppressors.iter().cloned().chain(hidden_by(candidate.id)).collect(),
    });
    let mutants: Vec<Explained> = explained.collect();

    let subject = Subject { tree: &tree, path: path.as_str(), ran: &|line| coverage?.ran(line) };
    let is_asked = |node: Node<'_>| line.is_none_or(|line| tree.lines().lines_of(node.range()).contains(&line));
    let matches = language.labeller(snapshot, path)?.matches(&subject);
    name_spared(&mut proposed.suppressed, &matches.labels(), catalogue, &tree);
    let shadowed: Vec<Suppressed> = matches
        .each()
        .filter(|(rule, node)| catalogue.rule(*rule).status == Status::Shadow && is_asked(*node))
        .map(|(rule, node)| {
            Suppressed::new(path, tree.lines(), node.range(), vec![catalogue.rule(rule).id.text.clone()], None)
        })
        .collect();

    let spans = proposed.suppressed.iter().chain(&shadowed).flat_map(|span| &span.rules);
    let named: std::collections::BTreeSet<&String> =
        spans.chain(mutants.iter().flat_map(|mutant| &mutant.suppressed_by)).collect();
    let rules = catalogue
        .rules()
        .filter(|(_, rule)| named.contains(&rule.id.text))
        .map(|(_, rule)| (rule.id.text.clone(), rule.doc.clone()));
    Ok(Explanation {
        version: VERSION,
        snapshot: snapshot.id().to_owned(),
        path: path.clone(),
        language: language.name().to_owned(),
        line,
        rules: rules.collect(),
        skipped: [skipped, proposed.skipped].concat(),
        suppressed: proposed.suppressed,
        shadowed,
        mutants,
        warnings: [warnings, proposed.warnings].concat(),
        tree,
    })
}

/// For each of [`Explanation::tree_rows`], the facts that hold of it. Those of a run are known if one has left a survivor in
/// the part that is explained.
pub fn facts(project: &Project, snapshot: &Snapshot, explanation: &Explanation) -> Result<Vec<Vec<String>>, Error> {
    let Explanation { path, tree, line, .. } = explanation;
    let language = snapshot.language_named(&explanation.language)?;
    let lines = &line.map_or(ChangedLines::All, |line| ChangedLines::Only([line].into()));
    let input = Input { path, tree, lines, coverage: None, suppression: Suppression::Off };
    let reversal = reversal(project, snapshot, &Choice::of(project).scope, path);
    let candidates = propose::propose_for_change(snapshot, language, &input, reversal.as_ref())?.candidates;
    let survivors = survivors(snapshot, &Feedback::without_sources(project)?, (path, tree), &candidates)?;
    let fullest =
        survivors.into_values().map(|survivor| survivor.seen).max_by_key(|seen| seen.observations.mutants.len());
    let seen = fullest.unwrap_or_default();
    let subject = Subject { tree, path: path.as_str(), ran: &|line| seen.ran(line) };
    let weigher = language.labeller(snapshot, path)?.weigher(&subject, &seen.observations);
    Ok(explanation.asked_nodes().map(|node| weigher.facts_of(node)).collect())
}

/// One named node, as `--tree` shows it.
#[derive(Debug, Serialize)]
pub struct TreeRow<'t> {
    pub depth: usize,
    pub line: u32,
    pub start_byte: u32,
    pub end_byte: u32,
    pub field: Option<&'t str>,
    pub kind: &'t str,
    pub roles: Vec<&'static str>,
    /// What `named(...)` sees.
    pub name: Option<String>,
}

impl Explanation {
    /// The nodes that touch the line, or all of them.
    fn asked_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let is_asked =
            |node: &Node<'_>| self.line.is_none_or(|line| self.tree.lines().lines_of(node.range()).contains(&line));
        self.tree.nodes().filter(|node| node.data().is_named).filter(is_asked)
    }

    /// The nodes that touch the line, or all of them.
    pub fn tree_rows(&self) -> impl Iterator<Item = TreeRow<'_>> {
        self.asked_nodes().map(|node| TreeRow {
            depth: node.ancestors().count(),
            line: node.line(),
            start_byte: node.range().start,
            end_byte: node.range().end,
            field: node.field(),
            kind: node.kind(),
            roles: node.data().roles.iter().map(Role::name).collect(),
            name: Some(String::from_utf8_lossy(&node.name().join(&b'.')).into_owned()).filter(|name| !name.is_empty()),
        })
    }
}
