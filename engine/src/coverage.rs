//! Coverage as the pipeline needs it: given reports matched to the tree, and an answer for code that has no record.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use xeric_base::{LineIndex, RepoPath, text};
use xeric_coverage::{FileCoverage, Layout, Report};
use xeric_parse::{MAX_SOURCE_BYTES, Node, Role};
use xeric_trial::{Coverage, MAX_REPORT_BYTES};

use crate::{Error, Project};

/// Reads and merges reports, for the `wanted` files. Says so if one of them is in none.
pub fn read(
    project: &Project,
    reports: &[PathBuf],
    wanted: &[&RepoPath],
    warn: &mut dyn FnMut(String),
) -> Result<Coverage, Error> {
    let read = |path: &PathBuf| {
        let name = project.show(path);
        Ok(Report::parse(&text::read(path, &name, MAX_REPORT_BYTES)?, &name)?)
    };
    let paths = reports;
    let reports = paths.iter().map(read).collect::<Result<Vec<Report>, Error>>()?;
    let mut coverage = Coverage::new();
    if wanted.is_empty() {
        return Ok(coverage);
    }
    let names: BTreeSet<&str> = wanted.iter().map(|path| path.file_name()).collect();
    let all = project.tree.files_named(&|name| names.contains(name))?;
    let layout = Layout::new(project.tree.root(), all.iter().chain(wanted.iter().copied()).collect::<BTreeSet<_>>());
    let is_wanted = BTreeSet::from_iter(wanted.iter().copied());
    for (report, place) in reports.iter().zip(paths) {
        if let Some(sign) = report.sign_of_cut() {
            warn(format!("{} may be cut short: {sign}", project.show(place)));
        }
        for (path, found) in report.resolve(&layout) {
            if is_wanted.contains(&path) {
                check_fit(project, place, &path, &found)?.into_iter().for_each(&mut *warn);
            }
            coverage.entry(path).or_default().merge(&found);
        }
    }

    let missing: Vec<String> =
        wanted.iter().filter(|path| !coverage.contains_key(path)).map(ToString::to_string).collect();
    if !missing.is_empty() {
        let sample = reports.iter().flat_map(Report::paths).next();
        let sample = sample.map_or("the report is empty".to_owned(), |path| format!("its paths look like `{path}`"));
        let files = xeric_base::listing(&missing);
        warn(format!(
            "the coverage report matches nothing for {files} ({sample}); its coverage is unknown, so all its mutants are tested"
        ));
    }
    Ok(coverage)
}

/// Refuses a report that is of another version of a file. Returns a warning if it only seems to be.
fn check_fit(project: &Project, report: &Path, path: &RepoPath, found: &FileCoverage) -> Result<Option<String>, Error> {
    const AGAIN: &str = "run the tests with coverage again, or leave out --coverage to let xeric measure it";
    let (name, file) = (project.show(report), path.under(project.tree.root()));
    let source = text::read(&file, &path.to_string(), MAX_SOURCE_BYTES as u64)?;
    // Some tools count the empty rest after the last line break as a line.
    let lines = Vec::from_iter(source.split(|byte| *byte == b'\n'));
    if let Some(last) = found.lines().next_back().filter(|last| *last as usize > lines.len()) {
        let count = LineIndex::new(&source).count();
        let message =
            format!("{name} is stale: it has a record of line {last} of {path}, which has only {count} lines");
        return Err(Error::usage(message, AGAIN));
    }
    // Either sign is too weak alone: a checkout renews every file, and some tools give records to blank lines.
    let time = |path: &Path| path.metadata().and_then(|meta| meta.modified()).ok();
    let is_blank =
        |line: &u32| lines.get((*line as usize).wrapping_sub(1)).is_some_and(|text| text.trim_ascii().is_empty());
    let blank = found.lines().find(is_blank).filter(|_| time(report) < time(&file));
    Ok(blank.map(|line| {
        format!("{name} may be stale: it is older than {path}, and has a record of its blank line {line}; {AGAIN}")
    }))
}

/// Whether the tests run the code at a byte of a node. Without a record, the answer is the enclosing statement's.
pub fn ran(coverage: Option<&FileCoverage>, node: Node<'_>, offset: u32) -> Option<bool> {
    let (coverage, lines) = (coverage?, node.tree().lines());
    let statements = node.lineage().take_while(|node| !node.is(Role::Function)).filter(|node| node.is(Role::Statement));
    std::iter::once(offset).chain(statements.map(|statement| statement.range().start)).find_map(|offset| {
        let line = lines.line_of(offset);
        coverage.ran_at(line, offset - lines.range_of(line).start)
    })
}
