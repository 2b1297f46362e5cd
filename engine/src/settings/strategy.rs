//! The setting that says which mutants of a line are tested.

use serde::Deserialize;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Strategy {
    /// One a line, by how similar mutants fared
    #[default]
    Targeted,
    /// One a line, of a random operator
    Random,
    /// Every mutant of each line
    All,
}

/// What `select` can say. Programs match on all variants of [`Strategy`], so that gets no more.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Select {
    /// Each line's targeted mutant, then its others while they are cheap
    #[default]
    Thorough,
    /// One a line, by how similar mutants fared
    Targeted,
    /// One a line, of a random operator
    Random,
    /// Every mutant of each line
    All,
}

impl Select {
    /// How the mutants that are always tested are chosen.
    pub fn strategy(self) -> Strategy {
        match self {
            Self::Thorough | Self::Targeted => Strategy::Targeted,
            Self::Random => Strategy::Random,
            Self::All => Strategy::All,
        }
    }
}
