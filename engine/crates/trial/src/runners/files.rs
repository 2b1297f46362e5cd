//! Reads a project's own files, and the coverage reports of its tools.

use std::path::Path;

use xeric_base::text;
use xeric_coverage::{Layout, Report};

use crate::runner::{Coverage, MAX_REPORT_BYTES, Project};

/// The text of a project's own file, or nothing.
pub fn text_of(path: &Path) -> String {
    text::display(&text::narrow(&text::read(path, "", MAX_REPORT_BYTES).unwrap_or_default())).into_owned()
}

/// A TOML file of a project, or an empty table. The project's own tool will say what is wrong with a damaged one.
pub fn toml_of(path: &Path) -> toml::Table {
    text_of(path).parse().unwrap_or_default()
}

pub fn read_report(path: &Path) -> Result<Report, String> {
    let bytes = text::read(path, "the report", MAX_REPORT_BYTES).map_err(|_| "the test command wrote no report")?;
    Report::parse(&bytes, "the report").map_err(|error| error.to_string())
}

/// What reports say of a project's files in a copy. Their relative paths start from `folder`.
pub fn resolve(project: &Project, copy: &Path, folder: &Path, reports: &[Report]) -> Coverage {
    let (layout, mut coverage) = (Layout::new(copy, &project.files), Coverage::new());
    for (path, found) in reports.iter().flat_map(|report| report.resolve_inside(&layout, folder)) {
        coverage.entry(path).or_default().merge(&found);
    }
    coverage
}

/// Whether a file is in a language whose tests a runner can name.
pub fn may_have_tests(path: &Path) -> bool {
    const EXTENSIONS: [&str; 13] =
        ["py", "js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx", "go", "rs", "java", "kt"];
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own == *known))
}
