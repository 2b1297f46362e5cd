//! What xeric would have made of a repository's past commits. No test runs, so there is no coverage.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::Serialize;
use xeric_base::RepoPath;
use xeric_change::{ChangedLines, Git};

use crate::propose::{self, Candidate, Input, Suppression};
use crate::report::VERSION;
use crate::{Error, Project, Snapshot};

#[derive(Debug, Serialize)]
pub struct History {
    pub version: u32,
    pub snapshot: String,
    /// The commits that were looked at. Only those with a mutant are changes.
    pub commits: usize,
    pub changes: Vec<Change>,
    /// Over the changes; unknown if there are none.
    pub all: Option<Quartiles>,
    pub one_per_line: Option<Quartiles>,
    pub not_arid: Option<Quartiles>,
    /// Those that spared the most lines first.
    pub rules: Vec<Work>,
}

/// The mutants of one commit: all of them, one a line, and one a line of those that no rule suppresses.
#[derive(Debug, Default, Serialize)]
pub struct Change {
    pub commit: String,
    pub all: usize,
    pub one_per_line: usize,
    pub not_arid: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Quartiles {
    pub lower: f64,
    pub median: f64,
    pub upper: f64,
}

/// What a rule has a share in.
#[derive(Debug, Default, Serialize)]
pub struct Work {
    pub id: String,
    pub mutants: usize,
    /// The lines that were left with no mutant.
    pub lines: usize,
}

impl Quartiles {
    /// Between two counts, by linear interpolation.
    fn of(mut counts: Vec<usize>) -> Option<Self> {
        counts.sort_unstable();
        let last = counts.len().checked_sub(1)? as f64;
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|share: f64| {
            let at = share * last;
            counts[at.floor() as usize] as f64 * (1.0 - at.fract()) + counts[at.ceil() as usize] as f64 * at.fract()
        });
        Some(Self { lower, median, upper })
    }
}

impl History {
    /// The latest commits that have one parent, each against that parent, under today's rules and settings.
    pub fn of(project: &Project, snapshot: &Snapshot, count: usize) -> Result<Self, Error> {
        let git = project
            .tree
            .git()
            .ok_or_else(|| Error::usage("there is no history to replay", "run this in a git repository"))?;
        let commits = git.latest_commits(count)?;
        let replayed =
            commits.par_iter().map(|commit| replay(project, snapshot, git, commit)).collect::<Result<Vec<_>, _>>()?;
        let (mut changes, mut rules) = (Vec::new(), BTreeMap::<String, Work>::new());
        for (change, work) in replayed.into_iter().filter(|(change, _)| change.all > 0) {
            changes.push(change);
            for (id, (mutants, lines)) in work {
                let all = rules.entry(id.clone()).or_insert(Work { id, ..Work::default() });
                (all.mutants, all.lines) = (all.mutants + mutants, all.lines + lines);
            }
        }
        let mut rules = Vec::from_iter(rules.into_values());
        rules.sort_by_key(|work| std::cmp::Reverse((work.lines, work.mutants)));
        let quartiles = |count: fn(&Change) -> usize| Quartiles::of(changes.iter().map(count).collect());
        Ok(Self {
            version: VERSION,
            snapshot: snapshot.id().to_owned(),
            commits: commits.len(),
            all: quartiles(|change| change.all),
            one_per_line: quartiles(|change| change.one_per_line),
            not_arid: quartiles(|change| change.not_arid),
            changes,
            rules,
        })
    }
}

/// With each rule's mutants and lines.
type Replayed = (Change, BTreeMap<String, (usize, usize)>);

fn replay(project: &Project, snapshot: &Snapshot, git: &Git, commit: &str) -> Result<Replayed, Error> {
    let (mut change, mut work): Replayed = (Change { commit: commit.to_owned(), ..Change::default() }, BTreeMap::new());
    let excluded = project.settings.patterns(&project.settings.exclude)?;
    for (path, lines) in git.change_in(commit)?.files {
        if path.relative_to(&project.home).is_some_and(|path| excluded.matches_file(path)) {
            continue;
        }
        for line in candidates(snapshot, git, commit, &path, &lines)?.chunk_by(|a, b| a.line == b.line) {
            let is_spared = line.iter().all(|mutant| !mutant.suppressors.is_empty());
            change.all += line.len();
            change.one_per_line += 1;
            change.not_arid += usize::from(!is_spared);
            let rules = || line.iter().flat_map(|mutant| &mutant.suppressors);
            rules().for_each(|rule| work.entry(rule.clone()).or_default().0 += 1);
            BTreeSet::from_iter(rules().filter(|_| is_spared))
                .into_iter()
                .for_each(|rule| work.entry(rule.clone()).or_default().1 += 1);
        }
    }
    Ok((change, work))
}

/// None for a file that a run would skip, or would refuse for a mistake that can no longer be mended.
fn candidates(
    snapshot: &Snapshot,
    git: &Git,
    commit: &str,
    path: &RepoPath,
    lines: &ChangedLines,
) -> Result<Vec<Candidate>, Error> {
    let Some(language) = snapshot.language_of(path) else { return Ok(Vec::new()) };
    let classes = language.language(path)?;
    let found = if classes.skips_path(path.as_str()).is_none() { git.files_in(commit, path)?.pop() } else { None };
    let tree = found.map(|(_, source)| propose::parse(language, path, source.into())).transpose()?.and_then(Result::ok);
    let Some(tree) = &tree.filter(|tree| classes.skips_content(tree).is_none()) else { return Ok(Vec::new()) };
    match propose::propose(
        snapshot,
        language,
        &Input { path, tree, lines, coverage: None, suppression: Suppression::Traced },
    ) {
        Err(Error::Problems(_)) => Ok(Vec::new()),
        proposed => Ok(proposed?.candidates),
    }
}
