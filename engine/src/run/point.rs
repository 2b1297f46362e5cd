//! The mutants of source that is given, and need not be in any tree.

use std::sync::Arc;

use xeric_base::RepoPath;
use xeric_change::ChangedLines;

use super::Choice;
use super::files::{ChangedFile, ChangedFiles};
use super::pipeline::listing;
use super::plan::Plan;
use crate::report::{FullReport, Report, Skipped};
use crate::select::Guide;
use crate::{Error, Snapshot};

pub struct Source {
    pub path: RepoPath,
    pub bytes: Arc<[u8]>,
    pub lines: ChangedLines,
}

/// Of the choice, only what says which mutants of a line are taken counts.
pub fn list_source(snapshot: &Snapshot, choice: &Choice, guide: &Arc<Guide>, source: Source) -> Result<Report, Error> {
    Ok(list_source_full(snapshot, choice, guide, source)?.report)
}

/// As [`list_source`], with the fields that were added to the report.
pub fn list_source_full(
    snapshot: &Snapshot,
    choice: &Choice,
    guide: &Arc<Guide>,
    source: Source,
) -> Result<FullReport, Error> {
    let Source { path, bytes, lines } = source;
    let mut files = ChangedFiles::default();
    match snapshot.language_of(&path) {
        None => files.skipped.push(Skipped::trouble(&path, "no plugin knows its language")),
        Some(language) => match language.language(&path)?.skips_path(path.as_str()) {
            Some(reason) => files.skipped.push(Skipped::by_design(&path, reason)),
            None => files.sources.push(ChangedFile { path, lines, language, source: bytes }),
        },
    }
    let plan = Plan::of(snapshot, choice, files, Arc::clone(guide));
    listing(&plan)
}
