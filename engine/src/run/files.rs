//! From a choice of lines to the source files that may be mutated.

use std::collections::BTreeMap;
use std::sync::Arc;

use xeric_base::text::{self, TextError};
use xeric_base::{LineSet, RepoPath};
use xeric_change::{Change, ChangedLines, Comparison, Reversal};
use xeric_parse::{MAX_SOURCE_BYTES, ParseError, SkipReason};
use xeric_trial::SourceFile;

use super::named::NamedMutant;
use super::{Scope, unsupported};
use crate::report::Skipped;
use crate::snapshot::LoadedLanguage;
use crate::{Error, Project, Snapshot};

/// A source file as it was when the run began.
pub struct ChangedFile<'s> {
    pub path: RepoPath,
    pub lines: ChangedLines,
    pub language: &'s LoadedLanguage,
    pub source: Arc<[u8]>,
}

impl ChangedFile<'_> {
    /// The file as the testing step takes it.
    pub(crate) fn for_testing(&self) -> SourceFile {
        SourceFile {
            path: self.path.clone(),
            language: self.language.name().to_owned(),
            source: Arc::clone(&self.source),
        }
    }
}

#[derive(Default)]
pub struct ChangedFiles<'s> {
    pub sources: Vec<ChangedFile<'s>>,
    pub skipped: Vec<Skipped>,
    /// How many are in no language that a plugin knows.
    pub others: usize,
    pub base: Option<String>,
    pub reversals: BTreeMap<RepoPath, Reversal>,
}

impl ChangedFiles<'_> {
    /// Whether the change has tests. In Rust, tests may be in the file of what they test.
    pub(super) fn has_tests(&self) -> bool {
        let adds_a_test = |file: &ChangedFile<'_>| {
            let ChangedLines::Only(numbers) = &file.lines else { return false };
            let mut lines = file.source.split(|byte| *byte == b'\n').zip(1..);
            lines.any(|(line, number)| numbers.contains(&number) && line.trim_ascii().ends_with(b"test]"))
        };
        self.skipped.iter().any(|file| file.reason == SkipReason::Test.to_string())
            || self.sources.iter().any(adds_a_test)
    }
}

pub fn changed_files<'s>(
    project: &Project,
    snapshot: &'s Snapshot,
    scope: &Scope,
    paths: &[RepoPath],
) -> Result<ChangedFiles<'s>, Error> {
    let Comparison { change, reversals, .. } = compare(project, snapshot, scope, paths)?;
    let excluded = project.settings.patterns(&project.settings.exclude)?;
    let mut files = ChangedFiles { base: change.base, reversals, ..ChangedFiles::default() };
    let projects: Vec<&RepoPath> =
        paths.iter().filter(|path| xeric_trial::is_project(&path.under(project.tree.root()))).collect();
    for (path, lines) in change.files {
        let is_excluded = path.relative_to(&project.home).is_some_and(|path| excluded.matches_file(path));
        let Some(language) = snapshot.language_of(&path) else {
            files.others += 1;
            let reason = unsupported::reason(&path.under(project.tree.root()));
            files
                .skipped
                .extend(reason.map(|why| Skipped::by_design(&path, if is_excluded { "excluded" } else { &why })));
            continue;
        };
        // A project that the user names is not test code for lying in a folder of tests or samples.
        let own_path = projects.iter().find_map(|folder| path.relative_to(folder)).unwrap_or(path.as_str());
        if is_excluded {
            files.skipped.push(Skipped::by_design(&path, "excluded"));
        } else if let Some(reason) = language.language(&path)?.skips_path(own_path) {
            files.skipped.push(Skipped::by_design(&path, reason));
        } else if path.as_str().contains(char::REPLACEMENT_CHARACTER) {
            files.skipped.push(Skipped::trouble(&path, "its name is not UTF-8; rename it"));
        } else if lines == ChangedLines::Only(LineSet::new()) {
            files
                .skipped
                .push(Skipped::trouble(&path, "the diff shows none of its lines; make it with `git diff --text`"));
        } else {
            match text::read(&path.under(project.tree.root()), &path.to_string(), MAX_SOURCE_BYTES as u64) {
                Ok(source) => files.sources.push(ChangedFile { path, lines, language, source: source.into() }),
                Err(TextError::TooLarge { .. }) => files.skipped.push(Skipped::trouble(&path, ParseError::TooLarge)),
                Err(error) => files.skipped.push(Skipped::trouble(&path, error)),
            }
        }
    }
    Ok(files)
}

fn compare(project: &Project, snapshot: &Snapshot, scope: &Scope, paths: &[RepoPath]) -> Result<Comparison, Error> {
    let tree = &project.tree;
    let mut comparison = match scope {
        Scope::Since(base) => tree.compare_with(base.as_deref())?,
        Scope::Diff { name, bytes } => tree.compare_by_diff(bytes, name)?,
        Scope::All if paths.is_empty() || paths.contains(&RepoPath::ROOT) => {
            let is_claimed = |name: &str| snapshot.languages().iter().any(|language| language.manifest().claims(name));
            tree.everything(&|name| is_claimed(name) || unsupported::has_source_extension(name))?.into()
        }
        Scope::All => {
            let mut files = BTreeMap::new();
            for path in paths {
                files.extend(tree.everything_under(path)?.files);
            }
            Change { files, base: None }.into()
        }
    };
    let is_wanted = |file: &RepoPath| paths.is_empty() || paths.iter().any(|path| file.relative_to(path).is_some());
    comparison.change.files.retain(|file, _| is_wanted(file));
    Ok(comparison)
}

/// The files of some mutants, with their lines as the change.
pub(super) fn files_of<'s>(snapshot: &'s Snapshot, named: &[NamedMutant]) -> ChangedFiles<'s> {
    let first_of_each = BTreeMap::from_iter(named.iter().map(|own| (&own.path, &own.source)));
    let file = |(path, source): (&RepoPath, &Arc<[u8]>)| {
        let lines = named.iter().filter(|own| own.path == *path).map(|own| own.candidate.line).collect();
        let language = snapshot.language_of(path)?;
        Some(ChangedFile { path: path.clone(), lines: ChangedLines::Only(lines), language, source: Arc::clone(source) })
    };
    ChangedFiles { sources: first_of_each.into_iter().filter_map(file).collect(), ..ChangedFiles::default() }
}
