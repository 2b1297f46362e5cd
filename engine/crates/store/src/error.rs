//! Why the store cannot be used.

use std::path::{Path, PathBuf};

use miette::Diagnostic;
use rusqlite::ErrorCode;

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum StoreError {
    #[error("the store {} is damaged: {cause}", path.display())]
    #[diagnostic(help(
        "it has been left as it is. Put back a copy, or move it away to start anew; exported feedback can be imported again"
    ))]
    Damaged { path: PathBuf, cause: String },

    #[error("the store {} has version {found}, and this xeric reads up to {known}", path.display())]
    #[diagnostic(help("it has been left as it is. Upgrade xeric"))]
    Newer { path: PathBuf, found: u32, known: u32 },

    #[error("cannot use the store {}: {cause}", path.display())]
    #[diagnostic(help("{}", remedy(cause)))]
    Unusable { path: PathBuf, cause: String },
}

/// By the words of SQLite or of the system.
fn remedy(cause: &str) -> &'static str {
    let says = |words: &[&str]| words.iter().any(|word| cause.to_lowercase().contains(word));
    if says(&["is locked", "is busy"]) {
        "another program holds it; wait for that to end, and try again"
    } else if says(&["is full", "no space", "quota"]) {
        "the disk is full; make room on it"
    } else if says(&["readonly", "read-only", "permission"]) {
        "you may not write there; check its permissions, and that the file system is not read-only"
    } else {
        "check that you may write there, that the disk has room, and that no other program holds it"
    }
}

impl StoreError {
    pub(crate) fn of(path: &Path, error: &rusqlite::Error) -> Self {
        let (path, cause) = (path.to_owned(), error.to_string());
        match error.sqlite_error_code() {
            // The last two are a table that is missing, and a value of the wrong type.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) | None => {
                Self::Damaged { path, cause }
            }
            Some(_) => Self::Unusable { path, cause },
        }
    }
}
