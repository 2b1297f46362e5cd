//! Which lines of some code are arid, and how a change to the rules moves that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;
use xeric_arid::syntax::{Body, Definition, Form, Pattern, Status};
use xeric_arid::{RuleIndex, Subject};
use xeric_base::{ByteRange, RepoPath, text};
use xeric_coverage::FileCoverage;
use xeric_parse::Tree;
use xeric_trial::Coverage;

use crate::run::{ChangedFile, Choice, Scope, changed_files};
use crate::{Error, Project, Snapshot, coverage, propose};

/// What rules do to a piece of code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
    Arid,
    /// Some of its mutants are suppressed.
    Narrowed,
    /// A shadow rule matches it.
    Shadow,
}

/// A line that gained or lost an effect.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Shift {
    pub path: RepoPath,
    pub line: u32,
    pub code: String,
    pub effect: Effect,
    pub is_gained: bool,
    pub rules: BTreeSet<String>,
}

/// A rule's part in an effect on a line.
#[derive(Debug, Clone, Copy)]
struct Share {
    line: u32,
    effect: Effect,
    /// In bytes or in nodes. Where several rules share in some code, the first has all its size.
    size: usize,
    rule: RuleIndex,
}

/// In the order of their lines and effects.
type Shares = Vec<Share>;

struct Surveyed {
    tree: Tree,
    /// The plugin that the tree came from.
    plugin: blake3::Hash,
    /// The coverage that the shares were found with.
    coverage: Option<FileCoverage>,
    shares: Shares,
}

/// Keeps the trees, so that new rules cost a labelling and no parsing.
pub struct Survey {
    paths: Vec<RepoPath>,
    snapshot: Arc<Snapshot>,
    files: BTreeMap<RepoPath, Surveyed>,
    warnings: Vec<String>,
}

impl Survey {
    /// Surveys the source files at or under `paths`; with none, the whole project. Coverage is that of the reports that
    /// the settings name, where they exist.
    pub fn new(project: &Project, paths: Vec<RepoPath>, snapshot: Arc<Snapshot>) -> Result<Self, Error> {
        let mut survey = Self { paths, snapshot: Arc::clone(&snapshot), files: BTreeMap::new(), warnings: Vec::new() };
        survey.update(project, snapshot)?;
        Ok(survey)
    }

    /// What kept the last update from showing all that it should.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    pub fn arid_line_count(&self) -> usize {
        let groups = self.files.values().flat_map(|file| groups(&file.shares));
        groups.filter(|group| group[0].effect == Effect::Arid).count()
    }

    /// Moves on to a new snapshot, and says what that does to the code as it is now.
    pub fn update(&mut self, project: &Project, snapshot: Arc<Snapshot>) -> Result<Vec<Shift>, Error> {
        let sources = changed_files(project, &snapshot, &Scope::All, &self.paths)?.sources;
        let coverage = self.read_coverage(project, &snapshot, &sources);
        let known: Vec<_> = sources.iter().map(|file| self.files.remove(&file.path)).collect();
        let surveyed = sources
            .par_iter()
            .zip(known)
            .map(|(file, known)| self.resurvey(&snapshot, file, coverage.get(&file.path), known));
        let surveyed = surveyed.collect::<Result<Vec<_>, Error>>()?;

        self.files.clear();
        let mut all = Vec::new();
        for (file, (surveyed, shifts)) in sources.iter().zip(surveyed).filter_map(|(file, found)| Some((file, found?)))
        {
            self.files.insert(file.path.clone(), surveyed);
            all.extend(shifts);
        }
        self.snapshot = snapshot;
        Ok(all)
    }

    /// A report goes stale as the code is edited. Then it is left out with a warning, and the survey goes on.
    fn read_coverage(&mut self, project: &Project, snapshot: &Snapshot, files: &[ChangedFile<'_>]) -> Coverage {
        self.warnings.clear();
        let reports = Vec::from_iter(Choice::of(project).coverage.into_iter().filter(|report| report.exists()));
        if reports.is_empty() {
            let (before, after) = (rules_on_coverage(&self.snapshot), rules_on_coverage(snapshot));
            let changed = before.symmetric_difference(&after).map(|(id, _)| (*id).to_owned());
            let ids = Vec::from_iter(BTreeSet::from_iter(changed));
            if !ids.is_empty() {
                let ids = xeric_base::listing(&ids);
                self.warnings.push(format!(
                    "without coverage, the effect of {ids} is not shown in full; give a report with --coverage"
                ));
            }
            return Coverage::new();
        }
        let wanted = Vec::from_iter(files.iter().map(|file| &file.path));
        coverage::read(project, &reports, &wanted, &mut drop).unwrap_or_else(|error| {
            self.warnings.push(format!("{error}; the effect of rules that use `uncovered` is not shown"));
            Coverage::new()
        })
    }

    fn resurvey(
        &self,
        snapshot: &Snapshot,
        file: &ChangedFile<'_>,
        coverage: Option<&FileCoverage>,
        known: Option<Surveyed>,
    ) -> Result<Option<(Surveyed, Vec<Shift>)>, Error> {
        let plugin = file.language.hash();
        let is_first = std::ptr::eq(snapshot, &*self.snapshot);
        let (tree, before) = match known
            .filter(|known| *known.tree.source() == file.source && known.coverage.as_ref() == coverage)
        {
            Some(known) if known.plugin == plugin => (Some(known.tree), known.shares),
            Some(known) => (tree_of(snapshot, file)?, known.shares),
            None if is_first => (tree_of(snapshot, file)?, Shares::new()),
            // The code or its coverage has changed too, and only the rules' part in that is wanted.
            None => {
                let old = tree_of(&self.snapshot, file).unwrap_or_default();
                (
                    tree_of(snapshot, file)?,
                    old.map(|old| shares(&self.snapshot, &file.path, &old, coverage)).transpose()?.unwrap_or_default(),
                )
            }
        };
        let Some(tree) = tree else { return Ok(None) };
        let after = shares(snapshot, &file.path, &tree, coverage)?;
        let shifts = if is_first {
            Vec::new()
        } else {
            shifts(&file.path, &tree, (&self.snapshot, &before), (snapshot, &after))
        };
        Ok(Some((Surveyed { tree, plugin, coverage: coverage.cloned(), shares: after }, shifts)))
    }
}

