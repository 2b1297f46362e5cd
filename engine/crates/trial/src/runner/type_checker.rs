//! A project's own type checker, and the errors that it prints.

use std::sync::LazyLock;

use regex::Regex;

use crate::exec::{Command, Outcome};

pub struct TypeChecker {
    pub name: &'static str,
    pub command: Command,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TypeError {
    /// As the checker prints it.
    pub path: String,
    pub line: u32,
    pub message: String,
}

/// As mypy, pyright and tsc write one.
static ERROR: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"(?m)^ *(\S.*?)[:(](\d+)[:,\d)]* (?:- )?error:? (.*\S)").ok());

/// These say only that an edit has left code unused or a test constant. That is no reason to think its behaviour is guarded.
static LEFTOVER: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let mypy = r"\[(unused-ignore|unreachable|redundant-\w+|truthy-\w+|comparison-overlap)\]";
    let pyright = r"\(report(Unused|Unnecessary|Unreachable)\w*\)";
    let tsc = r"^TS(6133|6138|6192|6196|6198|6199|7027|7029|2578|2367|2872|2873):";
    Regex::new(&[mypy, pyright, tsc].join("|")).ok()
});

impl TypeError {
    /// `None` if the checker has failed without saying what is wrong with the code.
    pub fn all_in(outcome: &Outcome) -> Option<Vec<Self>> {
        let mut errors = Self::read(&outcome.output);
        let has_checked =
            outcome.is_whole() && (outcome.passed() || outcome.exit_code().is_some() && !errors.is_empty());
        errors.retain(|error| !LEFTOVER.iter().any(|leftover| leftover.is_match(&error.message)));
        has_checked.then_some(errors)
    }

    fn read(output: &str) -> Vec<Self> {
        let found = ERROR.iter().flat_map(|error| error.captures_iter(output)).map(|found| found.extract().1);
        let error = |[path, line, message]: [&str; 3]| {
            Some(Self { path: path.replace('\\', "/"), line: line.parse().ok()?, message: message.to_owned() })
        };
        found.filter_map(error).collect()
    }

    /// Those that the unmutated code does not have. An edit moves lines, so their numbers do not count.
    pub fn new_among(mut errors: Vec<Self>, usual: &[Self]) -> Vec<Self> {
        let gist = |error: &Self| (error.path.clone(), error.message.replace(|c: char| c.is_ascii_digit(), ""));
        for old in usual {
            let alike = errors.iter().enumerate().filter(|(_, error)| gist(error) == gist(old));
            if let Some((at, _)) = alike.min_by_key(|(_, error)| error.line.abs_diff(old.line)) {
                errors.remove(at);
            }
        }
        errors
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(path: &str, line: u32, message: &str) -> TypeError {
        TypeError { path: path.to_owned(), line, message: message.to_owned() }
    }

    #[test]
    fn each_checkers_errors_are_read_and_its_notes_are_not() {
        let output = "a b.py:3: error: Missing return  [return]\na.py:4:9: error: Bad  [misc]\na.py:4: note: See\n  \
                      /w/a.py:5:1 - error: No\n  /w/a.py:6:1 - warning: Odd\nsrc/a.ts(7,2): error TS2322: Not so.\n";
        let expected = [
            error("a b.py", 3, "Missing return  [return]"),
            error("a.py", 4, "Bad  [misc]"),
            error("/w/a.py", 5, "No"),
            error("src/a.ts", 7, "TS2322: Not so."),
        ];
        assert_eq!(TypeError::read(output), expected);
    }

    #[test]
    fn an_old_error_is_known_where_it_has_moved_to_and_only_once() {
        let now = vec![error("a.py", 2, "Twice, see line 8"), error("a.py", 19, "Twice, see line 8")];
        assert_eq!(TypeError::new_among(now.clone(), &[error("a.py", 20, "Twice, see line 9")]), now[..1]);
    }
}
