//! The goals of a Makefile, as far as its text shows them.

use std::path::Path;

use crate::runners::files::text_of;

pub struct Makefile(String);

impl Makefile {
    pub fn of(folder: &Path) -> Self {
        let mut texts = ["GNUmakefile", "makefile", "Makefile"].iter().map(|name| text_of(&folder.join(name)));
        Self(texts.find(|text| !text.is_empty()).unwrap_or_default())
    }

    pub fn exists(&self) -> bool {
        !self.0.is_empty()
    }

    /// What a goal needs, if there is such a goal.
    pub fn needs(&self, goal: &str) -> Option<&str> {
        let rules =
            self.0.lines().filter(|line| !line.starts_with(['\t', '#'])).filter_map(|line| line.split_once(':'));
        let mut rules = rules.filter(|(goals, needs)| !goals.contains('=') && !needs.starts_with('='));
        rules.find(|(goals, _)| goals.split_whitespace().any(|own| own == goal)).map(|(_, needs)| needs)
    }

    pub fn test_goal(&self) -> Option<&'static str> {
        ["test", "check", "tests"].into_iter().find(|goal| self.needs(goal).is_some())
    }

    /// `all`, unless it tests too: a failing test would then pass for a failing build.
    pub fn build_goal(&self) -> Option<&'static str> {
        let is_plain = |needs: &str| !needs.split_whitespace().any(|need| ["test", "check", "tests"].contains(&need));
        self.needs("all").is_some_and(is_plain).then_some("all")
    }
}
