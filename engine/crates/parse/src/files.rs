//! Tells test, generated and vendored files from a project's own code.

use std::fmt;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use regex::bytes::RegexSet;

use crate::manifest::FileClass;
use crate::{LanguageError, Manifest, Role, Tree};

/// Why a file of a known language is not mutated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SkipReason {
    Vendored,
    Generated,
    Test,
}

impl fmt::Display for SkipReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vendored => "vendored",
            Self::Generated => "generated",
            Self::Test => "test",
        })
    }
}

pub struct FileClasses(Vec<(SkipReason, GlobSet, RegexSet)>);

impl FileClasses {
    pub fn new(manifest: &Manifest) -> Result<Self, LanguageError> {
        let classes = [
            (SkipReason::Vendored, &manifest.vendored),
            (SkipReason::Generated, &manifest.generated),
            (SkipReason::Test, &manifest.tests),
        ];
        let compiled = classes.into_iter().map(|(reason, class)| {
            let bad = |error: &dyn fmt::Display| LanguageError(format!("{reason} files: {error}"));
            let paths = globs(class).map_err(|error| bad(&error))?;
            Ok((reason, paths, RegexSet::new(&class.headers).map_err(|error| bad(&error))?))
        });
        compiled.collect::<Result<_, _>>().map(Self)
    }

    pub fn of_path(&self, path: &str) -> Option<SkipReason> {
        self.0.iter().find(|(_, paths, _)| paths.is_match(path)).map(|(reason, ..)| *reason)
    }

    /// Only the opening comments and strings count: a generator's own source has the same words further down.
    pub fn of_content(&self, tree: &Tree) -> Option<SkipReason> {
        let is_code = |node: &crate::Node<'_>| {
            node.is_leaf() && !node.lineage().any(|node| node.is(Role::Comment) || node.is(Role::String))
        };
        let end = tree.nodes().find(is_code).map_or(tree.source().len(), |node| node.range().start as usize);
        self.0.iter().find(|(.., headers)| headers.is_match(&tree.source()[..end])).map(|(reason, ..)| *reason)
    }
}

fn globs(class: &FileClass) -> Result<GlobSet, globset::Error> {
    let mut set = GlobSetBuilder::new();
    for glob in &class.paths {
        let anywhere = if glob.contains('/') { "" } else { "**/" };
        set.add(GlobBuilder::new(&format!("{anywhere}{glob}")).literal_separator(true).build()?);
    }
    set.build()
}
