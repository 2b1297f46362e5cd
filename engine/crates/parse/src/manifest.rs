//! What a plugin says of its language, as written. `docs/plugins.md` describes each key.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::LanguageError;

/// Stands for the snippet in each of a manifest's `snippets`.
pub const SNIPPET_MARK: &str = "$SNIPPET";

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    /// The name by which rules know the language.
    pub language: String,
    /// The plugin only adds operators to that language, which another plugin describes.
    #[serde(default)]
    pub extends: bool,
    /// A grammar that is linked into xeric. Without one, the plugin parses.
    pub grammar: Option<String>,
    #[serde(default)]
    pub extensions: Vec<String>,
    /// Those of the extensions that need another linked grammar, each with its name.
    #[serde(default)]
    pub dialects: BTreeMap<String, String>,
    #[serde(default)]
    pub file_names: Vec<String>,
    /// Operators beyond the standard five.
    #[serde(default)]
    pub operators: Vec<String>,
    #[serde(default)]
    pub tests: FileClass,
    #[serde(default)]
    pub generated: FileClass,
    #[serde(default)]
    pub vendored: FileClass,
    /// What the grammar cannot read, such as macros: regular expressions, each with the character that the parser
    /// sees in the place of its first group.
    #[serde(default)]
    pub masks: BTreeMap<String, char>,
    /// Programs with [`SNIPPET_MARK`] in them, in which a fragment of code may parse.
    #[serde(default)]
    pub snippets: Vec<String>,
    #[serde(default)]
    pub roles: BTreeMap<String, Vec<Selector>>,
}

/// How to tell a class of files.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileClass {
    /// Globs. One without a `/` is matched against the file's name.
    #[serde(default)]
    pub paths: Vec<String>,
    /// Regular expressions for the comments and strings that open the file.
    #[serde(default)]
    pub headers: Vec<String>,
}

/// Which nodes have a role: those of a kind, or those that pass a filter.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "a node kind, or a map with any of: kind, field, in, has, text, matches, nth, not")]
pub enum Selector {
    Kind(String),
    Filter(Box<Filter>),
}

impl Selector {
    pub(crate) fn asks_only_kinds_of_parent(&self) -> bool {
        matches!(self, Self::Filter(filter) if filter.parent.as_slice().iter().all(|parent| matches!(parent, Self::Kind(_))))
    }
}

/// Every key that is given must hold.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    pub kind: AnyOf<String>,
    pub field: AnyOf<String>,
    /// The parent.
    #[serde(rename = "in")]
    pub parent: AnyOf<Selector>,
    /// A child, tokens included.
    pub has: AnyOf<Selector>,
    pub text: AnyOf<String>,
    /// A regular expression for the whole text.
    pub matches: Option<String>,
    /// The place among the parent's named children: from 1, or from -1 backwards.
    pub nth: Option<i32>,
    pub not: AnyOf<Selector>,
}

/// One value, or a list of alternatives.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged)]
pub enum AnyOf<T> {
    // First, because serde would also read a list as a filter's fields in order.
    Many(Vec<T>),
    One(T),
}

impl<T> Default for AnyOf<T> {
    fn default() -> Self {
        Self::Many(Vec::new())
    }
}

impl<T> AnyOf<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::Many(many) => many,
        }
    }
}

impl Manifest {
    /// Whether a file with this name is in this language.
    pub fn claims(&self, file_name: &str) -> bool {
        self.extensions.iter().any(|extension| has_extension(file_name, extension))
            || self.file_names.iter().any(|name| name == file_name)
    }

    /// The place among `dialects` of the one that a file is in.
    pub fn dialect_of(&self, file_name: &str) -> Option<usize> {
        self.dialects.keys().position(|extension| has_extension(file_name, extension))
    }

    pub(crate) fn check(&self) -> Result<(), LanguageError> {
        let is_word = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let cause = if !is_word(&self.language) {
            "`language` must be one word of letters, digits and underscores".to_owned()
        } else if self.extensions.is_empty() && self.file_names.is_empty() {
            "it names no files: give `extensions` or `file_names`".to_owned()
        } else if let Some(extension) = self.extensions.iter().find(|extension| extension.starts_with(['.', '*'])) {
            format!("write the extension `{extension}` without its leading dot or star")
        } else if let Some(extension) = self.dialects.keys().find(|extension| !self.extensions.contains(extension)) {
            format!("the dialect `{extension}` is not among `extensions`")
        } else if self.snippets.iter().any(|wrapper| wrapper.matches(SNIPPET_MARK).count() != 1) {
            format!("each of `snippets` must hold {SNIPPET_MARK} once")
        } else {
            return Ok(());
        };
        Err(LanguageError(cause))
    }
}

fn has_extension(file_name: &str, extension: &str) -> bool {
    file_name.strip_suffix(extension).is_some_and(|stem| stem.ends_with('.'))
}
