//! Parses a file, and tells its own faults from those of its plugin.

use std::sync::Arc;

use xeric_base::RepoPath;
use xeric_host::Fault;
use xeric_parse::{ParseError, Tree};

use crate::Error;
use crate::snapshot::LoadedLanguage;

/// Parses a file. The inner error is the file's fault, and the outer one the plugin's.
pub fn parse(language: &LoadedLanguage, path: &RepoPath, source: Arc<[u8]>) -> Result<Result<Tree, ParseError>, Error> {
    blame(language, path, language.language(path)?.parse(source))
}

pub(crate) fn blame(
    language: &LoadedLanguage,
    path: &RepoPath,
    parsed: Result<Tree, ParseError>,
) -> Result<Result<Tree, ParseError>, Error> {
    match parsed {
        Err(ParseError::Parser(cause)) => {
            Err(language.plugin().error(Fault::Call { call: format!("parse({path})"), cause }).into())
        }
        parsed => Ok(parsed),
    }
}
