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