/// The id and the text of each rule that is not retired and asks whether code is `uncovered`.
fn rules_on_coverage(snapshot: &Snapshot) -> BTreeSet<(&str, &str)> {
    let catalogue = snapshot.catalogue();
    let asks = |pattern: &Pattern| {
        pattern.pieces().any(|piece| matches!(&piece.form, Form::Name(name) if name == "uncovered"))
    };
    let asking = catalogue.rules().filter(|(index, rule)| {
        let mut own = rule.clauses.iter().flat_map(|clause| std::iter::once(&clause.pattern).chain(&clause.except));
        let is_asked_by = |used: &&Definition| matches!(&used.body, Body::Pattern(pattern) if asks(pattern));
        rule.status != Status::Retired
            && (own.any(asks) || catalogue.definitions_used_by(*index).iter().any(is_asked_by))
    });
    asking.map(|(_, rule)| (rule.id.text.as_str(), &rule.file.text()[rule.range.indices()])).collect()
}

/// `None` for a file that a run with this snapshot would skip.
fn tree_of(snapshot: &Snapshot, file: &ChangedFile<'_>) -> Result<Option<Tree>, Error> {
    let Some(language) = snapshot.language_of(&file.path) else { return Ok(None) };
    let (tree, classes) =
        (propose::parse(language, &file.path, Arc::clone(&file.source))?, language.language(&file.path)?);
    Ok(tree.ok().filter(|tree| classes.skips_content(tree).is_none()))
}

fn shares(snapshot: &Snapshot, path: &RepoPath, tree: &Tree, coverage: Option<&FileCoverage>) -> Result<Shares, Error> {
    let mut shares = Shares::new();
    let Some(language) = snapshot.language_of(path) else { return Ok(shares) };
    let subject = Subject { tree, path: path.as_str(), ran: &|line| coverage?.ran(line) };
    let matches = language.labeller(snapshot, path)?.matches(&subject);
    let (labels, index) = (matches.labels(), tree.lines());
    let mut add = |line, effect, mut size, rules: &[RuleIndex]| {
        shares.extend(rules.iter().map(|&rule| Share { line, effect, size: std::mem::take(&mut size), rule }));
    };
    for span in labels.spans() {
        for line in index.lines_of(span.range) {
            let whole = index.range_of(line);
            let part = ByteRange { start: whole.start.max(span.range.start), end: whole.end.min(span.range.end) };
            match tree.source()[part.indices()].trim_ascii().len() {
                0 => {}
                size => add(line, Effect::Arid, size, &span.rules),
            }
        }
    }
    labels.narrowed().for_each(|(rule, node)| add(node.line(), Effect::Narrowed, 1, &[rule]));
    let shadows = matches.each().filter(|(rule, _)| snapshot.catalogue().rule(*rule).status == Status::Shadow);
    shadows.for_each(|(rule, node)| add(node.line(), Effect::Shadow, 1, &[rule]));
    shares.sort_unstable_by_key(Share::key);
    Ok(shares)
}

impl Share {
    fn key(&self) -> (u32, Effect) {
        (self.line, self.effect)
    }
}

fn groups(shares: &[Share]) -> impl Iterator<Item = &[Share]> {
    shares.chunk_by(|a, b| a.key() == b.key())
}

/// The shares of a file, with the snapshot whose rules they name.
type Side<'a> = (&'a Snapshot, &'a [Share]);

fn shifts(path: &RepoPath, tree: &Tree, before: Side<'_>, after: Side<'_>) -> Vec<Shift> {
    let size = |group: &[Share]| group.iter().map(|share| share.size).sum::<usize>();
    let ids = |snapshot: &Snapshot, group: &[Share]| -> BTreeSet<String> {
        group.iter().map(|share| snapshot.catalogue().rule(share.rule).id.text.clone()).collect()
    };
    let mut shifts = Vec::new();
    for (is_gained, (snapshot, shares), (other_snapshot, others)) in [(true, after, before), (false, before, after)] {
        for more in groups(shares) {
            let key @ (line, effect) = more[0].key();
            let less = &others
                [others.partition_point(|share| share.key() < key)..others.partition_point(|share| share.key() <= key)];
            if size(more) > size(less) {
                let all = ids(snapshot, more);
                let rules = Some(&all - &ids(other_snapshot, less)).filter(|own| !own.is_empty()).unwrap_or(all);
                let code =
                    text::display(tree.source()[tree.lines().range_of(line).indices()].trim_ascii()).into_owned();
                shifts.push(Shift { path: path.clone(), line, code, effect, is_gained, rules });
            }
        }
    }
    shifts.sort_by_key(|shift| (shift.line, shift.effect));
    shifts
}
