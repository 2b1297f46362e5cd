//! Coverage as the pipeline needs it: given reports matched to the tree, and an answer for code that has no record.

use std::collections::BTreeSet;
use std::path::PathBuf;

use xeric_base::{RepoPath, text};
use xeric_coverage::{FileCoverage, Layout, Report};
use xeric_parse::{Node, Role};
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
    let reports = reports.iter().map(read).collect::<Result<Vec<Report>, Error>>()?;
    let mut coverage = Coverage::new();
    if wanted.is_empty() {
        return Ok(coverage);
    }
    let names: BTreeSet<&str> = wanted.iter().map(|path| path.file_name()).collect();
    let all = project.tree.files_named(&|name| names.contains(name))?;
    let layout = Layout::new(project.tree.root(), all.iter().chain(wanted.iter().copied()).collect::<BTreeSet<_>>());
    for (path, found) in reports.iter().flat_map(|report| report.resolve(&layout)) {
        coverage.entry(path).or_default().merge(&found);
    }

    let missing: Vec<String> =
        wanted.iter().filter(|path| !coverage.contains_key(path)).map(ToString::to_string).collect();
    if !missing.is_empty() {
        let sample = reports.iter().flat_map(Report::paths).next();
        let sample = sample.map_or("the report is empty".to_owned(), |path| format!("its paths look like `{path}`"));
        let files = xeric_base::listing(&missing);
        warn(format!("the coverage report matches nothing for {files} ({sample}); every line there counts as covered"));
    }
    Ok(coverage)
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
