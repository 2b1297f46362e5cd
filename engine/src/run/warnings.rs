//! Receives the lab's warnings, and tells which suite each is about.

use std::sync::{Mutex, PoisonError};

use xeric_trial::Suite;

/// The warnings that have come from any thread, and that nobody has taken yet.
#[derive(Default)]
pub struct Inbox(Mutex<Vec<String>>);

impl Inbox {
    pub fn add(&self, warning: String) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub fn add_once(warnings: &mut Vec<String>, warning: &str) {
    if !warnings.iter().any(|known| known == warning) {
        warnings.push(warning.to_owned());
    }
}

/// Whether a warning names a suite, or one of those that also test its mutants.
pub fn is_about(warning: &str, suite: &Suite) -> bool {
    suite.with_dependents().any(|suite| names(warning, &suite.to_string()))
}

/// A suite's name ends in its folder, and the folder `app` must not be found in `app/web` or `apples`.
fn names(warning: &str, suite: &str) -> bool {
    warning.match_indices(suite).any(|(at, _)| {
        let mut rest_of_word = warning[at + suite.len()..].chars().take_while(|next| !next.is_whitespace());
        rest_of_word.all(|next| ".,:;)".contains(next))
    })
}

#[cfg(test)]
mod tests {
    use super::names;

    #[test]
    fn a_folder_is_not_taken_for_one_whose_name_starts_the_same() {
        for warning in ["`make` in app is flaky", "all of `make` in app, since", "see `make` in app."] {
            assert!(names(warning, "`make` in app"), "{warning}");
        }
        for warning in ["`make` in app/web is flaky", "`make` in apples", "`make` in app.v2 is flaky"] {
            assert!(!names(warning, "`make` in app"), "{warning}");
        }
    }
}
