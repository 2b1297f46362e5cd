//! All mutants of the working tree, whether a run would choose them or not.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use xeric_arid::Subject;
use xeric_base::RepoPath;
use xeric_change::ChangedLines;
use xeric_coverage::FileCoverage;
use xeric_parse::Tree;
use xeric_store::Content;

use super::bench::Bench;
use crate::feedback::{Case, Exhibit, Feedback, placed, stored};
use crate::propose::{self, Candidate, Input, MutantId, Suppression};
use crate::report::listing;
use crate::run::{Choice, Scope, changed_files};
use crate::snapshot::LoadedLanguage;
use crate::{Error, Project, Snapshot, coverage};

/// A file of the working tree with all its mutants, suppressed or not.
pub struct OpenFile<'a> {
    pub path: &'a RepoPath,
    pub tree: &'a Tree,
    pub candidates: Vec<Candidate>,
    pub bench: Bench<'a>,
    pub exhibit: Exhibit<'a>,
}

/// What `look` makes of each source file at or under `paths`; with none, of the whole project. Coverage is that of the
/// reports that the settings name, where they exist.
pub fn each_file<T: Send>(
    project: &Project,
    snapshot: &Snapshot,
    paths: &[RepoPath],
    look: impl Fn(OpenFile<'_>) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let files = changed_files(project, snapshot, &Scope::All, paths)?.sources;
    let reports: Vec<_> = Choice::of(project).coverage.into_iter().filter(|report| report.exists()).collect();
    let wanted: Vec<&RepoPath> = files.iter().map(|file| &file.path).filter(|_| !reports.is_empty()).collect();
    let covered = coverage::read(project, &reports, &wanted, &mut drop)?;
    let each = files.par_iter().map(|file| {
        open_file(
            snapshot,
            file.language,
            (&file.path, Arc::clone(&file.source)),
            &ChangedLines::All,
            covered.get(&file.path),
            &look,
        )
    });
    Ok(each.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect())
}

/// What `look` makes of some lines of one file. `None` if a run would skip it for its content.
pub(super) fn open_file<T>(
    snapshot: &Snapshot,
    language: &LoadedLanguage,
    (path, source): (&RepoPath, Arc<[u8]>),
    lines: &ChangedLines,
    coverage: Option<&FileCoverage>,
    look: impl FnOnce(OpenFile<'_>) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    let Ok(tree) = &propose::parse(language, path, source)? else { return Ok(None) };
    if language.language(path)?.skips_content(tree).is_some() {
        return Ok(None);
    }
    let input = Input { path, tree, lines, coverage, suppression: Suppression::Off };
    let candidates = propose::propose(snapshot, language, &input)?.candidates;
    let subject = Subject { tree, path: path.as_str(), ran: &|line| coverage?.ran(line) };
    let bench = Bench::new(snapshot, &language.labeller(snapshot, path)?.matches(&subject));
    look(OpenFile { path, tree, candidates, bench, exhibit: Exhibit::new(path, language.name(), tree, coverage) })
        .map(Some)
}

/// The mutant whose id has these first digits. It is looked for among those that are stored; and failing that, as for a
/// finding of a run on another machine, in the working tree.
pub fn find(
    project: &Project,
    feedback: &Feedback,
    prefix: &str,
    snapshot: impl FnOnce() -> Result<Arc<Snapshot>, Error>,
) -> Result<(Case, Vec<Content>), Error> {
    let ids = MutantId::with_prefix(prefix).ok_or_else(|| {
        Error::usage(
            format!("`{prefix}` is not a mutant's id"),
            "give the hex digits beside a finding, or the first few of them",
        )
    })?;
    let mut known =
        BTreeMap::from_iter(stored(feedback, ids.clone())?.into_iter().map(|(id, case)| (id, (case, Vec::new()))));
    if known.is_empty() {
        let found = each_file(project, &*snapshot()?, &[], |file| {
            let wanted = file.candidates.iter().filter(|candidate| ids.contains(&candidate.id.0));
            Ok(wanted.map(|candidate| file.exhibit.evidence(candidate)).collect::<Vec<_>>())
        })?;
        known.extend(found.into_iter().flatten().map(|found| (found.case.id, (found.case, found.contents))));
    }
    if known.len() > 1 {
        let all: Vec<String> =
            known.values().map(|(case, _)| format!("{} ({}:{})", case.id, case.path, case.line)).collect();
        return Err(Error::usage(
            format!("`{prefix}` begins several ids: {}", listing(&all)),
            "give more of its digits",
        ));
    }
    let (case, contents) = known.into_values().next().ok_or_else(|| {
        Error::usage(
            format!("no mutant has the id `{prefix}`, in the store or in the working tree"),
            "check it against the finding; for one from another machine, check out the code that it was found in",
        )
    })?;
    let contents = if contents.is_empty() { feedback.contents_of(&case)? } else { contents };
    Ok((case, contents))
}

/// As [`find`], on a team's feedback. Also returns the repository that an answer counts in: the one that is `named`, or else the
/// only one that the mutant is known in.
pub fn find_placed(
    project: &Project,
    feedback: &Feedback,
    (prefix, named): (&str, Option<&str>),
    snapshot: impl FnOnce() -> Result<Arc<Snapshot>, Error>,
) -> Result<(Option<String>, Case, Vec<Content>), Error> {
    let (found, contents) = find(project, feedback, prefix, snapshot)?;
    let (repository, case) = placed(feedback, found.clone(), named)?;
    let contents = if case == found { contents } else { feedback.contents_of(&case)? };
    Ok((repository, case, contents))
}
