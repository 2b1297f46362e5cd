//! A mistake at a place in a file that a person wrote.

use std::fmt;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};
use serde::{Serialize, Serializer};

use crate::{ByteRange, LineIndex};

/// A text file under the name by which its author knows it.
#[derive(Debug, Clone)]
pub struct SourceFile(Arc<NamedSource<String>>);

impl SourceFile {
    pub fn new(name: impl AsRef<str>, text: impl Into<String>) -> Self {
        Self(Arc::new(NamedSource::new(name, text.into())))
    }

    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub fn text(&self) -> &str {
        self.0.inner()
    }

    /// The line of an offset and its column in characters, both from 1.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let index = LineIndex::new(self.text().as_bytes());
        let line = index.line_of(offset);
        let before = self.text().get(index.range_of(line).start as usize..offset as usize).unwrap_or_default();
        (line, before.chars().count() as u32 + 1)
    }

    pub fn error(&self, range: ByteRange, message: impl Into<String>, help: impl Into<String>) -> Problem {
        Problem { severity: Severity::Error, file: self.clone(), range, message: message.into(), help: help.into() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// The file cannot be used.
    Error,
    /// The file works, but fails a lint.
    Warning,
}

/// The place, the cause and the remedy of one mistake.
#[derive(Debug, Clone)]
pub struct Problem {
    pub severity: Severity,
    pub file: SourceFile,
    pub range: ByteRange,
    pub message: String,
    pub help: String,
}

impl Problem {
    #[must_use]
    pub fn as_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub fn lies_in(&self, file: &SourceFile, range: ByteRange) -> bool {
        self.file.name() == file.name() && range.contains(self.range)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.file.position(self.range.start);
        write!(f, "{}:{line}:{column}: {}", self.file.name(), self.message)
    }
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Flat<'a> {
            severity: Severity,
            path: &'a str,
            line: u32,
            column: u32,
            end_line: u32,
            end_column: u32,
            message: &'a str,
            help: &'a str,
        }
        let Self { severity, file, range, message, help } = self;
        let ((line, column), (end_line, end_column)) = (file.position(range.start), file.position(range.end));
        Flat { severity: *severity, path: file.name(), line, column, end_line, end_column, message, help }
            .serialize(serializer)
    }
}

impl std::error::Error for Problem {}

impl Diagnostic for Problem {
    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.is_error() { miette::Severity::Error } else { miette::Severity::Warning })
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(&self.help))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.file.0.inner())
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(std::iter::once(LabeledSpan::underline(self.range.indices()))))
    }
}
