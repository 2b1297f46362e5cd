//! Lists of path patterns, such as `exclude`. They mean what the lines of a `.gitignore` do.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

pub struct PathPatterns(Gitignore);

/// A pattern that does not parse.
pub struct BadPattern {
    pub pattern: String,
    pub cause: String,
}

impl PathPatterns {
    pub fn new(patterns: &[String]) -> Result<Self, BadPattern> {
        let bad = |pattern: &str, error| BadPattern {
            pattern: pattern.to_owned(),
            cause: match error {
                ignore::Error::Glob { err, .. } => err,
                other => other.to_string(),
            },
        };
        let mut builder = GitignoreBuilder::new(".");
        // Git passes over `a[` in silence, but in a setting it is a mistake that the user wants to hear of.
        builder.allow_unclosed_class(false);
        for pattern in patterns {
            builder.add_line(None, &without_leading_dot(pattern)).map_err(|error| bad(pattern, error))?;
        }
        builder.build().map(Self).map_err(|error| bad(patterns.first().map_or("", String::as_str), error))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `path` starts from the folder of the settings.
    pub fn matches_file(&self, path: impl AsRef<Path>) -> bool {
        self.matches(path.as_ref(), false)
    }

    /// As in git, a folder that matches takes all that is in it, and `!` cannot take any of that back.
    pub fn matches(&self, path: &Path, is_folder: bool) -> bool {
        let mut steps = path.ancestors().filter(|step| !step.as_os_str().is_empty());
        steps.any(|step| self.0.matched(step, is_folder || step != path).is_ignore())
    }
}

/// People write `./x` for what git spells `/x`.
fn without_leading_dot(pattern: &str) -> String {
    let (sign, rest) = pattern.strip_prefix('!').map_or(("", pattern), |rest| ("!", rest));
    match rest.strip_prefix("./") {
        Some(rest) => format!("{sign}/{rest}"),
        None => pattern.to_owned(),
    }
}
