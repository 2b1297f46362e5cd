//! The second step: which lines the tests run. Reads LCOV, Cobertura, JaCoCo, gcov, Go profiles and V8's ranges.

mod gcov;
mod go;
mod lcov;
mod paths;
pub mod v8;
mod xml;

use std::collections::{BTreeMap, BTreeSet};

pub use go::{module_name as go_module_name, profile_path as go_profile_path};
use miette::Diagnostic;
pub use paths::Layout;
use serde::{Deserialize, Serialize};
use xeric_base::text;

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum CoverageError {
    #[error("{name} is not a coverage report that xeric reads")]
    #[diagnostic(help(
        "give LCOV, Cobertura XML, JaCoCo XML, gcov text or a Go profile; coverage.py writes one with `coverage lcov`"
    ))]
    UnknownFormat { name: String },
    #[error("{name}:{line}: {cause}")]
    #[diagnostic(help("the report is damaged or cut short; write it again"))]
    Malformed { name: String, line: usize, cause: String },
}

const MAX_PATH_BYTES: usize = 4096;

/// A reader's complaint: the line, and what is wrong there.
type Flaw = (usize, String);

/// What is known of one file's lines. A line with no record is unknown, which is not the same as uncovered.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileCoverage {
    lines: BTreeMap<u32, Record>,
    never_runs: bool,
}

/// In the order of what wins when two records are of one line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Record {
    Ran,
    /// Nothing ran from this byte of the line on. Of what stands before it, such as a `case` condition, we know nothing.
    MissedFrom(u32),
}

impl FileCoverage {
    /// A file that the tests are known not to load or build.
    pub fn never_run() -> Self {
        Self { lines: BTreeMap::new(), never_runs: true }
    }

    /// Adds a record. A line is covered when any record says so.
    pub fn record(&mut self, line: u32, ran: bool) {
        self.add(line, if ran { Record::Ran } else { Record::MissedFrom(0) });
    }

    fn add(&mut self, line: u32, record: Record) {
        self.lines.entry(line).and_modify(|known| *known = record.min(*known)).or_insert(record);
        self.never_runs = false;
    }

    pub fn ran(&self, line: u32) -> Option<bool> {
        self.ran_at(line, u32::MAX)
    }

    /// Whether the code that starts `column` bytes into a line ran.
    pub fn ran_at(&self, line: u32, column: u32) -> Option<bool> {
        match self.lines.get(&line) {
            Some(Record::Ran) => Some(true),
            Some(Record::MissedFrom(first)) => (column >= *first).then_some(false),
            None => self.never_runs.then_some(false),
        }
    }

    /// For when tests that were not measured may run any line.
    pub fn forget_misses(&mut self) {
        self.lines.retain(|_, record| *record == Record::Ran);
        self.never_runs = false;
    }

    /// For a line whose record is known to be wrong.
    pub fn forget(&mut self, line: u32) {
        self.lines.remove(&line);
        self.never_runs = false;
    }

    /// The lines that have a record, in order.
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.lines.keys().copied()
    }

    pub fn merge(&mut self, other: &Self) {
        for (line, record) in &other.lines {
            self.add(*line, *record);
        }
    }
}

/// Coverage under the paths that its writer used.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Report {
    files: BTreeMap<String, FileCoverage>,
    /// Folders that relative paths start from (Cobertura's `<source>`).
    roots: BTreeSet<String>,
    /// The paths begin with a package's name, which need not be its folder's (JaCoCo, Go).
    names_packages: bool,
    sign_of_cut: Option<&'static str>,
}

impl Report {
    /// Reads a report in any known format, told by its content.
    pub fn parse(bytes: &[u8], name: &str) -> Result<Self, CoverageError> {
        let bytes = text::narrow(bytes);
        let text = text::display(&bytes);
        let start = text.trim_start();
        let read = if start.starts_with("mode:") {
            go::parse(&text)
        } else if start.starts_with('<') {
            xml::parse(&text)
        } else if gcov::is_it(start) {
            gcov::parse(&text)
        } else {
            lcov::parse(&text)
        };
        match read {
            Ok(Some(report)) => Ok(report),
            Ok(None) => Err(CoverageError::UnknownFormat { name: name.to_owned() }),
            Err((line, cause)) => Err(CoverageError::Malformed { name: name.to_owned(), line, cause }),
        }
    }

    /// Why it may have been cut short. One that surely was is not read at all.
    pub fn sign_of_cut(&self) -> Option<&'static str> {
        self.sign_of_cut
    }

    /// For a format that has no mark for its end.
    fn of_lines(text: &str) -> Self {
        Self { sign_of_cut: (!text.ends_with('\n')).then_some("its last line has no end"), ..Self::default() }
    }

    /// The paths that the report has records for.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// The records under exactly this path.
    pub fn get(&self, path: &str) -> Option<&FileCoverage> {
        self.files.get(&path.replace('\\', "/"))
    }

    fn file(&mut self, path: &str) -> Result<&mut FileCoverage, String> {
        Ok(self.files.entry(spelt_plainly(path)?).or_default())
    }
}

/// With `/` between its parts.
fn spelt_plainly(path: &str) -> Result<String, String> {
    if path.len() > MAX_PATH_BYTES {
        return Err(format!("this path is longer than the limit of {MAX_PATH_BYTES} bytes"));
    }
    Ok(path.trim().replace('\\', "/"))
}

/// Whether a hit count is above zero. Some writers overflow into exponents or negative numbers.
fn is_hit(count: &str) -> Option<bool> {
    count.trim().parse::<f64>().ok().map(|count| count != 0.0)
}
